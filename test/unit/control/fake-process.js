// A RunnableProcess whose threads follow written paths, with the Runner and the trap sites that drive it.
const { TrapSites } = require('../../../src/control/breakpoints/trap-sites');
const { Runner } = require('../../../src/control/runner');
const { SignalPolicy } = require('../../../src/control/signals');

/** Walks along `path`: an array of `{ pc, sp }`, one for each instruction. With `signal`, that arrives there. */
class FakeThread {
  position = 0;

  constructor(id, path) {
    this.id = id;
    this.path = path;
  }

  get physical() {
    return this.path[this.position];
  }

  isValid() {
    return this.position < this.path.length;
  }

  view() {}
}

/** Its threads take turns, one instruction each. It exits when the first thread's path ends. */
class FakeProcess {
  areAllStopped = true;
  /** The addresses that have traps. */
  trapped = new Set();
  /** The threads whose signals were discarded. */
  discarded = [];
  runs = 0;
  traps = {
    insert: (address) => this.trapped.add(address),
    offer: (address) => this.trapped.add(address),
    remove: (address) => this.trapped.delete(address),
  };
  signals = { discard: (threadId) => this.discarded.push(threadId), isHandled: () => false, isIgnored: () => false };

  constructor(threads) {
    this.threads = threads;
  }

  get threadIds() {
    return new Set(this.threads.filter((thread) => thread.isValid()).map(({ id }) => id));
  }

  async run({ alone, step }) {
    this.runs++;
    for (;;) {
      const moving = this.threads.filter((thread) => thread.isValid() && (alone ?? thread.id) === thread.id);
      for (const thread of moving) thread.position++;
      if (!this.threads[0].isValid()) return { exit: (this.exitStatus = { exitCode: 0 }) };
      const stopEvents = moving.flatMap((thread) => this.stopEventOf(thread, step) ?? []);
      if (stopEvents.length > 0) return { stopEvents, watchEvents: [] };
    }
  }

  interrupt() {}

  stopEventOf(thread, step) {
    if (!thread.isValid()) return undefined;
    const threadId = thread.id;
    const { pc, sp, signal } = thread.physical;
    if (signal) return { threadId, kind: 'signal', signal, code: 0, address: 0n };
    if (this.trapped.has(pc)) return { threadId, kind: 'trap', pc };
    const hasLeft = step?.threadId === threadId && (pc < step.start || pc >= step.end || sp >= step.frameTop);
    return hasLeft ? { threadId, kind: 'step', pc } : undefined;
  }
}

/** A trap at an address in `breakpoints` is a stop. One that is deleted from that set is no longer wanted. */
function debug(threads, { breakpoints = new Set(), signals = {} } = {}) {
  const process = new FakeProcess(threads);
  const sites = new TrapSites(process);
  for (const address of breakpoints) sites.add(address, breakpoints);
  const runner = new Runner({
    process,
    sites,
    signals: new SignalPolicy(signals),
    thread: (id) => threads.find((thread) => thread.id === id && thread.isValid()),
    onHalt() {},
    onTrap: (thread, pc) => (breakpoints.has(pc) ? { reason: 'breakpoint', thread, pc } : undefined),
    isCurrent: ({ reason, pc }) => reason !== 'breakpoint' || breakpoints.has(pc),
  });
  return { process, runner };
}

module.exports = { debug, FakeThread };
