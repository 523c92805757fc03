const assert = require('node:assert/strict');
const { readLineHeader } = require('../../../src/dwarf/line/header');
const { LineRows } = require('../../../src/dwarf/line/table');
const { sized, u16, u32, u64, uleb } = require('../builders/bytes');
const { die, form, unitOf } = require('../builders/dwarf');

const OPERAND_COUNTS = [0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1];
const [COPY, ADVANCE_PC, ADVANCE_LINE, SET_FILE, SET_COLUMN, NEGATE_STMT] = [1, 2, 3, 4, 5, 6];
const [CONST_ADD_PC, FIXED_ADVANCE_PC, SET_PROLOGUE_END, SET_ISA] = [8, 9, 10, 12];
const END_SEQUENCE = [0, 1, 1];
const setAddress = (address) => [0, 9, 2, u64(address)];

function headerOf(program, { version = 4, lineBase = -3, lineRange = 12, opcodeBase = 13, files } = {}) {
  const parameters = [1, version >= 4 ? 1 : [], 1, lineBase, lineRange, opcodeBase];
  const header = sized(u32, parameters, OPERAND_COUNTS.slice(0, opcodeBase - 1), files ?? [0, 0]);
  const table = sized(u32, u16(version), version >= 5 ? [8, 0] : [], header, program);
  const root = die('compile_unit', { stmt_list: form.sec_offset(0), comp_dir: form.string('/build') });
  return readLineHeader(unitOf(root, { '.debug_line': table }));
}

const tableOf = (program, options) => new LineRows(headerOf(program, options), (address) => address >= 0x100);
const linesOf = (rows) => rows.map(({ address, line }) => [address, line]);
const allLines = (table) => linesOf(table.between(0, Infinity));

describe('a line program', () => {
  // The example of DWARF 5 §D.5.2 has these parameters, and encodes one table in two ways.
  const example = { version: 2, lineBase: 1, lineRange: 15, opcodeBase: 10 };
  const fixed = (distance) => [FIXED_ADVANCE_PC, u16(distance)];
  for (const [how, program] of [
    ['special opcodes', [ADVANCE_PC, 0xb9, 0x04, 0x0b, 0x38, 0x82, 0x73, ADVANCE_PC, 2]],
    ['fixed advances', [fixed(0x239), 0x0b, fixed(3), 0x0b, fixed(8), 0x0a, fixed(7), 0x0a, fixed(2)]],
  ]) {
    it(`gives the rows of the standard's example, from ${how}`, () => {
      const table = tableOf([program, END_SEQUENCE], example);
      // prettier-ignore
      assert.deepEqual(allLines(table), [[0x239, 3], [0x23c, 5], [0x244, 6], [0x24b, 7]]);
      assert.deepEqual(linesOf(table.at(0x24c)), [[0x24b, 7]]);
      assert.deepEqual([...table.at(0x238), ...table.at(0x24d)], []);
    });
  }

  it('advances by const_add_pc as far as special opcode 255 does', () => {
    const table = tableOf([setAddress(0x100), CONST_ADD_PC, COPY, 255, ADVANCE_PC, 1, END_SEQUENCE]);
    // prettier-ignore
    assert.deepEqual(allLines(table), [[0x100 + 20, 1], [0x100 + 40, 0]]);
  });

  it('keeps the file, the column and is_stmt from row to row, and prologue_end for one row', () => {
    const settings = [SET_FILE, 2, SET_COLUMN, uleb(300), NEGATE_STMT, SET_PROLOGUE_END, SET_ISA, 5];
    const table = tableOf([setAddress(0x100), settings, COPY, COPY, ADVANCE_PC, 1, END_SEQUENCE]);
    const common = { address: 0x100, file: 2, line: 1, column: 300, isStatement: false, endsSequence: false };
    assert.deepEqual(table.at(0x100), [
      { ...common, index: 0, endsPrologue: true },
      { ...common, index: 1, endsPrologue: false },
    ]);
  });

  const sequence = (address, line, ending = []) => [
    [setAddress(address), ADVANCE_LINE, line - 1, COPY],
    [ADVANCE_PC, 0x10, ending, END_SEQUENCE],
  ];

  it('has its sequences sorted, without those that the linker dropped or folded', () => {
    const table = tableOf([sequence(0x200, 20), sequence(0, 30), sequence(0x100, 10), sequence(0x200, 40)]);
    // prettier-ignore
    assert.deepEqual(allLines(table), [[0x100, 10], [0x200, 20]]);
  });

  it('does not let a row at the end of a sequence claim the next function', () => {
    assert.deepEqual(linesOf(tableOf([sequence(0x100, 10, COPY), sequence(0x110, 20)]).at(0x110)), [[0x110, 20]]);
  });
});

describe('the header of a line program', () => {
  it('numbers its files from 1 before DWARF 5', () => {
    const files = ['lib', 0, ['main.c', 0, 0, 0], ['list.h', 1, 0, 0], ['/usr/stdio.h', 1, 0, 0], 0];
    assert.deepEqual(headerOf([], { files }).files, [undefined, 'main.c', 'lib/list.h', '/usr/stdio.h']);
  });

  it('numbers its files from 0 in DWARF 5, and has their checksums', () => {
    const [pathAsString, directoryAsData1, md5AsData16] = [
      [1, 0x08],
      [2, 0x0b],
      [5, 0x1e],
    ];
    const files = [
      [1, pathAsString, 2, '/build', 'lib'],
      [3, pathAsString, directoryAsData1, md5AsData16, 2],
      ['main.c', 0, Buffer.alloc(16, 0xab), 'list.h', 1, Buffer.alloc(16)],
    ];
    const header = headerOf([], { version: 5, files });
    assert.deepEqual(header.files, ['main.c', 'lib/list.h']);
    assert.deepEqual([0, 1].map(header.checksumOf), ['ab'.repeat(16), undefined]);
  });

  it('is refused if no program could be run from it', () => {
    assert.throws(() => headerOf([], { version: 6 }), /line table version 6 is unknown/);
    assert.throws(() => headerOf([], { lineRange: 0 }), /the line range is zero/);
  });
});
