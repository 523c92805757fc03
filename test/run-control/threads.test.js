const assert = require('node:assert/strict');
const { once } = require('node:events');
const { clientAt } = require('../support/client');
const { at, compile } = require('../support/fixtures');
const { launch, stoppedAt, textOf } = require('../support/sessions');

const PROCESS = 'run-control/process.c';
const STRESS = 'run-control/stress.c';

async function stress(hits, options) {
  const session = await launch(compile(STRESS), { args: [String(hits)] });
  let [printed, stops] = ['', 0];
  session.on('output', (stream, text) => (printed += stream === 'stdout' ? text : ''));
  const breakpoint = session.setBreakpoint(at(STRESS, 'hit'), options);
  while ((await session.resume()).reason === 'breakpoint') stops++;
  const rounds = hits / 16;
  assert.equal(printed, `${(16 * rounds * (rounds + 1)) / 2} 0 1\n`);
  assert.equal(breakpoint.hitCount, hits);
  return stops;
}

describe('threads', () => {
  it('announces each start and exit', async () => {
    const client = await clientAt('threads.c', 'ready');
    await client.finish();
    const idsOf = (change) =>
      client
        .events('thread')
        .flatMap(({ reason, threadId }) => (reason === change && threadId !== client.threadId ? [threadId] : []));
    assert.equal(idsOf('started').length, 3);
    assert.deepEqual(idsOf('exited').sort(), idsOf('started').sort());
  });

  it('announces a start though the program does nothing more, and can be closed at that moment', async () => {
    const session = await launch(compile('run-control/quiet-thread.c'));
    const running = session.resume();
    const [change, thread] = await once(session, 'thread');
    assert.deepEqual([change, session.threads.at(-1), session.isRunning], ['started', thread, true]);
    await session.close();
    assert.equal((await running).reason, 'exited');
  });

  it('goes on when the main thread ends first', async () => {
    const session = await stoppedAt(PROCESS, 'marked', {}, { args: ['orphan'] });
    assert.equal(session.threads.length, 1);
    assert.notEqual(session.selectedThread.id, session.pid);
    assert.equal(await textOf(session, 'code'), '6');
    assert.equal((await session.resume()).exitCode, 6);
  });

  it('runs one thread alone', async () => {
    const client = await clientAt(PROCESS, 'alone', {}, { args: ['alone'] });
    const ticks = await client.evaluate('ticks');
    await client.breakAt(PROCESS, 'release');
    await client.run('continue', { singleThread: true });
    assert.equal(await client.evaluate('ticks'), ticks);
    assert.equal(await client.finish(), 0);
  });

  describe('16 of them at one breakpoint, amid signals and forks', () => {
    it('stops for each of 100,000 hits exactly once', async function () {
      this.timeout(400_000);
      assert.equal(await stress(100_000, {}), 100_000);
    });

    it('counts each of 100,000 hits exactly once where the helper passes them', async () => {
      assert.equal(await stress(100_000, { hitCondition: '% 1000' }), 100);
    });
  });
});
