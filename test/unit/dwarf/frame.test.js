const assert = require('node:assert/strict');
const { FrameSection } = require('../../../src/dwarf/frame');
const { rulesAt } = require('../../../src/dwarf/frame-rules');
const { bytes, sized, u32, u64 } = require('../builders/bytes');
const { elfFile, textAt } = require('../builders/elf');

const FOO = 0x1000;
const [SET_LOC, UNDEFINED, SAME_VALUE, REGISTER, REMEMBER_STATE, RESTORE_STATE] = [0x01, 0x07, 0x08, 0x09, 0x0a, 0x0b];
const [DEF_CFA, DEF_CFA_REGISTER, DEF_CFA_OFFSET] = [0x0c, 0x0d, 0x0e];
const advance = (delta) => 0x40 | delta;
const offset = (register, factored) => [0x80 | register, factored];
const restore = (register) => 0xc0 | register;

/** A row in the standard's notation: the CFA, and then the rule for each of `columns`. */
function rowAt(frames, pc, columns) {
  const { cfa, registers } = rulesAt(frames.entryFor(pc), pc);
  const cell = ({ kind, offset, register }) =>
    ({ same: 's', undefined: 'u', 'at-offset': `c${offset}`, 'in-register': `r${register}` })[kind];
  return [`r${cfa.register}+${cfa.offset}`, ...columns.map((column) => cell(registers.get(column)))].join(' ');
}

describe('.debug_frame', () => {
  // This is the example of DWARF 5 §D.6, with 8-byte addresses and a frame of 48 bytes.
  const common = [
    [u32(0xffffffff), 4, '', 8, 0, 4, 0x7c, 8],
    [DEF_CFA, 7, 0, REGISTER, 8, 1],
    [0, 4, 5, 6, 7].map((register) => [SAME_VALUE, register]),
    [1, 2, 3].map((register) => [UNDEFINED, register]),
  ];
  const foo = [
    [u32(0), u64(FOO), u64(84)],
    [advance(1), DEF_CFA_OFFSET, 48, advance(1), offset(8, 1), advance(1), offset(6, 2)],
    [advance(1), DEF_CFA_REGISTER, 6, advance(1), offset(4, 3)],
    [advance(12), restore(4), advance(1), restore(6), DEF_CFA_REGISTER, 7],
    [advance(1), restore(8), advance(1), DEF_CFA_OFFSET, 0],
  ];
  const sections = [textAt(FOO), { name: '.debug_frame', data: [sized(u32, common), sized(u32, foo)] }];
  const open = () => FrameSection.of(elfFile({ sections }), '.debug_frame');

  it("gives the table of the standard's example", () => {
    const frames = open();
    const table = {
      0: 'r7+0 s u u u s s s r1',
      4: 'r7+48 s u u u s s s r1',
      8: 'r7+48 s u u u s s s c-4',
      12: 'r7+48 s u u u s s c-8 c-4',
      16: 'r6+48 s u u u s s c-8 c-4',
      20: 'r6+48 s u u u c-12 s c-8 c-4',
      64: 'r6+48 s u u u c-12 s c-8 c-4',
      68: 'r6+48 s u u u s s c-8 c-4',
      72: 'r7+48 s u u u s s s c-4',
      76: 'r7+48 s u u u s s s r1',
      80: 'r7+0 s u u u s s s r1',
    };
    for (const [distance, row] of Object.entries(table))
      assert.equal(rowAt(frames, FOO + Number(distance), [0, 1, 2, 3, 4, 5, 6, 8]), row, `foo+${distance}`);
  });

  it('has no entry outside the function', () => {
    assert.deepEqual([open().entryFor(FOO - 1), open().entryFor(FOO + 84)], [undefined, undefined]);
  });
});

describe('.eh_frame', () => {
  const [FRAMES, HEADER, PCREL_SDATA4] = [0x3000, 0x2800, 0x1b];

  /** `instructionsAt` is given the address that its instructions will have. */
  function open(instructionsAt, { augmentation = 'zR', hasTable = false } = {}) {
    const common = sized(u32, u32(0), 1, augmentation, 1, 0x78, 16, [1, PCREL_SDATA4], DEF_CFA, 7, 8, offset(16, 1));
    const at = FRAMES + common.length;
    const start = bytes(u32(common.length + 4), u32(FOO - (at + 8)), u32(0x40), 0);
    const data = [common, sized(u32, start, instructionsAt(at + 4 + start.length)), u32(0)];
    const table = [1, PCREL_SDATA4, 0x03, 0x3b, [FRAMES - (HEADER + 4), 1, FOO - HEADER, at - HEADER].map(u32)];
    const sections = [textAt(FOO), { name: '.eh_frame', address: FRAMES, data }];
    if (hasTable) sections.push({ name: '.eh_frame_hdr', address: HEADER, data: table });
    return FrameSection.of(elfFile({ sections }), '.eh_frame');
  }

  for (const hasTable of [false, true]) {
    it(`finds an entry by its pc-relative address, ${hasTable ? 'with' : 'without'} the linker's table`, () => {
      const frames = open(() => [], { hasTable });
      assert.equal(rowAt(frames, FOO + 0x3f, [16]), 'r7+8 c-8');
      assert.deepEqual([frames.entryFor(FOO - 1), frames.entryFor(FOO + 0x40)], [undefined, undefined]);
    });
  }

  it('restores the CFA along with the registers', () => {
    const frames = open(() => [REMEMBER_STATE, DEF_CFA_OFFSET, 32, offset(16, 2), advance(1), RESTORE_STATE]);
    assert.deepEqual([rowAt(frames, FOO, [16]), rowAt(frames, FOO + 1, [16])], ['r7+32 c-16', 'r7+8 c-8']);
  });

  it('reads the operand of DW_CFA_set_loc in the encoding of its pointers', () => {
    const frames = open((at) => [SET_LOC, u32(FOO + 0x10 - (at + 1)), DEF_CFA_OFFSET, 32]);
    assert.deepEqual([rowAt(frames, FOO + 0xf, []), rowAt(frames, FOO + 0x10, [])], ['r7+8', 'r7+32']);
  });

  it("marks a signal's frame", () => {
    const isSignalFrame = (augmentation) => open(() => [], { augmentation }).entryFor(FOO).common.isSignalFrame;
    assert.deepEqual(['zR', 'zRS'].map(isSignalFrame), [false, true]);
  });

  it('refuses instructions that it cannot follow', () => {
    const run = (code) => () =>
      rowAt(
        open(() => code),
        FOO,
        [],
      );
    assert.throws(run(RESTORE_STATE), /no state was remembered/);
    assert.throws(run(0x1c), /call-frame instruction 28 is unknown/);
  });
});
