// A hot condition runs inside the program. Neither the program nor the user may be able to tell, except by the speed.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { newClient } = require('../support/client');
const { at, compile, lineOf } = require('../support/fixtures');
const { isGone, start, statusOf, until } = require('../support/processes');
const { attach, launch, textOf } = require('../support/sessions');
const { needs, needsToAttach } = require('../support/tools');
const { debug, endOf, programOf, sourceOf } = require('./support');

const HOT = sourceOf('hot');
const NEVER = '1000000000000';
const IS_RUNNING = /^The condition at \w+ runs inside the program\.$/m;

/** Gives a session `printed`, and `verdicts`: what the trace says about patches. */
async function traced(open) {
  const seen = { printed: '', verdicts: '' };
  const session = await open({
    onTrace: (line) => (seen.verdicts += line.startsWith('The condition') ? `${line}\n` : ''),
  });
  session.on('output', (stream, text) => (seen.printed += stream === 'stdout' ? text : ''));
  return [session, seen];
}

function launchTraced(program, args) {
  return traced((hooks) => launch(program, { args, trace: true, signals: { SIGFPE: 'pass' } }, hooks));
}

/** Runs to the exit, which must come with no further stop, and with the output that the program has alone. */
async function assertEndsAsAlone(session, seen, program, args) {
  const { reason, exitCode } = await session.resume();
  assert.deepEqual([reason, exitCode], ['exited', 0]);
  assert.equal(seen.printed, execFileSync(program, args, { encoding: 'utf8' }));
}

async function hot(args, options, flags = []) {
  const program = programOf('hot', { flags });
  const [session, seen] = await launchTraced(program, args);
  const breakpoint = session.setBreakpoint(at(HOT, 'visit'), options);
  const finish = async () => {
    await assertEndsAsAlone(session, seen, program, args);
    assert.match(seen.verdicts, IS_RUNNING);
  };
  return { session, seen, breakpoint, finish };
}

describe('the instructions that a patch replaces', () => {
  async function atSite(name, args, options, flags = []) {
    const program = compile([sourceOf('sites'), 'unharmed/sites.S'], { flags: ['-rdynamic', ...flags] });
    const [session, seen] = await launchTraced(program, [name, ...args]);
    const address = session.program.objfiles[0].module.addressOf(`site_${name}`);
    const breakpoint = session.setBreakpoint(`*0x${address.toString(16)}`, options);
    const end = session.setBreakpoint(at(sourceOf('sites'), 'end'));
    assert.deepEqual((await session.resume()).breakpoints, [end]);
    const rounds = (await session.evaluate('rounds')).toNumber();
    await assertEndsAsAlone(session, seen, program, [name, ...args]);
    return { rounds, hitCount: breakpoint.hitCount, verdicts: seen.verdicts };
  }

  const SITES = ['state', 'short_ones', 'relative', 'branch', 'direct_call', 'indirect_call', 'before_join', 'tiny'];
  for (const [index, name] of SITES.entries()) {
    it(`do the same from their copies, and each hit counts once, under a storm of signals: ${name}`, async () => {
      const options = { condition: 'third * rounds >= 0', hitCondition: NEVER };
      const args = ['2000', name === 'state' ? '1000' : '200'];
      const { rounds, hitCount, verdicts } = await atSite(name, args, options, index % 2 ? ['-no-pie'] : []);
      assert.match(verdicts, IS_RUNNING);
      assert.equal(hitCount, rounds);
    });
  }

  it('fault at their own address, and run again when the handler returns', async () => {
    const { hitCount, verdicts } = await atSite('faulting', ['300000'], { hitCondition: NEVER });
    assert.match(verdicts, IS_RUNNING);
    assert.equal(hitCount, 300000);
  });

  it('can be reached by a jump that no analysis sees', async () => {
    const { hitCount, verdicts } = await atSite('rare_stray', ['300000'], { hitCondition: NEVER });
    assert.doesNotMatch(verdicts, /stays in the helper/);
    assert.match(verdicts, IS_RUNNING);
    assert.equal(hitCount, 300000 - 4);
  });

  for (const [name, hits, reason] of [
    ['frequent_stray', 1500, 'Other code keeps jumping into'],
    ['between_joins', 3000, 'Other code jumps into'],
    ['system_call', 3000, 'An instruction there must run in its own place'],
  ]) {
    it(`stay where they are, and the trace says why: ${name}`, async () => {
      const { hitCount, verdicts } = await atSite(name, ['3000'], { hitCondition: NEVER });
      assert.match(verdicts, new RegExp(`stays in the helper\\. ${reason}.*\n$`));
      assert.equal(hitCount, hits);
    });
  }
});

describe('a patched program', () => {
  it('has a handler that sees its own code, unwinds the stack and leaves by `longjmp`', async () => {
    await (await hot(['signals'], { condition: 'n < 0 || *p == 2' })).finish();
  });

  const HANDLED = ['handled', 'handled, blocked early', 'handled, blocked late', 'handled, reset late'];
  for (const how of ['', 'ignored', 'blocked early', ...HANDLED]) {
    it(`does not notice a bad pointer in the condition: SIGSEGV is ${how || 'left alone'}`, async () => {
      const { session, finish } = await hot(['bad-pointer', how], { condition: '*p == 2' });
      const { reason, problem } = await session.resume();
      assert.equal(reason, 'breakpoint');
      assert.match(problem, /^The condition "\*p == 2" could not be evaluated\. The memory at 0x\w+ cannot be read/);
      await finish();
    });
  }

  it('counts exactly in many threads', async () => {
    const { session, breakpoint, finish } = await hot(['threads'], { condition: 'n % 3', hitCondition: '% 100000' });
    const stops = [];
    while (stops.length < 12) stops.push((await session.resume()).reason);
    assert.deepEqual(stops, Array(12).fill('breakpoint'));
    await finish();
    assert.equal(breakpoint.hitCount, 1200000);
  });

  it('logs exactly in many threads', async () => {
    const { session, breakpoint, finish } = await hot(['threads'], { hitCondition: '% 9000', logMessage: 'x' });
    let logs = 0;
    session.on('output', (stream) => (logs += stream === 'log'));
    await finish();
    assert.deepEqual([logs, breakpoint.hitCount], [200, 1800000]);
  });

  it('has children that run free, and whose hits do not count', async () => {
    const { breakpoint, finish } = await hot(['children'], { condition: 'n >= 0', hitCondition: '> 12000' });
    await finish();
    assert.equal(breakpoint.hitCount, 12000);
  });

  it('keeps its hit count across an exec', async () => {
    const { session, finish } = await hot(['exec'], { hitCondition: '150001' });
    await session.resume();
    assert.equal(await textOf(session, 'n'), '100000');
    await finish();
  });

  it('makes no system call for us under a seccomp filter', async function () {
    // Root could suspend the filter.
    const adapter = process.getuid() ? [] : ['setpriv', '--bounding-set=-sys_admin,-sys_ptrace', '--inh-caps=-all'];
    needs(this, ...adapter.slice(0, 1));
    const marks = [{ mark: 'visit', condition: 'n < 0' }];
    const client = await debug('hot', { adapter, marks, args: ['confined'], trace: true });
    assert.deepEqual(await endOf(client), [0, '4498500\n']);
    assert.match(client.output('console'), /stays in the helper\. The program's seccomp filter/);
  });

  it('throws an exception through the copy of a call', async () => {
    const program = compile('unharmed/thrower.cpp');
    const [session, seen] = await launchTraced(program, []);
    const breakpoint = session.setBreakpoint(at('unharmed/thrower.cpp', 'call'), { hitCondition: NEVER });
    await assertEndsAsAlone(session, seen, program, []);
    assert.match(seen.verdicts, IS_RUNNING);
    assert.equal(breakpoint.hitCount, 20000);
  });
});

describe('a user whose condition is patched', () => {
  const lineAt = ({ selectedFrame }) => selectedFrame.findSal().line;

  it('stops, steps, and steps over the hot line', async () => {
    const { session, finish } = await hot(['plain'], { condition: 'n == 5000 || n == 9000' });
    await session.resume();
    assert.deepEqual([await textOf(session, 'n'), session.selectedFrame.older.function.name], ['5000', 'visits']);
    await session.next({ granularity: 'instruction' });
    await session.next();
    assert.equal(lineAt(session), lineOf(HOT, 'after'));
    await session.resume();
    assert.equal(await textOf(session, 'n'), '9000');
    for (let calls = 0; calls < 2; calls++) await session.stepOut();
    await session.next();
    assert.equal(lineAt(session), lineOf(HOT, 'done'));
    await finish();
  });

  it('has data breakpoints that the condition does not set off', async () => {
    const { session, seen, breakpoint, finish } = await hot(['plain'], { condition: 'n == 197000 + watched' });
    await session.resume();
    const watch = session.setDataBreakpoint('watched', { access: 'readWrite' });
    await session.resume();
    assert.equal(session.selectedFrame.function.name, 'plain');
    assert.match(seen.verdicts, /stays in the helper\. A data breakpoint is set/);
    for (const each of [watch, breakpoint]) each.delete();
    await finish();
  });

  /** Attaches to the endless situation, and lets it run until the patch is in. */
  async function attachedAndPatched(context, options = { condition: 'n < 0' }) {
    needsToAttach(context);
    const child = start(programOf('hot'), ['endless']);
    await until(() => child.printed === 'ready\n');
    const maps = () => readFileSync(`/proc/${child.pid}/maps`, 'utf8').match(/ r-xp | rw-s /g).length;
    const mapsBefore = maps();
    const [session, seen] = await traced((hooks) => attach({ pid: child.pid, trace: true }, hooks));
    const breakpoint = session.setBreakpoint(at(HOT, 'visit'), options);
    const { pc } = breakpoint.locations[0];
    const original = session.readMemory(pc, 16);
    const stopped = session.resume();
    await until(() => IS_RUNNING.test(seen.verdicts));
    return { child, session, seen, breakpoint, pc, original, stopped, addedMaps: () => maps() - mapsBefore };
  }

  async function assertRunsOn(child) {
    child.stdin.end();
    assert.deepEqual(await child.ended, [0, null]);
    await until(() => child.printed === `ready\n${'0 wrong\n'.repeat(3)}`);
  }

  it('reads the original code, pauses in it, and detaches without a trace', async function () {
    const { child, session, pc, original, stopped, addedMaps } = await attachedAndPatched(this);
    assert.deepEqual([session.readMemory(pc, 16), addedMaps()], [original, 1]);
    for (let round = 0, stop = stopped; round < 20; round++, stop = session.resume()) {
      await new Promise((resolve) => setTimeout(resolve, 15));
      session.pause();
      await stop;
      for (const { newestFrame } of session.threads.slice(1))
        assert.match(newestFrame.function?.name, /^(visits?|spin)$/);
    }
    await session.close();
    assert.equal(addedMaps(), 0);
    await assertRunsOn(child);
  });

  it('sets a breakpoint within the jump while the program runs', async function () {
    const { child, session, pc, stopped } = await attachedAndPatched(this);
    const { instructions } = session.process.architecture;
    const { next } = instructions.decode(session, pc);
    const inner = session.setBreakpoint(`*0x${next.toString(16)}`);
    assert.ok(next < pc + 5n, 'The fixture must start its line with a short instruction.');
    assert.deepEqual([(await stopped).breakpoints, session.selectedFrame.pc], [[inner], next]);
    await session.close();
    await assertRunsOn(child);
  });

  it('changes the condition while the program runs', async function () {
    const { child, session, breakpoint, stopped, addedMaps } = await attachedAndPatched(this);
    breakpoint.options = { condition: 'n == 777' };
    await stopped;
    assert.deepEqual([await textOf(session, 'n'), addedMaps()], ['777', 0]);
    await session.close();
    await assertRunsOn(child);
  });

  it('loses the helper, and the process runs on', async function () {
    const options = { condition: '*p * 0.5 > n', hitCondition: NEVER };
    const { child, session, stopped, addedMaps } = await attachedAndPatched(this, options);
    // Once the counter is mapped too and the threads run again, none of them traps any more.
    const workers = session.threads.slice(1).map(({ id }) => id);
    await until(() => addedMaps() === 2 && workers.every((id) => statusOf(id, 'State') === 'R'));
    process.kill(Number(statusOf(child.pid, 'TracerPid')), 'SIGKILL');
    assert.equal((await stopped).isDetached, true);
    await assertRunsOn(child);
  });

  it('loses the adapter, and the process runs on', async function () {
    needsToAttach(this);
    const [child, client] = [start(programOf('hot'), ['endless']), newClient()];
    await until(() => child.printed === 'ready\n');
    const breakAt = () => client.breakAt(HOT, { mark: 'visit', condition: 'n < 0' });
    await client.start({ pid: child.pid, trace: true }, breakAt, 'attach');
    await until(() => client.output('console').includes('runs inside the program'));
    const helper = Number(statusOf(child.pid, 'TracerPid'));
    client.adapter.kill('SIGKILL');
    await until(() => isGone(helper));
    await assertRunsOn(child);
  });
});
