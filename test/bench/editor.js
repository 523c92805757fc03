// What an editor does over DAP, the same for every adapter, with a clock.
const { readdirSync, readFileSync } = require('node:fs');
const { Client } = require('../support/client');

/** The processes that an adapter starts for itself. The program being debugged does not count. */
const SERVERS = /^(scopewalk-help|lldb-server)/;
const MILLISECONDS_PER_TICK = 10;

class Editor extends Client {
  protocol = undefined;
  #job;
  #started;

  /** The clock runs from before the adapter is started, unless `startClock` sets it back. */
  constructor(command, env, job) {
    const time = performance.now();
    super(command, { env });
    this.#started = { time, cpuMilliseconds: 0 };
    this.#job = job;
  }

  startClock() {
    this.#started = { ...usageOf(this.adapter.pid), time: performance.now() };
  }

  stopClock() {
    const milliseconds = performance.now() - this.#started.time;
    const { cpuMilliseconds, megabytes } = usageOf(this.adapter.pid);
    this.measurement = { milliseconds, cpuMilliseconds: cpuMilliseconds - this.#started.cpuMilliseconds, megabytes };
  }

  /** Runs to the first stop. An adapter may answer `launch` only after `configurationDone`. */
  async launch(configure) {
    const { program, args } = this.#job;
    await this.initialize({ linesStartAt1: true, columnsStartAt1: true, supportsVariablePaging: true });
    const launched = this.request('launch', { program, args, localsSummary: true });
    await Promise.race([this.event('initialized'), launched.then(() => new Promise(() => undefined))]);
    await configure();
    await Promise.all([this.#nextStop(), this.request('configurationDone'), launched]);
  }

  /** Each of `marks` is a mark's name, or an object with `mark` and a condition. */
  launchTo(source, ...marks) {
    return this.launch(() => this.breakAt(source, ...marks));
  }

  breakIn(...names) {
    return this.request('setFunctionBreakpoints', { breakpoints: names.map((name) => ({ name })) });
  }

  async go(command) {
    await Promise.all([this.#nextStop(), this.request(command, { threadId: this.threadId })]);
  }

  /** Threads, 20 frames, scopes and locals. Gives the newest frame, and its variables by name. */
  async refresh() {
    await this.request('threads');
    const [frame] = await this.stack(this.threadId, 20);
    const [first, second] = await this.scopes(frame);
    // GDB keeps the arguments in a scope of their own, before the locals.
    const hasTwo = first.presentationHint === 'arguments' && second.presentationHint === 'locals';
    const variables = [...(await this.variables(first)), ...(hasTwo ? await this.variables(second) : [])];
    return { frame, locals: Object.fromEntries(variables.map((variable) => [variable.name, variable])) };
  }

  async quit() {
    await this.request('disconnect', { terminateDebuggee: true }).catch(() => undefined);
    await this.close();
  }

  /** Unlike `event`, it does not search the events so far, of which 5,000 threads make many. */
  #nextStop() {
    return new Promise((resolve, reject) => {
      const fail = () => reject(new Error(`The program did not stop. ${this.output('console')}`));
      const listen = ({ event, body }) => {
        if (event !== 'stopped' && event !== 'exited') return;
        this.off('event', listen).adapter.off('close', fail);
        if (event === 'exited') return fail();
        this.threadId = body.threadId;
        resolve();
      };
      this.on('event', listen).adapter.on('close', fail);
    });
  }
}

/** Processor time so far and peak resident memory, of an adapter and its servers together. */
function usageOf(pid) {
  const read = (process, name) => readFileSync(`/proc/${process}/${name}`, 'latin1');
  const servers = readdirSync('/proc').filter((name) => /^\d+$/.test(name) && isServerOf(pid, name));
  const usage = { cpuMilliseconds: 0, megabytes: 0 };
  for (const process of [pid, ...servers]) {
    const [user, system] = read(process, 'stat').split(') ')[1].split(' ').slice(11).map(Number);
    usage.cpuMilliseconds += (user + system) * MILLISECONDS_PER_TICK;
    usage.megabytes += Number(/VmHWM:\s*(\d+)/.exec(read(process, 'status'))[1]) / 1024;
  }
  return usage;
}

function isServerOf(parent, pid) {
  try {
    const [, name, state, parentId] = /\((.*)\) (\S) (\d+)/s.exec(readFileSync(`/proc/${pid}/stat`, 'latin1'));
    return Number(parentId) === parent && state !== 'Z' && SERVERS.test(name);
  } catch {
    // It has ended since the folder was listed.
    return false;
  }
}

module.exports = { Editor };
