// The first few names in a file of middling size are found by searching its bytes, without an index.
const assert = require('node:assert/strict');
const { openProgram } = require('scopewalk');
const { afterTest } = require('../support/hooks');
const { largeLibrary, UNITS } = require('./large');

/** How many copies each has. A name as short as `q4` is spelt in the entry, and a longer one is pointed to. */
const COPIES = { only_in_2: 4, q4: 2, early: UNITS };

describe('finding a name without the index', () => {
  for (const flags of [[], ['-flto']]) {
    it(`finds every inlined copy, as the index does (${['gcc', ...flags].join(' ')})`, async () => {
      const program = await openProgram(largeLibrary({ flags, isPacked: false }));
      afterTest(() => program.close());
      const places = () => Object.keys(COPIES).map((name) => program.decodeLine(name).map(({ pc }) => pc));
      const searched = places();
      assert.deepEqual(
        searched.map(({ length }) => length),
        Object.values(COPIES),
      );
      // Listing everything builds the index.
      assert.equal(program.searchSymbols('^wide', 'variables').length, UNITS);
      assert.deepEqual(places(), searched);
    });
  }
});
