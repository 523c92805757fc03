const assert = require('node:assert/strict');
const { readGdbIndexRanges } = require('../../../src/dwarf/gdb-index');
const { section, u32, u64 } = require('../builders/bytes');

describe('.gdb_index', () => {
  const units = [0, 0x40, 0x40, 0x60].map((number) => u64(number));
  const addresses = [u64(0x1000), u64(0x1010), u32(1), u64(0x2000), u64(0x2020), u32(0)];
  const index = (version) =>
    section('.gdb_index', [[version, 24, 56, 56, 96, 96].map((word) => u32(word)), units, addresses]);

  it('gives the unit of each range of addresses', () => {
    assert.deepEqual(readGdbIndexRanges(index(8), 0xa0), [
      { start: 0x1000, end: 0x1010, value: 0x40 },
      { start: 0x2000, end: 0x2020, value: 0 },
    ]);
  });

  it('is not used if its version is unknown, or if its units do not fit the file', () => {
    assert.deepEqual(readGdbIndexRanges(index(10), 0xa0), []);
    assert.deepEqual(readGdbIndexRanges(index(8), 0x9f), []);
  });
});
