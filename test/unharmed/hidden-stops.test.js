const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { at, compile, scratchFolder } = require('../support/fixtures');
const { childrenOf, isGone, until } = require('../support/processes');
const { launch, runTo, textOf } = require('../support/sessions');
const { continueToEnd, debug, endOf, programOf, sourceOf, watch } = require('./support');

const BYSTANDER = sourceOf('bystander');

describe('a stop that the user never sees', () => {
  const HIDDEN = {
    'the dynamic linker': undefined,
    'a log point': { logMessage: '{round}' },
    'a condition in the helper': { condition: 'round > 100' },
    'a condition in the engine': { condition: 'round * 0.5L > 100' },
    'a condition with a call': { condition: 'half(round) > 100' },
    'a hit count': { hitCondition: '100' },
  };
  for (const [cause, options] of Object.entries(HIDDEN)) {
    it(`wakes no other thread: ${cause}`, async () => {
      const client = await debug('bystander', { marks: options && [{ mark: 'loop', ...options }] });
      assert.deepEqual(await endOf(client), [0, 'woken 0, total 190\n']);
    });
  }

  it("wakes no other thread: a step's own traps", async () => {
    const session = await launch(programOf('bystander'));
    await runTo(session, BYSTANDER, 'measure');
    const passed = session.setBreakpoint(at(BYSTANDER, 'loop'), { logMessage: '{round}' });
    await session.next();
    assert.deepEqual([await textOf(session, 'woken'), passed.hitCount], ['0', 20]);
  });

  for (const data of ['total', 'history']) {
    it(`wakes no other thread: a data breakpoint on ${data} with a false condition`, async () => {
      const session = await launch(programOf('bystander'));
      await runTo(session, BYSTANDER, 'measure');
      session.setDataBreakpoint(data, { condition: 'total < 0' });
      await session.next();
      assert.equal(await textOf(session, 'woken'), '0');
    });
  }

  it('is told apart from a stop that is shown, which wakes it', async () => {
    const client = await debug('bystander', { marks: [{ mark: 'loop', condition: 'round * 0.5L == 4' }] });
    await client.stopped();
    assert.match((await continueToEnd(client))[1], /^woken [1-9]/);
  });

  for (const [args, options] of [
    [['dlopen']],
    [[], { logMessage: '{load}' }],
    [[], { condition: 'load * 2.0L > 100' }],
    [[], { condition: 'argc > 100' }],
  ]) {
    it(`leaves another thread's write whole: ${JSON.stringify(options ?? args)}`, async () => {
      const client = await debug('sender', { args, marks: options && [{ mark: 'here', ...options }] });
      assert.deepEqual(await endOf(client), [0, 'wrote 1048576 of 1048576\n']);
    });
  }

  for (const options of [{ logMessage: '{tick}' }, { condition: 'tick * 0.5L > 1000' }]) {
    it(`lets another thread's timeouts run out: ${JSON.stringify(options)}`, async () => {
      const client = await debug('poller', { marks: [{ mark: 'here', ...options }] });
      assert.deepEqual(await endOf(client), [0, 'timeouts ran out\n']);
    });
  }

  it('passes every kind of instruction while other threads run, and misses no hit', async () => {
    const program = compile([sourceOf('exercise'), 'unharmed/instructions.S'], { flags: ['-no-pie'] });
    const marks = [...execFileSync('nm', [program], { encoding: 'utf8' }).matchAll(/^(\w+) t mark_/gm)];
    const session = await launch(program);
    let printed = '';
    session.on('output', (stream, text) => (printed += stream === 'stdout' ? text : ''));
    const points = marks.map(([, address]) => session.setBreakpoint(`*0x${address}`, { logMessage: 'passed' }));
    assert.equal((await session.resume()).exitCode, 0);
    assert.equal(printed, execFileSync(program, { encoding: 'utf8' }));
    const hits = points.map(({ hitCount }) => hitCount).sort((a, b) => a - b);
    // The `loop` runs twice in each round.
    assert.deepEqual(hits, [...Array(12).fill(120), 240]);
  });
});

describe('an exec by another thread', () => {
  it('leaves no child stopped, and the new program intact', async () => {
    for (let run = 0; run < 12; run++) {
      const session = await launch(programOf('exec-race'));
      if (run % 2) session.setBreakpoint(at(sourceOf('exec-race'), 'fork'), { logMessage: 'forking' });
      assert.equal((await session.resume()).exitCode, 7);
    }
  });
});

describe('a stop that is shown', () => {
  it("leaves another thread's write whole", async () => {
    const client = await debug('sender', { marks: ['here'] });
    await client.stopped();
    await client.run('next');
    assert.deepEqual(await continueToEnd(client), [0, 'wrote 1048576 of 1048576\n']);
  });

  it('comes once for a write, where a small watch shares its page with a large one', async () => {
    const client = await debug('account', { marks: ['here'] });
    await client.stopped();
    await watch(client, 'account.balance', 'account.history');
    assert.equal((await client.run('continue')).description, 'account.balance changed from 0 to 10');
    assert.equal((await client.run('continue')).description, 'account.balance changed from 10 to 20');
    assert.deepEqual(await continueToEnd(client), [0, 'opened\nbalance 20\n']);
  });
});

describe('a child of posix_spawn that has not called exec yet', () => {
  it('lets the other threads run', async () => {
    assert.deepEqual(await endOf(await debug('spawner')), [0, 'one order\ndone\n']);
  });

  it('lets the program be paused, and ends with it', async () => {
    const session = await launch(programOf('spawner'), { cwd: scratchFolder() });
    await runTo(session, sourceOf('spawner'), 'feeding');
    const running = session.resume({ thread: session.thread(session.pid), singleThread: true });
    await until(() => childrenOf(session.pid).length > 0);
    const [child] = childrenOf(session.pid);
    session.pause();
    assert.equal((await running).reason, 'pause');
    assert.equal(session.threads.length, 2);
    assert.ok([...session.thread(session.pid).frames()].some((frame) => frame.function?.name === 'main'));
    await session.close();
    await until(() => isGone(child) && isGone(session.pid));
  });
});
