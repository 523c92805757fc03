const assert = require('node:assert/strict');
const { readUnitHeaders } = require('../../../src/dwarf/unit-header');
const { bytes, section, sized, u16, u32, u64 } = require('../builders/bytes');
const { unitBytes } = require('../builders/dwarf');

const long = (...parts) => [u32(0xffffffff), sized(u64, parts)];

describe('unit headers', () => {
  // The layouts are those of DWARF 5 §7.5.1 and DWARF 4 §7.5.1. Each unit holds one null entry.
  const plain = { offset: 0, offsetSize: 4, type: 1, abbreviationOffset: 7, id: undefined, typeOffset: 0 };
  for (const [what, name, unit, expected] of [
    ['DWARF 4', '.debug_info', sized(u32, u16(4), u32(7), 8, 0), { version: 4, rootOffset: 11 }],
    ['DWARF 5', '.debug_info', sized(u32, u16(5), 1, 8, u32(7), 0), { version: 5, rootOffset: 12 }],
    ['64-bit DWARF', '.debug_info', long(u16(5), 1, 8, u64(7), 0), { version: 5, offsetSize: 8, rootOffset: 24 }],
    [
      'a skeleton',
      '.debug_info',
      sized(u32, u16(5), 4, 8, u32(7), u64(99), 0),
      { version: 5, type: 4, id: 99n, rootOffset: 20 },
    ],
    [
      'a type unit of DWARF 4',
      '.debug_types',
      sized(u32, u16(4), u32(7), 8, u64(99), u32(23), 0),
      { version: 4, type: 2, id: 99n, typeOffset: 23, rootOffset: 23 },
    ],
  ]) {
    it(`are read for ${what}`, () => {
      const headers = readUnitHeaders(section(name, unit), assert.fail);
      assert.deepEqual(headers, [{ ...plain, ...expected, end: expected.rootOffset + 1 }]);
    });
  }

  for (const [what, at, value, message] of [
    ['version', 4, 9, /DWARF version 9 is unknown/],
    ['address size', 7, 4, /addresses cannot be 4 bytes long/],
    ['length', 0, 18, /the length of a unit is wrong/],
    ['length, beyond the section', 3, 1, /ends too early/],
  ]) {
    it(`lose only the unit with a wrong ${what}`, () => {
      const unit = unitBytes(5, Buffer.alloc(20));
      const damaged = bytes(unit).fill(value, at, at + 1);
      const warnings = [];
      const headers = readUnitHeaders(section('.debug_info', unit, damaged, unit), (text) => warnings.push(text));
      assert.deepEqual(
        headers.map(({ offset }) => offset),
        [0, 64],
      );
      assert.match(warnings[0], message);
    });
  }
});
