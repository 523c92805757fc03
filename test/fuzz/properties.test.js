// A few seeded cases of every fuzzer. `npm run fuzz` runs them at length.
const fc = require('fast-check');
const { scratchFolder } = require('../support/fixtures');
const { needs } = require('../support/tools');
const { CappedReader } = require('./capped');
const { FUZZERS } = require('./fuzzers');
const { helperProtocol } = require('./helper-protocol');
const { seed } = require('./seeds');

const check = (property, numRuns) => fc.assert(property, { seed: 1, numRuns, endOnFailure: true });

describe('fuzzing', () => {
  const reader = new CappedReader();

  before(function () {
    needs(this, 'prlimit', 'readelf', 'gdb');
  });
  after(() => reader.close());

  for (const [fuzzer, program, cases] of [
    ['elf', 'optimized', 15],
    ['dwarf', 'optimized', 15],
    ['attributes', 'classes', 8],
    ['frames', 'threads', 10],
    ['cores', 'threads', 10],
    ['expressions', 'classes', 3],
    ['commands', 'optimized', 2],
  ]) {
    it(`finds no crash, hang or runaway: ${fuzzer}`, async () => {
      await check(await FUZZERS[fuzzer]({ ...seed(program), folder: scratchFolder('fuzz'), reader }), cases);
    });
  }

  it("finds nothing for the sanitizers in the helper's protocol", () =>
    check(helperProtocol(scratchFolder('fuzz')), 30));
});
