// What an editor does over DAP, the same for every adapter, with a clock.
const { readdirSync, readFileSync } = require('node:fs');
const { fixture, lineOf } = require('../support/fixtures');
const { Connection } = require('./connection');

/** The processes that an adapter starts for itself. The program being debugged does not count. */
const SERVERS = /^(scopewalk-help|lldb-server)/;
const MILLISECONDS_PER_TICK = 10;

class Editor extends Connection {
  /** What the adapter has printed in the Debug Console. */
  #printed = '';
  #job;
  #started;

  /** The clock runs from before the adapter is started, unless `startClock` sets it back. */
  constructor(command, env, job) {
    super(command, env);
    this.#started = { time: this.spawnedAt, cpuMilliseconds: 0 };
    this.#job = job;
    this.on('event', ({ event, body }) => {
      if (event === 'output' && body.category === 'console') this.#printed += body.output;
    });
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
    const { program, args, config } = this.#job;
    const initialized = new Promise((resolve) => this.on('event', ({ event }) => event === 'initialized' && resolve()));
    const conventions = { pathFormat: 'path', linesStartAt1: true, columnsStartAt1: true };
    await this.request('initialize', { adapterID: 'scopewalk', ...conventions, supportsVariablePaging: true });
    const launched = this.request('launch', { program, args, localsSummary: true, ...config });
    await Promise.race([initialized, launched.then(() => new Promise(() => undefined))]);
    await configure();
    await Promise.all([this.#nextStop(), this.request('configurationDone'), launched]);
  }

  launchTo(source, ...marks) {
    return this.launch(() => this.breakAt(source, ...marks));
  }

  /** Each of `marks` is a mark's name, or an object with `mark` and a condition. */
  async breakAt(source, ...marks) {
    const wanted = marks.map((mark) => (typeof mark === 'string' ? { mark } : mark));
    const breakpoints = wanted.map(({ mark, ...rest }) => ({ line: lineOf(source, mark), ...rest }));
    return (await this.request('setBreakpoints', { source: { path: fixture(source) }, breakpoints })).breakpoints;
  }

  breakIn(...names) {
    return this.request('setFunctionBreakpoints', { breakpoints: names.map((name) => ({ name })) });
  }

  async go(command) {
    await Promise.all([this.#nextStop(), this.request(command, { threadId: this.threadId })]);
  }

  async stack(threadId = this.threadId, levels) {
    return (await this.request('stackTrace', { threadId, levels })).stackFrames;
  }

  async scopes({ id }) {
    return (await this.request('scopes', { frameId: id })).scopes;
  }

  async variables({ variablesReference }, args) {
    return (await this.request('variables', { variablesReference, ...args })).variables;
  }

  /** The text of each variable of a scope or a variable, by name. */
  async values(parent) {
    return Object.fromEntries((await this.variables(parent)).map(({ name, value }) => [name, value]));
  }

  async evaluate(expression, context, frame) {
    return (await this.request('evaluate', { expression, context, frameId: frame?.id })).result;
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

  #nextStop() {
    return new Promise((resolve, reject) => {
      const fail = () => reject(new Error(`The program did not stop. ${this.#printed}`));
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
