const assert = require('node:assert/strict');
const fc = require('fast-check');
const { RangeMap } = require('../../../src/support/range-map');

describe('a range map', () => {
  it('finds the covering range that starts last, and of equals the first, before and after it sorts itself', () => {
    const ranges = fc.array(fc.tuple(fc.nat(30), fc.nat(12)), { maxLength: 12 });
    const property = fc.property(ranges, (pairs) => {
      const entries = pairs.map(([start, length], value) => ({ start, end: start + length, value }));
      const used = new RangeMap(entries);
      for (let address = 0; address < 45; address++) {
        const covering = entries.filter(({ start, end }) => start <= address && address < end);
        const expected = covering.sort((a, b) => b.start - a.start)[0]?.value;
        assert.deepEqual([new RangeMap(entries).find(address), used.find(address)], [expected, expected]);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
