const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { clientAt, newClient } = require('../support/client');
const { compile, lineOf } = require('../support/fixtures');
const { launch } = require('../support/sessions');
const { isGone, until } = require('../support/processes');

const PROCESS = 'run-control/process.c';

async function started(name, config, configure) {
  const client = newClient();
  await client.start({ program: compile(PROCESS), args: [name], ...config }, configure);
  return client;
}

describe('signals', () => {
  it("stops at a crash with its cause and address, and presents the user's frame", async () => {
    const client = await started('crash');
    const { reason, description, threadId } = await client.stopped();
    assert.deepEqual([reason, description], ['exception', 'SIGSEGV: no memory is mapped at 0x10']);
    assert.equal((await client.request('exceptionInfo', { threadId })).exceptionId, 'SIGSEGV');
    const presented = (await client.stack()).find(({ source }) => source && !source.presentationHint);
    assert.equal(presented.line, lineOf(PROCESS, 'crash'));
    assert.equal(await client.finish(), 139);
  });

  it('names a division by zero and an abort', async () => {
    assert.match((await (await started('divide')).stopped()).description, /^SIGFPE: an integer division by zero/);
    assert.match((await (await started('unknown')).stopped()).description, /^SIGABRT/);
  });

  const POLICIES = [
    [{}, ['SIGUSR1'], 10],
    [{ SIGUSR1: 'pass', SIGALRM: 'stop' }, ['SIGALRM'], 10],
    [{ usr1: 'ignore' }, [], 14],
  ];
  for (const [signals, stops, exitCode] of POLICIES) {
    it(`stops for ${stops.join() || 'none'} with ${JSON.stringify(signals)}`, async () => {
      const session = await launch(compile(PROCESS), { args: ['signals'], signals });
      const seen = [];
      for (let stop; (stop = await session.resume()).reason !== 'exited';) seen.push(stop.signal.name);
      assert.deepEqual([seen, session.lastStop.exitCode], [stops, exitCode]);
    });
  }

  it('hides a pause from a system call that it would make fail', async () => {
    const client = await started('polls');
    await until(() => client.output() === 'waiting\n');
    await client.request('pause', { threadId: 0 });
    await client.stopped();
    assert.equal(await client.finish(), 0);
  });
});

describe('processes', () => {
  it('lets the children of fork, vfork, system and posix_spawn run free of traps', async () => {
    const client = await started('children', {}, (own) => own.breakAt(PROCESS, 'marked', 'reaped'));
    assert.equal((await client.stopped()).frame.line, lineOf(PROCESS, 'reaped'));
    assert.equal(await client.finish(), 15);
  });

  for (const [name, code] of [
    ['forked', 5],
    ['spawned', 8],
  ]) {
    it(`gives a ${name} child its own session with followForks`, async () => {
      const [parent, child] = [newClient(), newClient()];
      parent.answers.startDebugging = async ({ request, configuration }) => {
        await child.start(configuration, () => child.breakAt(PROCESS, 'marked'), request);
        return {};
      };
      await parent.initialize({ supportsStartDebuggingRequest: true });
      await parent.start({ program: compile(PROCESS), args: [name], followForks: true });
      await child.stopped();
      assert.equal(await child.evaluate('code += 1'), String(code + 1));
      assert.equal(await child.finish(), code + 1);
      assert.equal(await parent.exitCode(), code + 1);
    });
  }

  it('lets a child run on if the editor starts no session for it', async () => {
    const client = await started('forked', { followForks: true });
    assert.equal(await client.exitCode(), 5);
    assert.match(client.output('console'), /did not start a debug session for child process/);
  });

  it('lets the program clean up on terminate', async () => {
    const client = await started('patient');
    await until(() => client.output() === 'waiting\n');
    await client.request('terminate');
    assert.equal(await client.exitCode(), 15);
  });

  it('runs untraced, and past breakpoints, without debugging', async () => {
    const client = await started('patient', { noDebug: true }, (own) =>
      own.request('setFunctionBreakpoints', { breakpoints: [{ name: 'note' }] }),
    );
    await until(() => client.output() === 'waiting\n');
    const { systemProcessId: pid } = await client.event('process');
    assert.match(readFileSync(`/proc/${pid}/status`, 'utf8'), /TracerPid:\s*0\n/);
    process.kill(pid, 'SIGINT');
    assert.equal(await client.exitCode(), 2);
  });

  it('stops at main with stopOnEntry', async () => {
    const { reason, frame } = await (await started('eight', { stopOnEntry: true })).stopped();
    assert.deepEqual([reason, frame.name], ['entry', 'main']);
  });

  for (const [title, end] of Object.entries({
    'a disconnect': (client) => client.request('disconnect'),
    'the end of its input': (client) => client.close(),
    'a SIGKILL of the adapter': (client) => client.adapter.kill('SIGKILL'),
  })) {
    it(`leaves neither the program nor the helper behind after ${title}`, async () => {
      const client = await clientAt(PROCESS, 'marked', {}, { args: ['eight'] });
      const helper = Number(/TracerPid:\s*(\d+)/.exec(readFileSync(`/proc/${client.threadId}/status`, 'utf8'))[1]);
      await end(client);
      await until(() => isGone(client.threadId) && isGone(helper));
    });
  }
});
