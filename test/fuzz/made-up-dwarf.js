// Programs with sound code, and debug information that no compiler would write.
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { compile, scratchFolder } = require('../support/fixtures');

// prettier-ignore
const TAGS = {
  array_type: 0x01, formal_parameter: 0x05, lexical_block: 0x0b, member: 0x0d, pointer_type: 0x0f, reference_type: 0x10,
  compile_unit: 0x11, structure_type: 0x13, subroutine_type: 0x15, typedef: 0x16, inheritance: 0x1c,
  ptr_to_member_type: 0x1f, subrange_type: 0x21, base_type: 0x24, subprogram: 0x2e, variable: 0x34,
};

/** A form's number, and the assembler's text for a value of it. */
const address = [0x01, (symbol) => `.quad ${symbol}`];
const number = [0x07, (value) => `.quad ${value}`];
const string = [0x08, (text) => `.asciz ${JSON.stringify(text)}`];
const reference = [0x13, (label) => `.long .L${label} - .Lunit`];
const offset = [0x17, (value) => `.long ${value}`];
const code = [0x18, (text) => `.uleb128 2f - 1f\n1: ${text}\n2:`];

// prettier-ignore
const ATTRIBUTES = {
  location: [0x02, code], name: [0x03, string], byte_size: [0x0b, number], bit_size: [0x0d, number],
  low_pc: [0x11, address], high_pc: [0x12, number], language: [0x13, number], containing_type: [0x1d, reference],
  abstract_origin: [0x31, reference], count: [0x37, number], encoding: [0x3e, number], frame_base: [0x40, code],
  type: [0x49, reference], macros: [0x79, offset],
};

const C_PLUS_PLUS = 4;
const SIGNED = 5;
const IN_FUNCTION = { low_pc: 'crash', high_pc: 3 };
/** `DW_OP_addr` of an int that is 42. */
const AT_ANSWER = '.byte 3; .quad answer';

/** An entry. The attribute `id` is the label by which others refer to it. */
function entry(tag, attributes = {}, children = []) {
  return { tag, attributes, children };
}

function assemble(root) {
  const [abbreviations, info] = [[], []];
  for (const waiting = [root]; waiting.length;) {
    const next = waiting.pop();
    if (!next) {
      info.push('.byte 0');
      continue;
    }
    const { id, ...attributes } = next.attributes;
    const forms = Object.keys(attributes).map((name) => `${ATTRIBUTES[name][0]}, ${ATTRIBUTES[name][1][0]}, `);
    const own = abbreviations.length + 1;
    abbreviations.push(`.uleb128 ${own}, ${TAGS[next.tag]}, 1, ${forms.join('')}0, 0`);
    info.push(`${id ? `.L${id}: ` : ''}.uleb128 ${own}`);
    for (const [name, value] of Object.entries(attributes)) info.push(ATTRIBUTES[name][1][1](value));
    waiting.push(undefined, ...next.children.toReversed());
  }
  return `.section .debug_abbrev\n${abbreviations.join('\n')}\n.byte 0
    .section .debug_info\n.Lunit: .long .Lend - .Lunit - 4; .short 5; .byte 1, 8; .long 0\n${info.join('\n')}\n.Lend:`;
}

/**
 * A program whose one described function crashes at once. It has the type `int`, and the locals `victim` and `sound`: both are ints
 * that hold 42, unless `victim` gives other attributes. `assembly` goes in at the start of that function.
 */
function madeUpProgram({ victim, types = [], inner = [], subprogram, unit, assembly = '' }) {
  const variable = (name, more) => entry('variable', { name, type: 'int', location: AT_ANSWER, ...more });
  const root = entry('compile_unit', { name: 'made-up.cpp', language: C_PLUS_PLUS, ...IN_FUNCTION, ...unit }, [
    entry('base_type', { id: 'int', name: 'int', byte_size: 4, encoding: SIGNED }),
    ...types,
    entry('subprogram', { name: 'crash', ...IN_FUNCTION, ...subprogram }, [
      variable('victim', victim),
      variable('sound'),
      ...inner,
    ]),
  ]);
  const source = join(scratchFolder('made-up'), 'program.s');
  writeFileSync(
    source,
    `.section .note.GNU-stack\n.data\nanswer: .quad 42
    .text\n.globl main\nmain: call crash\ncrash: .cfi_startproc\n${assembly}\n.text\nnop\nud2\n.cfi_endproc\n${assemble(root)}\n`,
  );
  return compile(source, { compiler: 'gcc', flags: ['-g0', '-no-pie'] });
}

module.exports = { entry, IN_FUNCTION, madeUpProgram };
