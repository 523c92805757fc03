const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { chmodSync, copyFileSync, cpSync, readdirSync, readFileSync, rmSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { COMMAND, newClient } = require('../support/client');
const { compile, lineOf, scratchFolder } = require('../support/fixtures');
const { start, statusOf, until } = require('../support/processes');
const { attach, runTo, textOf } = require('../support/sessions');
const { needs, needsToAttach } = require('../support/tools');

const SERVER = 'targets/server.c';
const LIBRARY = 'run-control/library.c';
const NOBODY = 65534;

/** A folder of its own with the server and its library. */
function install() {
  const library = compile(LIBRARY, { flags: ['-shared', '-fPIC'], output: 'libserve.so' });
  const server = compile(SERVER, { flags: [`-L${dirname(library)}`, '-lserve', '-Wl,-rpath,$ORIGIN'] });
  const folder = scratchFolder('server');
  copyFileSync(library, join(folder, 'libserve.so'));
  copyFileSync(server, join(folder, 'server'));
  return folder;
}

async function startServer(command = join(install(), 'server'), args = []) {
  const server = start(command, args);
  await until(() => server.printed === 'ready\n');
  return server;
}

/** It checks its own work, and its blocked threads end it if their calls fail. */
async function assertUnharmed(server) {
  await until(() => statusOf(server.pid, 'TracerPid') === '0');
  const switches = Number(statusOf(server.pid, 'voluntary_ctxt_switches'));
  await until(() => !(Number(statusOf(server.pid, 'voluntary_ctxt_switches')) < switches + 5));
  server.kill('SIGTERM');
  assert.deepEqual(await server.ended, [0, null]);
}

const codeOf = ({ pid }) => readFileSync(`/proc/${pid}/maps`, 'utf8').match(/.* r-xp .*/g);

describe('attach', () => {
  before(function () {
    needsToAttach(this);
  });

  it('takes every thread, while some block and others come and go, and leaves them unchanged', async () => {
    const server = await startServer();
    for (let round = 0; round < 10; round++) {
      const session = await attach({ pid: round % 2 ? server.pid : String(server.pid) });
      const tasks = readdirSync(`/proc/${server.pid}/task`).filter((id) => statusOf(id, 'State') === 't');
      assert.deepEqual(session.threads.map(({ id }) => String(id)).sort(), tasks.sort());
      const copies = session.threads.map((thread) => thread.newestFrame.readVar('own').toNumber());
      assert.deepEqual(
        copies.filter((own) => own >= 0).sort((a, b) => a - b),
        [...Array(20).keys()],
      );
      await runTo(session, SERVER, 'beat');
      await session.close();
    }
    await assertUnharmed(server);
  });

  it('restarts a blocked call that is being stepped over when another thread stops', async () => {
    const server = await startServer();
    const session = await attach({ pid: server.pid });
    const thread = session.threads.find(({ newestFrame }) => /epoll_wait/.test(newestFrame.name));
    await runTo(session, SERVER, 'beat');
    session.setBreakpoint('beat');
    for (let round = 0; round < 20; round++) await session.stepIn({ thread, granularity: 'instruction' });
    assert.match(thread.newestFrame.name, /epoll_wait/);
    await session.close();
    await assertUnharmed(server);
  });

  it('restarts blocked calls, however often a data breakpoint has every thread halted', async () => {
    const server = await startServer();
    const session = await attach({ pid: server.pid });
    await runTo(session, SERVER, 'beat');
    session.setDataBreakpoint('beats');
    for (let round = 0; round < 20; round++) assert.equal((await session.resume()).reason, 'data');
    await session.close();
    await assertUnharmed(server);
  });

  it('runs on over DAP, unless stopOnEntry is set', async () => {
    const server = await startServer();
    for (const [stopOnEntry, reason] of [
      [true, 'entry'],
      [false, 'breakpoint'],
    ]) {
      const client = newClient();
      await client.start({ pid: server.pid, stopOnEntry }, () => client.breakAt(SERVER, 'beat'), 'attach');
      assert.equal((await client.stopped()).reason, reason);
      await client.request('disconnect');
    }
    await assertUnharmed(server);
  });

  it('kills the process only when asked to', async () => {
    const server = await startServer();
    const client = newClient();
    await client.start({ pid: server.pid }, undefined, 'attach');
    await client.request('disconnect', { terminateDebuggee: true });
    assert.deepEqual(await server.ended, [null, 'SIGKILL']);
  });

  for (const isRunning of [false, true]) {
    it(`takes out every trap, pad and page protection when the adapter is killed while the program ${isRunning ? 'runs' : 'is stopped'}`, async () => {
      const server = await startServer();
      const before = codeOf(server);
      const client = newClient();
      await client.start(
        { pid: server.pid },
        () => client.breakAt(SERVER, { mark: 'beat', hitCondition: '3' }),
        'attach',
      );
      await client.stopped();
      const { dataId } = await client.request('dataBreakpointInfo', { name: 'beats' });
      await client.request('setDataBreakpoints', { breakpoints: [{ dataId, hitCondition: '% 5' }] });
      await client.run('continue');
      if (isRunning) await client.request('continue', { threadId: client.threadId });
      client.adapter.kill('SIGKILL');
      await until(() => statusOf(server.pid, 'TracerPid') === '0');
      assert.deepEqual(codeOf(server), before);
      await assertUnharmed(server);
    });
  }

  it('finds the symbols of an executable that has been replaced', async () => {
    const program = join(install(), 'server');
    const server = await startServer(program);
    rmSync(program);
    copyFileSync(compile('shadow.c'), program);
    const session = await attach({ pid: server.pid });
    await runTo(session, SERVER, 'beat');
    assert.equal(await textOf(session, 'expected == beats'), '1');
    assert.equal(session.program.objfiles[0].filename, program);
  });

  it('never takes a replaced library for the one that is loaded', async () => {
    const folder = install();
    const server = await startServer(join(folder, 'server'));
    rmSync(join(folder, 'libserve.so'));
    copyFileSync(compile(LIBRARY, { flags: ['-shared', '-fPIC', '-O2'] }), join(folder, 'libserve.so'));
    const { program } = await attach({ pid: server.pid });
    const library = program.objfiles.find(({ filename }) => filename.endsWith('libserve.so'));
    if (library) assert.doesNotMatch(library.compunits[0].producer, /-O2/);
    else assert.match(program.warnings.join(), /libserve\.so has been removed or replaced/);
  });

  it('reads the files of a process in another mount namespace', async function () {
    needs(this, 'unshare');
    const [folder, elsewhere] = [install(), scratchFolder('empty')];
    const asRoot = process.getuid() === 0 ? [] : ['--map-root-user'];
    const script = 'mount --bind "$0" "$1" && exec "$1/server"';
    const server = await startServer('unshare', [...asRoot, '--mount', 'sh', '-c', script, folder, elsewhere]);
    const session = await attach({ pid: server.pid });
    await runTo(session, LIBRARY, 'library');
    assert.equal(session.selectedFrame.older.findSal().line, lineOf(SERVER, 'beat') + 1);
    assert.deepEqual(readdirSync(elsewhere), []);
  });

  describe('refusals', () => {
    it('names a process that does not exist, and a thread', async () => {
      const server = await startServer();
      const thread = readdirSync(`/proc/${server.pid}/task`).find((id) => Number(id) !== server.pid);
      await assert.rejects(attach({ pid: 999_999_999 }), /^DebuggerError: There is no process 999999999\.$/);
      await assert.rejects(attach({ pid: thread }), new RegExp(`is a thread of process ${server.pid}`));
      await assert.rejects(attach({ pid: 'first' }), /"pid" must be the number of a process/);
      await assert.rejects(attach({}), /Give either "pid" or "coreFile"/);
    });

    it('names another tracer', async () => {
      const server = await startServer();
      await attach({ pid: server.pid });
      await assert.rejects(attach({ pid: server.pid }), /process \d+ \(scopewalk-helpe.*\) is already tracing it/);
    });

    it("names another user's process", async () => {
      // Root drops to nobody, for whom our own process is another user's. Anyone else has the first process for that.
      const isRoot = process.getuid() === 0;
      const copy = execFileSync('mktemp', ['-d'], { encoding: 'utf8' }).trim();
      try {
        cpSync(dirname(COMMAND), copy, { recursive: true });
        chmodSync(copy, 0o755);
        const client = newClient(
          [process.execPath, join(copy, 'scopewalk.js'), 'dap'],
          isRoot ? { uid: NOBODY, gid: NOBODY, cwd: '/' } : {},
        );
        const pid = isRoot ? (await startServer()).pid : 1;
        await assert.rejects(
          client.start({ pid }, undefined, 'attach'),
          /belongs to another user \(id 0\); run Scopewalk as that user/,
        );
      } finally {
        rmSync(copy, { recursive: true });
      }
    });

    it('names a system that forbids ptrace, for an attach and for a launch', async () => {
      const jailed = () => newClient([compile('targets/no-ptrace.c'), process.execPath, COMMAND, 'dap']);
      const { pid } = await startServer();
      await assert.rejects(jailed().start({ pid }, undefined, 'attach'), /refuses ptrace.*SYS_PTRACE|ptrace_scope/);
      await assert.rejects(
        jailed().start({ program: compile('shadow.c') }),
        /shadow cannot be debugged because the system refuses ptrace.*SYS_PTRACE/,
      );
    });
  });
});
