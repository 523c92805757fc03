const assert = require('node:assert/strict');
const { Trigger } = require('../../../../src/control/breakpoints/trigger');

const HITS = [1, 2, 3, 4, 5, 6, 7];
const noFrame = () => assert.fail('A hit condition needs no frame.');

describe('a hit condition', () => {
  for (const [hitCondition, stops] of [
    ['', HITS],
    ['3', [3]],
    ['== 3', [3]],
    [' =3 ', [3]],
    ['0', []],
    ['> 5', [6, 7]],
    ['>= 5', [5, 6, 7]],
    ['< 3', [1, 2]],
    ['<= 3', [1, 2, 3]],
    ['< 1', []],
    ['% 3', [3, 6]],
    ['% 1', HITS],
  ]) {
    it(`"${hitCondition}" stops at the hits [${stops}], whether the engine or the back end counts`, () => {
      const seen = new Trigger({ hitCondition });
      assert.deepEqual(
        HITS.filter(() => seen.reached(noFrame).action === 'stop'),
        stops,
      );

      const skipping = new Trigger({ hitCondition });
      const reported = [];
      while ((skipping.hitCount += skipping.hitsToSkip) < HITS.length) {
        assert.equal(skipping.reached(noFrame).action, 'stop');
        reported.push(skipping.hitCount);
      }
      assert.deepEqual(reported, stops);
    });
  }

  for (const hitCondition of ['% 0', '-1', '!= 2', '2.5', 'n']) {
    it(`"${hitCondition}" is refused, and leaves the old options in place`, () => {
      const trigger = new Trigger({ hitCondition: '2' });
      assert.throws(() => (trigger.options = { hitCondition }), /is not a hit count; write 7/);
      assert.deepEqual([trigger.options, trigger.hitsToSkip], [{ hitCondition: '2' }, 1]);
    });
  }
});
