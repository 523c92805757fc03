// A program does the same under each way of debugging it as it does alone. `npm run differential` adds real programs.
const assert = require('node:assert/strict');
const { needs, needsToAttach } = require('../support/tools');
const { observe } = require('./harness');
const { MODES } = require('./modes');
const { SUBJECTS } = require('./subjects');

const IS_WHOLE = process.env.DIFFERENTIAL === 'whole';
const LIMIT_MS = IS_WHOLE ? 900_000 : 100_000;

describe('under the debugger as alone', function () {
  this.timeout(LIMIT_MS + 20_000);

  for (const { name, needs: tools, prepare } of SUBJECTS.filter(({ isQuick }) => isQuick || IS_WHOLE)) {
    describe(name, () => {
      let subject, alone;

      before(async function () {
        needs(this, 'bash', ...tools);
        subject = prepare();
        alone = await observe(subject);
        assert.ok(
          alone.status < 99 && (alone.output[0] || alone.portrait[0]),
          `It fails alone: ${JSON.stringify(alone)}`,
        );
      });

      for (const mode of MODES) {
        it(mode.name, async function () {
          if (mode.attaches) needsToAttach(this);
          assert.deepEqual(await observe(subject, mode, LIMIT_MS), alone);
        });
      }
    });
  }
});
