const assert = require('node:assert/strict');
const { compile, lineOf } = require('../support/fixtures');
const { stoppedAt } = require('../support/sessions');
const { firstStop, presentedLine } = require('./support');

const SOURCE = 'stops/ignored-sigpipe.c';

describe('a signal that the program ignores', () => {
  it('does not stop it', async () => {
    const { lastStop } = await firstStop(compile(SOURCE), []);
    assert.deepEqual([lastStop.reason, lastStop.exitCode], ['exited', 0]);
  });

  it('stops it once the program no longer ignores it', async () => {
    const session = await firstStop(compile(SOURCE), ['again']);
    assert.deepEqual([session.lastStop.signal.name, presentedLine(session)], ['SIGPIPE', lineOf(SOURCE, 'fatal')]);
  });

  it('stops it if "signals" says so', async () => {
    const session = await firstStop(compile(SOURCE), [], { signals: { SIGPIPE: 'stop' } });
    assert.deepEqual([session.lastStop.signal.name, presentedLine(session)], ['SIGPIPE', lineOf(SOURCE, 'write')]);
  });

  it('does not end a step, by line or by instruction', async () => {
    const session = await stoppedAt(SOURCE, 'write', { flags: ['-static'] });
    const lost = async () => Number(await session.evaluate('lost').then(String));
    assert.deepEqual([(await session.next()).reason, await lost()], ['step', 1]);
    const stepWhile = async (goesOn) => {
      while (goesOn(session.selectedFrame.name === 'main'))
        assert.equal((await session.stepIn({ granularity: 'instruction' })).reason, 'step');
    };
    await stepWhile((isInMain) => isInMain);
    await stepWhile((isInMain) => !isInMain);
    assert.deepEqual([presentedLine(session), await lost()], [lineOf(SOURCE, 'write'), 1]);
  });
});
