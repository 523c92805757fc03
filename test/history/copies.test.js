// The program cannot tell that it has copies, they keep to their limits, and none outlives the session.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readdirSync, readFileSync } = require('node:fs');
const { clientAt, COMMAND, newClient } = require('../support/client');
const { at, compile, scratchFolder } = require('../support/fixtures');
const { childrenOf, start, statusOf, until } = require('../support/processes');
const { attach, launch, runTo, textOf } = require('../support/sessions');
const { needs, needsToAttach } = require('../support/tools');
const { copiesOf, through } = require('./support');

const [BELONGINGS, ROUNDS, HEAP, CONFINED] = ['belongings', 'rounds', 'heap', 'confined'].map(
  (name) => `history/${name}.c`,
);
const procFile = (pid, name) => readFileSync(`/proc/${pid}/${name}`, 'utf8');

/** The present may be getting its copy at this moment. The helper has finished that when it has answered twice. */
async function settledCopies(session) {
  await session.stepBack();
  await session.next();
  const copies = copiesOf(compile(ROUNDS));
  assert.ok(copies.length >= 3);
  return copies;
}

describe("history's copies", () => {
  it('hold no descriptor, port or lock, and are not children', async () => {
    const alone = execFileSync(compile(BELONGINGS), { cwd: scratchFolder(), encoding: 'utf8' });
    assert.equal(alone, 'pipe 1, port 1, flock 1 1 1, still locked 1, childless 1, signals 0, usage 0\n');
    const cwd = scratchFolder();
    const session = await through(BELONGINGS, ['unlocked', 'holding', 'released'], { cwd, stdio: [null, 'out'] });
    assert.equal(session.history.length, 3);
    await session.resume();
    assert.equal(readFileSync(`${cwd}/out`, 'utf8'), alone);
  });

  it("are in another session, and the kernel's first choice when memory runs out", async () => {
    const session = await through(ROUNDS, ['first', 'second', 'third']);
    const all = await settledCopies(session);
    const scores = (pids) => pids.map((pid) => Number(procFile(pid, 'oom_score_adj'))).sort((a, b) => a - b);
    const [own] = scores([process.pid]);
    // The process that forks the copies shares the program's memory, and so its score.
    assert.deepEqual(scores([session.pid, ...all]), [own, own, ...all.slice(1).map(() => 1000)]);
    for (const pid of all) {
      assert.deepEqual(readdirSync(`/proc/${pid}/fd`), []);
      assert.notEqual(statusOf(pid, 'NSsid'), statusOf(session.pid, 'NSsid'));
    }
  });

  it('leave the history when they are killed, and more are made', async () => {
    const session = await through(ROUNDS, ['first', 'second', 'third']);
    for (const pid of await settledCopies(session)) process.kill(pid, 'SIGKILL');
    await until(() => session.history.length === 1);
    await until(() => childrenOf(statusOf(session.pid, 'PPid')).length === 1);
    await session.next();
    await session.stepBack();
    assert.equal(await textOf(session, 'x'), '1');
  });

  for (const victim of ['adapter', 'helper', 'program']) {
    it(`end when the ${victim} is killed`, async () => {
      const client = await clientAt(ROUNDS, 'first');
      for (const move of ['next', 'next', 'stepBack']) await client.run(move);
      const { systemProcessId } = await client.event('process');
      assert.ok(copiesOf(compile(ROUNDS)).length >= 3);
      const pids = { adapter: client.adapter.pid, helper: statusOf(systemProcessId, 'PPid'), program: systemProcessId };
      process.kill(Number(pids[victim]), 'SIGKILL');
      if (victim !== 'adapter') await client.event('terminated');
      await until(() => copiesOf(compile(ROUNDS)).length === 0);
    });
  }

  it('have gone when the session has closed', async () => {
    const session = await through(ROUNDS, ['first', 'second', 'third']);
    const copies = await settledCopies(session);
    await session.stepBack();
    await session.close();
    assert.deepEqual(
      copies.filter((pid) => statusOf(pid, 'State')),
      [],
    );
  });

  describe('under "megabytes"', () => {
    async function afterRounds(args, megabytes) {
      const session = await launch(compile(HEAP), { args, history: { megabytes } });
      session.setBreakpoint(at(HEAP, 'round'));
      for (let round = 0; round < 12; round++) await session.resume();
      return session;
    }

    it('count only the pages that the program has changed', async () => {
      assert.equal((await afterRounds(['32', '0'], 10)).history.length, 12);
    });

    it('go oldest first', async () => {
      const session = await afterRounds(['32', '4'], 15);
      // Three have held 4 MB each since the next was made. The newest is counted when the program leaves the present.
      assert.deepEqual(
        session.history.slice(-4).map(({ id }) => id),
        [9, 10, 11, 12],
      );
      assert.ok(session.history.length <= 5, String(session.history));
    });

    it('go while the program runs', async () => {
      const session = await through(HEAP, ['round'], { args: ['32', '32', 'wait'], history: { megabytes: 8 } });
      const running = session.resume();
      await until(() => session.program.warnings.length > 0);
      assert.deepEqual(session.history, []);
      assert.match(session.program.warnings.join(), /held more memory than .* the 8 "megabytes"/);
      session.pause();
      assert.equal((await running).reason, 'pause');
    });
  });

  describe('of a program that restricts itself', () => {
    /** The adapter runs without the privileges that would lift a restriction. */
    async function unprivileged(context, how, ...marks) {
      const isRoot = process.getuid() === 0;
      if (isRoot) needs(context, 'setpriv');
      const plain = isRoot ? ['setpriv', '--bounding-set=-all', '--inh-caps=-all'] : [];
      const client = newClient([...plain, process.execPath, COMMAND, 'dap']);
      await client.start({ program: compile(CONFINED), args: [how] }, () => client.breakAt(CONFINED, ...marks));
      await client.stopped();
      for (let stops = 1; stops < marks.length; stops++) await client.run('continue');
      return client;
    }

    for (const [how, reason] of [
      ['seccomp', /seccomp filter/],
      ['processes', /limit on processes/],
      ['undumpable', /undumpable/],
    ]) {
      it(`are not made, which is said once: ${how}`, async function () {
        const client = await unprivileged(this, how, 'one', 'two', 'three');
        assert.equal(client.events('capabilities').at(-1).capabilities.supportsStepBack, false);
        await assert.rejects(client.request('stepBack', { threadId: client.threadId }), reason);
        assert.deepEqual(copiesOf(compile(CONFINED)), []);
        assert.equal(await client.finish(), 3);
        assert.equal(client.output('console').match(/History is off/g).length, 1);
      });
    }

    it('go on under a seccomp filter that comes after the first stop', async function () {
      const client = await unprivileged(this, 'seccomp', 'free', 'two', 'three');
      await client.run('stepBack');
      assert.equal(await client.evaluate('stage'), '1');
      await client.run('continue');
      assert.equal(await client.finish(), 3);
    });
  });

  describe('of a process that was attached to', () => {
    async function attached(context, how, history) {
      needsToAttach(context);
      const child = start(compile(CONFINED), [how]);
      await until(() => child.printed);
      const session = await attach({ pid: child.pid, history });
      child.stdin.write('\n');
      for (const mark of ['one', 'two', 'three']) await runTo(session, CONFINED, mark);
      return { child, session };
    }

    it('are not made by default', async function () {
      const { session } = await attached(this, 'wait');
      assert.deepEqual([copiesOf(compile(CONFINED)), session.history.length], [[], 1]);
    });

    it("are neither its children nor its parent's, and end with the detach", async function () {
      const { child, session } = await attached(this, 'wait', { stops: 2 });
      await session.stepBack();
      assert.equal(await textOf(session, 'stage'), '1');
      for (const pid of copiesOf(compile(CONFINED)))
        assert.ok(![child.pid, process.pid].includes(Number(statusOf(pid, 'PPid'))));
      await session.close();
      assert.deepEqual([await child.ended, copiesOf(compile(CONFINED))], [[3, null], []]);
    });

    it('are not made if it adopts orphans', async function () {
      const { child, session } = await attached(this, 'subreaper-wait', true);
      assert.match(session.whyNoHistory, /adopts orphans/);
      await session.close();
      assert.deepEqual(await child.ended, [3, null]);
    });
  });
});
