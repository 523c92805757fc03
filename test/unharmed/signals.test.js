const assert = require('node:assert/strict');
const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { statusOf, until } = require('../support/processes');
const { launch, stoppedAt, textOf } = require('../support/sessions');
const { continueToEnd, debug, programOf, sourceOf } = require('./support');

describe('a call from an expression', () => {
  it('loses no pending signal, though the function unblocks it', async () => {
    const client = await debug('quiet-reader', { marks: ['here'], signals: { SIGUSR1: 'pass' } });
    process.kill((await client.stopped()).threadId, 'SIGUSR1');
    assert.equal(await client.evaluate('read_quietly(&stock)'), '5');
    assert.match((await continueToEnd(client))[1], /\nreloads 1, crash handler kept\n$/);
  });

  it('keeps the handler of a fault that happens while it is blocked', async () => {
    const client = await debug('quiet-reader', { marks: ['here'] });
    await client.stopped();
    await assert.rejects(client.evaluate('read_quietly(0)'), /crashed with SIGSEGV/);
    assert.match((await continueToEnd(client))[1], /\nreloads 0, crash handler kept\n$/);
  });

  it('does not show a signal twice that arrived in sigsuspend', async () => {
    const client = await debug('suspended');
    assert.equal((await client.stopped()).text, 'SIGUSR1');
    assert.equal(await client.evaluate('reload_count()'), '0');
    assert.deepEqual(await continueToEnd(client), [0, 'reloads 1\n']);
  });

  const ENDINGS = {
    'spin()': /did not return/,
    'ignore_and_crash(0)': /crashed with SIGSEGV/,
    'abort()': /aborted/,
    'run("exit 3")': /^3$/,
    'run("sleep 1")': /did not return/,
  };
  for (const [expression, ending] of Object.entries(ENDINGS)) {
    it(`leaves the waiting signal and every handler as they were: ${expression}`, async () => {
      const session = await launch(programOf('calls'));
      let printed = '';
      session.on('output', (_, text) => (printed += text));
      assert.equal((await session.resume()).signal.name, 'SIGUSR1');
      const options = ending.test('did not return') ? { timeLimitMs: 200 } : {};
      assert.match(await session.evaluate(expression, options).then(String, ({ message }) => message), ending);
      assert.equal((await session.resume()).exitCode, 0);
      assert.equal(printed, 'received 10 from itself 1, handlers 4\n');
    });
  }
});

describe('a call from an expression that starts or sleeps', () => {
  for (const microseconds of [10, 60_000_000]) {
    it(`leaves the thread's own sleep as long as it was (${microseconds} µs)`, async () => {
      const session = await launch(programOf('sleeper'));
      const running = session.resume();
      await once(session, 'output');
      await until(() => statusOf(session.pid, 'State') === 'S');
      session.pause();
      await running;
      const answer = session.evaluate(`nap(${microseconds})`, { timeLimitMs: microseconds > 10 ? 100 : 10_000 });
      assert.match(await answer.then(String, ({ message }) => message), microseconds > 10 ? /did not return/ : /^0$/);
      assert.equal((await session.resume()).exitCode, 0);
    });
  }

  it("gives a child the program's own signal mask", async () => {
    const session = await launch(programOf('calls'));
    await session.resume();
    assert.equal(await textOf(session, 'run("exec grep -q SigBlk:.0000000000000000 /proc/self/status")'), '0');
  });
});

describe('a step', () => {
  it('gets ahead of a timer that is faster than the debugger', async () => {
    const session = await stoppedAt(sourceOf('sleeper'), 'timed', {}, { args: ['timer'] });
    assert.equal((await session.next()).reason, 'step');
    assert.equal(await textOf(session, 'argc'), '4');
  });
});

describe('a program that a signal has stopped', () => {
  it('runs on if SIGCONT came while the stop was shown, also after a call', async () => {
    const session = await launch(programOf('sleeper'), { args: ['timer'] });
    process.kill(session.pid, 'SIGSTOP');
    await session.resume();
    process.kill(session.pid, 'SIGCONT');
    assert.equal(await textOf(session, 'twice(2)'), '4');
    assert.equal((await session.resume()).exitCode, 4);
  });

  it('stays stopped until it is paused and continued', async () => {
    const session = await launch(programOf('poller'));
    process.kill(session.pid, 'SIGSTOP');
    assert.match((await session.resume()).signal.description, /waits for SIGCONT, or for Pause/);
    const running = session.resume();
    await sleep(300);
    assert.deepEqual([statusOf(session.pid, 'State'), session.threads.length], ['t', 1]);
    session.pause();
    assert.equal((await running).reason, 'pause');
    assert.equal((await session.resume()).exitCode, 0);
  });
});

describe('Stop', () => {
  it('ends a program that is stopped without running another instruction', async () => {
    const client = await debug('batches', { marks: ['here'] });
    await client.stopped();
    await client.request('terminate');
    await client.event('terminated');
    assert.equal(client.output(), 'batch 1: about to delete the records\n');
  });

  it('lets it clean up with gracefulShutdown', async () => {
    const client = await debug('batches', { marks: ['here'], gracefulShutdown: true });
    await client.stopped();
    await client.request('terminate');
    assert.equal(await client.exitCode(), 0);
    assert.match(client.output(), /batch 1: records deleted\n$/);
  });
});
