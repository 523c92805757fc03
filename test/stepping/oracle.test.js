// The quick form of the stepping check. `npm run test:stepping` is the long one.
const assert = require('node:assert/strict');
const { needs } = require('../support/tools');
const { buildsAt } = require('./oracle/builds');
const { compareHits, compareWalk } = require('./oracle/compare');
const { judgeStep } = require('./oracle/expected-steps');
const { recordPath, TOOLS } = require('./oracle/true-path');

const SEEDS = [0, 1, 2, 7];
const STEPS = 150;

describe('against the true path of a program', () => {
  for (const { title, compiler, build: make } of buildsAt(['0', '2'])) {
    describe(title, () => {
      let build, path;
      before(function () {
        needs(this, compiler, ...TOOLS);
        build = make();
        path = recordPath(build);
      });

      it('a breakpoint on each line is hit as often as the line is entered', async () => {
        const { count, differences } = await compareHits(path, build);
        assert.deepEqual(differences, []);
        assert.ok(count > 25, `${count} lines`);
      });

      it('random steps end where they must', async () => {
        let steps = 0;
        for (const seed of SEEDS) {
          const { count, differences } = await compareWalk(path, build, seed, STEPS);
          assert.deepEqual(differences, []);
          steps += count;
        }
        assert.ok(steps > 50, `${steps} steps`);
      });

      it('the check itself notices a step that goes too far, or not far enough', () => {
        const [{ file, line }] = path.moments[0].site.levels;
        const start = { index: 0, level: 0, file, line };
        assert.match(judgeStep(path, start, 'next', undefined, build), /^missed/);
        assert.match(judgeStep(path, start, 'next', { ...start, index: 1 }, build), /surplus stop|wrong line/);
      });
    });
  }
});
