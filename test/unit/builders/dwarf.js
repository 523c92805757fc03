// Builds DWARF from a tree of entries. The numbers are written out again here, so that the tests check the engine's.
const assert = require('node:assert/strict');
const { DebugInfo } = require('../../../src/dwarf/debug-info');
const { bytes, section, sized, u16, u32, u64, uleb } = require('./bytes');

// prettier-ignore
const TAG = {
  formal_parameter: 0x05, lexical_block: 0x0b, compile_unit: 0x11, base_type: 0x24, subprogram: 0x2e, variable: 0x34,
  structure_type: 0x13, namespace: 0x39,
};

// prettier-ignore
const AT = {
  location: 0x02, name: 0x03, byte_size: 0x0b, stmt_list: 0x10, low_pc: 0x11, high_pc: 0x12, comp_dir: 0x1b,
  const_value: 0x1c, abstract_origin: 0x31, declaration: 0x3c, encoding: 0x3e, external: 0x3f, macro_info: 0x43,
  type: 0x49, ranges: 0x55, str_offsets_base: 0x72, addr_base: 0x73, rnglists_base: 0x74, macros: 0x79,
  language: 0x13, decl_line: 0x3b,
};

/** An attribute's value: the code of its form, and its bytes. */
const form = {
  addr: (address) => [0x01, u64(address)],
  data8: (value) => [0x07, u64(value)],
  string: (text) => [0x08, text],
  data1: (value) => [0x0b, value],
  sdata: (...encoded) => [0x0d, encoded],
  strp: (offset) => [0x0e, u32(offset)],
  ref_addr: (offset) => [0x10, u32(offset)],
  ref4: (offset) => [0x13, u32(offset)],
  sec_offset: (offset) => [0x17, u32(offset)],
  exprloc: (...code) => [0x18, sized(uleb, code)],
  flag_present: () => [0x19, []],
  addrx: (index) => [0x1b, uleb(index)],
  rnglistx: (index) => [0x23, uleb(index)],
  strx1: (index) => [0x25, index],
};

const die = (tag, attributes = {}, ...children) => ({ tag, attributes, children });

/** A unit header takes 12 bytes in DWARF 5, and 11 before it. */
function unitBytes(version, ...entries) {
  return sized(u32, u16(version), version >= 5 ? [1, 8, u32(0)] : [u32(0), 8], entries);
}

/** The DWARF of a file with these sections. The linker has kept all code from 0x100 on. */
function debugInfo(sections) {
  const made = new Map(Object.entries(sections).map(([name, parts]) => [name, section(name, parts)]));
  return new DebugInfo({
    file: 'sample',
    section: (name) => made.get(name),
    isCode: (address) => address >= 0x100,
    warn: assert.fail,
  });
}

/** The one unit of a file whose root is `root`. Each entry gets an abbreviation of its own. */
function unitOf(root, { version = 5, ...sections } = {}) {
  const abbreviations = [];
  const encode = ({ tag, attributes, children }) => {
    const code = uleb(abbreviations.length + 1);
    const shape = Object.entries(attributes).map(([name, [formCode]]) => [uleb(AT[name]), formCode]);
    abbreviations.push([code, TAG[tag], Number(children.length > 0), shape, 0, 0]);
    const values = Object.values(attributes).map(([, value]) => value);
    return bytes(code, values, children.length > 0 ? [children.map(encode), 0] : []);
  };
  const info = unitBytes(version, encode(root));
  return debugInfo({ '.debug_info': info, '.debug_abbrev': [abbreviations, 0], ...sections }).units()[0];
}

module.exports = { AT, debugInfo, die, form, TAG, unitBytes, unitOf };
