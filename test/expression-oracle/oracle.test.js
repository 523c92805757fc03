// The quick form of `npm run oracle`: one generated program for each compiler.
const assert = require('node:assert/strict');
const { needs } = require('../support/tools');
const { checkBatch, compare } = require('./check');
const GENERATORS = require('./generators');
const { report, summarize } = require('./report');

const COUNT = 600;
const MOST_REFUSED = 0.05;

describe('expressions, with the compiler as the oracle', () => {
  for (const [name, generator] of Object.entries(GENERATORS)) {
    it(`mean what ${name} says, and few are refused`, async function () {
      needs(this, ...generator.needs);
      const outcomes = await checkBatch(generator, 1, COUNT);
      const { compared, wrong, shareRefused } = summarize(outcomes);
      assert.equal(wrong.length, 0, report(name, outcomes));
      assert.ok(shareRefused < MOST_REFUSED, report(name, outcomes, { listsRefusals: true }));
      assert.ok(compared > COUNT / 2, report(name, outcomes));
    });
  }

  it('fail on another value, another type or a changed object', () => {
    const answer = { type: 'int', value: '1', changes: '' };
    const verdict = (result, expected = answer) => compare(expected, { changes: '', ...result }).verdict;
    assert.equal(verdict(answer), 'same');
    assert.equal(verdict({ refusal: 'No.' }), 'refused');
    assert.equal(verdict({ ...answer, value: '2' }), 'wrong');
    assert.equal(verdict({ ...answer, type: 'long' }), 'wrong');
    assert.equal(verdict({ ...answer, changes: 'wallet+0=0' }), 'wrong');
    assert.equal(verdict({ refusal: 'No.', changes: 'wallet+0=0' }), 'wrong');
    assert.equal(verdict(answer, null), 'wrong');
    assert.equal(verdict({ refusal: 'No.' }, null), 'rejected');
  });
});
