// What the adapter does while a request waits for a large file. The test holds the worker threads back meanwhile.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { COMMAND, newClient } = require('../support/client');
const { compile, lineOf, scratchFolder } = require('../support/fixtures');
const { largeLibrary, MEMBERS, UNITS } = require('./large');

const EARLY = { breakpoints: [{ name: 'early' }] };
const LATECOMER = 'cache/latecomer.c';

async function launched(library, { isLinked = true, source = 'cache/host.c' } = {}) {
  const gate = join(scratchFolder(), 'gate');
  const env = { ...process.env, XDG_CACHE_HOME: scratchFolder('cache'), GATE: gate };
  const client = newClient([process.execPath, '-r', require.resolve('./gate'), COMMAND, 'dap'], { env });
  await client.initialize({ supportsProgressReporting: true });
  const program = compile(source, { flags: isLinked ? ['-Wl,--no-as-needed', library] : [] });
  const awaited = join(scratchFolder(), 'awaited');
  await client.request('launch', { program, args: [source === LATECOMER ? awaited : library] });
  await client.event('initialized');
  return { client, letWorkersRun: () => writeFileSync(gate, ''), letProgramOn: () => writeFileSync(awaited, '') };
}

async function stoppedInMain(source = 'cache/host.c', mark = 'open') {
  const session = await launched(largeLibrary(), { source });
  await session.client.breakAt(source, mark);
  await session.client.request('configurationDone');
  await session.client.stopped();
  return session;
}

/** A program that has opened the library, and is held until the breakpoint in that is in. */
async function heldInLinker() {
  const session = await launched(largeLibrary(), { isLinked: false });
  await session.client.request('setFunctionBreakpoints', EARLY);
  await session.client.request('configurationDone');
  return { ...session, progress: await session.client.event('progressStart') };
}

function withZstd(library) {
  const path = join(scratchFolder(), 'large.so');
  execFileSync('objcopy', ['--compress-debug-sections=zstd', library, path]);
  return path;
}

describe('a request that waits for a large file', () => {
  it('lets other requests through, and has its side effects once', async () => {
    const { client, letWorkersRun } = await stoppedInMain();
    const size = client.evaluate('sizeof(struct wide3) + argc++', 'repl');
    assert.equal((await client.event('progressStart')).cancellable, true);
    assert.equal(await client.evaluate('argc'), '2');
    assert.equal((await client.request('threads')).threads.length, 1);
    letWorkersRun();
    assert.equal(await size, String(4 * MEMBERS + 2));
    assert.equal(await client.evaluate('argc'), '3');
    await client.event('progressEnd');
  });

  it('blocks once it has changed the program, and does not repeat that', async () => {
    const { client } = await stoppedInMain();
    assert.equal(await client.evaluate('(argc++, wide3.member_3_7)', 'repl'), '3');
    assert.equal(await client.evaluate('argc'), '3');
  });

  it('assigns before a later request runs the program', async () => {
    const { client, letWorkersRun } = await stoppedInMain();
    const assigned = client.evaluate('argc = wide1.member_1_7', 'repl');
    const exitCode = client.finish();
    await client.request('threads');
    letWorkersRun();
    assert.deepEqual([await assigned, await exitCode], ['1', 1]);
  });

  it('assigns before a later request assigns or writes memory', async () => {
    const { client, letWorkersRun } = await stoppedInMain();
    const address = { expression: '&argc', context: 'watch', frameId: client.frame.id };
    const { memoryReference } = await client.request('evaluate', address);
    const answers = Promise.all([
      client.evaluate('argc = wide3.member_3_7', 'repl'),
      client.evaluate('argc *= 10', 'repl'),
      client.request('writeMemory', { memoryReference, offset: 1, data: Buffer.of(1).toString('base64') }),
    ]);
    await client.request('threads');
    letWorkersRun();
    assert.deepEqual((await answers).slice(0, 2), ['3', '30']);
    assert.equal(await client.evaluate('argc'), String(256 + 30));
  });

  it('keeps a Pause behind the Continue that it holds up', async () => {
    const { client, letWorkersRun } = await stoppedInMain(LATECOMER, 'start');
    const { threadId } = client;
    const answers = Promise.all([
      client.evaluate('wide1.member_1_7', 'repl'),
      client.request('continue', { threadId }),
      client.request('pause', { threadId }),
    ]);
    await client.request('threads');
    letWorkersRun();
    await answers;
    assert.equal((await client.stopped()).reason, 'pause');
  });

  it('leaves a running program its old breakpoint until the changed one is in', async () => {
    const { client, letWorkersRun, letProgramOn } = await stoppedInMain(LATECOMER, 'start');
    await client.breakAt(LATECOMER, 'add');
    await client.request('continue', { threadId: client.threadId });
    client.send({ type: 'request', command: 'setFunctionBreakpoints', arguments: EARLY });
    const changed = client.breakAt(LATECOMER, { mark: 'add', condition: 'round >= 0' });
    await client.request('threads');
    letProgramOn();
    assert.equal((await client.stopped()).frame.line, lineOf(LATECOMER, 'add'));
    letWorkersRun();
    const [{ id }] = await changed;
    assert.deepEqual((await client.run('continue')).hitBreakpointIds, [id]);
  });

  it('can be cancelled by itself or by its progress, and can then be made again', async () => {
    const { client, letWorkersRun } = await stoppedInMain();
    const first = client.evaluate('sizeof(struct wide3)');
    const requestId = client.lastSeq;
    const second = client.evaluate('sizeof(struct wide4)');
    const { progressId } = await client.event('progressStart');
    await Promise.all([assert.rejects(first, { message: 'cancelled' }), client.request('cancel', { requestId })]);
    await Promise.all([assert.rejects(second, /of large\.so was cancelled/), client.request('cancel', { progressId })]);
    assert.equal((await client.event('progressEnd')).progressId, progressId);
    letWorkersRun();
    assert.equal(await client.evaluate('sizeof(struct wide3)'), String(4 * MEMBERS));
  });

  it('unpacks zstd on a worker, for a line breakpoint', async () => {
    const { client, letWorkersRun } = await launched(withZstd(largeLibrary()));
    const set = client.request('setBreakpoints', { source: { path: 'early2.c' }, breakpoints: [{ line: 3 }] });
    await client.event('progressStart');
    const done = client.request('configurationDone');
    await client.request('threads');
    letWorkersRun();
    await done;
    assert.equal((await set).breakpoints[0].verified, true);
    assert.equal((await client.stopped()).frame.name, 'early');
    assert.equal(await client.evaluate('unit'), '2');
  });

  it('does not wait for a breakpoint in a file that the program does not have', async () => {
    const { client } = await launched(largeLibrary());
    const args = { source: { path: '/elsewhere/widget.c' }, breakpoints: [{ line: 3 }] };
    assert.match((await client.request('setBreakpoints', args)).breakpoints[0].message, /^No code from widget\.c/);
  });
});

describe('a program that is held for its breakpoints', () => {
  it('can be paused, and misses none of them afterwards', async () => {
    const { client, letWorkersRun } = await heldInLinker();
    await client.request('pause', { threadId: (await client.request('threads')).threads[0].id });
    assert.equal((await client.stopped()).reason, 'pause');
    await client.request('continue', { threadId: client.threadId });
    letWorkersRun();
    for (let unit = 0; unit < UNITS; unit++) {
      assert.equal((await client.stopped()).frame.name, 'early');
      await client.request('continue', { threadId: client.threadId });
    }
    assert.equal(await client.exitCode(), 0);
  });

  it('runs on without them once the indexing is cancelled, and the user is told', async () => {
    const { client, progress } = await heldInLinker();
    await client.request('cancel', { progressId: progress.progressId });
    assert.equal(await client.exitCode(), 0);
    assert.match(client.output('console'), /Breakpoints were not looked for in large\.so, because .* was cancelled\./);
  });

  it('can be stopped', async () => {
    const { client } = await heldInLinker();
    await client.request('terminate');
    await client.event('terminated');
    assert.match(client.output('console'), /ended by SIGTERM/);
  });

  it('can be left', async () => {
    const { client } = await heldInLinker();
    await client.request('disconnect');
    assert.deepEqual(await client.ended, [0, null]);
  });
});
