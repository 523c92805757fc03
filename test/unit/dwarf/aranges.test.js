const assert = require('node:assert/strict');
const { readAranges } = require('../../../src/dwarf/aranges');
const { section, sized, u16, u32, u64 } = require('../builders/bytes');

describe('.debug_aranges', () => {
  // Padding puts the first pair at a multiple of its own size from the start of its set (DWARF 5 §7.21).
  const set = (unit, ...numbers) => sized(u32, u16(2), u32(unit), 8, 0, Buffer.alloc(4), [...numbers, 0, 0].map(u64));
  const read = (...sets) => readAranges(section('.debug_aranges', sets));

  it('gives each range with its unit, and goes on past a pair that the linker has zeroed', () => {
    assert.deepEqual(read(set(0, 0x1000, 0x10, 0, 0, 0x3000, 8), set(0x90, 0x2000, 4)), [
      { start: 0x1000, end: 0x1010, value: 0 },
      { start: 0x3000, end: 0x3008, value: 0 },
      { start: 0x2000, end: 0x2004, value: 0x90 },
    ]);
  });

  it('reads 64-bit DWARF', () => {
    const long = [u32(0xffffffff), sized(u64, u16(2), u64(0x90), 8, 0, Buffer.alloc(8), [0x2000, 4, 0, 0].map(u64))];
    assert.deepEqual(read(long), [{ start: 0x2000, end: 0x2004, value: 0x90 }]);
  });

  it('refuses a set that is cut short', () => {
    assert.throws(() => read(set(0, 0x1000, 0x10).subarray(0, -1)), /\.debug_aranges .* ends too early/);
  });
});
