const assert = require('node:assert/strict');
const { SIGALRM, SIGINT, SIGTRAP } = require('node:os').constants.signals;
const { runTo } = require('../../../src/control/stepping/plan');
const { debug, FakeThread } = require('./fake-process');

const SP = 0x7000n;

/** A bigint stands for an instruction at that address, in the one frame that most of these paths have. */
function threadAlong(id, ...path) {
  return new FakeThread(
    id,
    path.map((place) => ({ sp: SP, ...(typeof place === 'bigint' ? { pc: place } : place) })),
  );
}

const summary = ({ reason, thread }) => [reason, thread?.id, thread?.physical.pc];

function* stepThrough(start, end) {
  yield { kind: 'step', range: { start, end }, frameTop: SP + 8n };
  return {};
}

describe('the run loop', () => {
  it('reports an exit as a stop', async () => {
    const thread = threadAlong(1, 1n, 2n);
    const { reason, exitCode } = await debug([thread]).runner.run({ thread });
    assert.deepEqual([reason, exitCode], ['exited', 0]);
  });

  it("keeps a goal's trap for the plan's own thread, and removes it afterwards", async () => {
    const [thread, other] = [threadAlong(1, 1n, 2n, 3n, 9n), threadAlong(2, 8n, 9n, 10n, 11n)];
    const { runner, process } = debug([thread, other]);
    assert.deepEqual(summary(await runner.run({ thread, plan: runTo(thread, [{ pc: 9n }]) })), ['step', 1, 9n]);
    assert.equal(process.trapped.size, 0);
  });

  it('hands the plan to whichever thread reaches a goal that is open to all', async () => {
    const [thread, other] = [threadAlong(1, 1n, 2n, 3n), threadAlong(2, 8n, 9n)];
    const plan = (function* () {
      yield { kind: 'run', goals: [{ address: 9n, anyThread: true }] };
      return {};
    })();
    assert.deepEqual(summary(await debug([thread, other]).runner.run({ thread, plan })), ['step', 2, 9n]);
  });

  it("drops a plan at a breakpoint, and leaves only the breakpoint's trap", async () => {
    const thread = threadAlong(1, 1n, 2n, 3n);
    const { runner, process } = debug([thread], { breakpoints: new Set([2n]) });
    assert.deepEqual(summary(await runner.run({ thread, plan: runTo(thread, [{ pc: 3n }]) })), ['breakpoint', 1, 2n]);
    assert.deepEqual([...process.trapped], [2n]);
  });

  it('reports a step that ends on a breakpoint as that breakpoint', async () => {
    const thread = threadAlong(1, 1n, 2n, 3n);
    const { runner } = debug([thread], { breakpoints: new Set([3n]) });
    assert.deepEqual(summary(await runner.run({ thread, plan: stepThrough(1n, 3n) })), ['breakpoint', 1, 3n]);
  });

  it('keeps the other threads stopped when one is to run alone', async () => {
    const [thread, other] = [threadAlong(1, 1n, 2n, 3n), threadAlong(2, 8n, 9n)];
    const { runner } = debug([thread, other], { breakpoints: new Set([3n, 9n]) });
    assert.deepEqual(summary(await runner.run({ thread, alone: true })), ['breakpoint', 1, 3n]);
    assert.equal(other.physical.pc, 8n);
  });

  describe('when two threads stop at once', () => {
    let thread, breakpoints, runner, process;

    beforeEach(async () => {
      thread = threadAlong(1, 1n, 2n, 3n);
      breakpoints = new Set([2n, 9n]);
      ({ runner, process } = debug([thread, threadAlong(2, 8n, 9n, 10n)], { breakpoints }));
      assert.deepEqual(summary(await runner.run({ thread })), ['breakpoint', 1, 2n]);
    });

    it('shows the second stop before anything runs again', async () => {
      assert.deepEqual(summary(await runner.run({ thread })), ['breakpoint', 2, 9n]);
      assert.equal(process.runs, 1);
    });

    it('drops the second stop if its breakpoint has been deleted', async () => {
      breakpoints.delete(9n);
      assert.equal((await runner.run({ thread })).reason, 'exited');
    });
  });

  for (const [title, signal, signals, reason, discarded] of [
    ['stops at a signal, and keeps it for the program', SIGINT, {}, 'signal', []],
    ['runs on past a routine signal', SIGALRM, {}, 'exited', []],
    ['discards a signal that is to be ignored', SIGINT, { SIGINT: 'ignore' }, 'exited', [1]],
    ['stops at a SIGTRAP that the program has no handler for, and discards it', SIGTRAP, {}, 'signal', [1]],
  ]) {
    it(title, async () => {
      const thread = threadAlong(1, 1n, { pc: 2n, signal }, 3n);
      const { runner, process } = debug([thread], { signals });
      assert.deepEqual([(await runner.run({ thread })).reason, process.discarded], [reason, discarded]);
    });
  }

  it("runs through a signal's handler during a step, even if that calls the same code", async () => {
    const handler = [50n, 2n, 3n, 51n].map((pc) => ({ pc, sp: SP - 0x100n }));
    const thread = threadAlong(1, 1n, { pc: 2n, signal: SIGALRM }, ...handler, 2n, 3n, 4n);
    await debug([thread]).runner.run({ thread, plan: stepThrough(1n, 3n) });
    assert.deepEqual(thread.physical, { pc: 3n, sp: SP });
  });

  it('pauses between two stop events that are not shown', async () => {
    const thread = threadAlong(1, 1n, { pc: 2n, signal: SIGALRM }, 3n);
    const { runner } = debug([thread]);
    const stop = runner.run({ thread });
    runner.pause();
    assert.equal((await stop).reason, 'pause');
  });
});
