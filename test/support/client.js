// A client of the real adapter process. Any message from it that breaks the protocol fails the test.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { EventEmitter, once } = require('node:events');
const { resolve } = require('node:path');
const { bin } = require('../../package.json');
const { compile, fixture, lineOf } = require('./fixtures');
const { afterTest } = require('./hooks');
const { ProtocolCheck } = require('./protocol');
const { transportConfig } = require('./targets');

const COMMAND = resolve(__dirname, '../..', bin.scopewalk);

class Client extends EventEmitter {
  /** Every message that the adapter has sent, in order. */
  messages = [];
  /** Answers to the adapter's own requests, by command. */
  answers = {};
  /** The benchmark takes this away, because it would time the check too. */
  protocol = new ProtocolCheck();
  #unread = [];
  /** For each wait, what fails it. */
  #waiting = new Set();
  #seq = 0;
  #buffer = Buffer.alloc(0);

  constructor(command = [process.execPath, COMMAND, 'dap'], options = {}) {
    super();
    this.setMaxListeners(0);
    this.adapter = spawn(command[0], command.slice(1), { stdio: ['pipe', 'pipe', 'inherit'], ...options });
    this.ended = once(this.adapter, 'close');
    this.adapter.stdin.on('error', () => undefined);
    this.adapter.stdout.on('data', (chunk) => this.#receive(chunk));
    this.adapter.stdout.on('close', () => this.#waiting.forEach((fail) => fail()));
  }

  get lastSeq() {
    return this.#seq;
  }

  send(message) {
    const numbered = { seq: ++this.#seq, ...message };
    const json = JSON.stringify(numbered);
    this.protocol?.sent(numbered);
    this.adapter.stdin.write(`Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`);
    return this.#seq;
  }

  /** Resolves with the whole response, successful or not. */
  response(command, args) {
    return this.#wait(`response ${this.send({ type: 'request', command, arguments: args })}`);
  }

  /** Resolves with the response's body, and rejects with its message. */
  async request(command, args) {
    const { success, message, body } = await this.response(command, args);
    if (!success) throw new Error(message);
    return body;
  }

  /** The first event of one of these names that has not been taken yet. Its body comes with its name as `event`. */
  async event(...names) {
    for (;;) {
      const index = this.#unread.findIndex(({ event }) => names.includes(event));
      if (index >= 0) return this.#unread.splice(index, 1).map(({ event, body }) => ({ event, ...body }))[0];
      await this.#wait('event');
    }
  }

  /** The bodies of all events of a name so far. */
  events(name) {
    return this.messages.filter(({ event }) => event === name).map(({ body }) => body);
  }

  output(category = 'stdout') {
    const events = this.events('output').filter((body) => body.category === category);
    return events.map(({ output }) => output).join('');
  }

  async initialize(args = {}) {
    this.capabilities = await this.request('initialize', { adapterID: 'scopewalk', pathFormat: 'path', ...args });
  }

  /** Goes through the start of a session as an editor does. `configure` sets the breakpoints. */
  async start(config, configure, command = 'launch') {
    if (!this.capabilities) await this.initialize();
    await this.request(command, config);
    await this.event('initialized');
    await configure?.(this);
    await this.request('configurationDone');
  }

  /** Each of `marks` is a mark's name, or an object with `mark` and a source breakpoint's other fields. */
  async breakAt(source, ...marks) {
    const wanted = marks.map((mark) => (typeof mark === 'string' ? { mark } : mark));
    const breakpoints = wanted.map(({ mark, ...rest }) => ({ line: lineOf(source, mark), ...rest }));
    return (await this.request('setBreakpoints', { source: { path: fixture(source) }, breakpoints })).breakpoints;
  }

  /** Waits for the next stop, and makes its thread and newest frame the ones that the other methods use. */
  async stopped() {
    const stop = await this.event('stopped', 'exited', 'terminated');
    assert.equal(stop.event, 'stopped', `The program ended with ${stop.exitCode}. ${this.output('console')}`);
    this.threadId = stop.threadId;
    [this.frame] = await this.stack(stop.threadId, 1);
    return { ...stop, frame: this.frame };
  }

  /** Sends `continue`, `next`, `stepIn` or `stepOut`, and waits for the stop. */
  async run(command, args) {
    await this.request(command, { threadId: this.threadId, ...args });
    return this.stopped();
  }

  /** Continues, and gives the exit code. */
  async finish() {
    await this.request('continue', { threadId: this.threadId });
    return this.exitCode();
  }

  async exitCode() {
    const end = await this.event('stopped', 'exited', 'terminated');
    assert.equal(end.event, 'exited', `The program stopped: ${JSON.stringify(end)}`);
    return end.exitCode;
  }

  async stack(threadId = this.threadId, levels) {
    return (await this.request('stackTrace', { threadId, levels })).stackFrames;
  }

  async scopes(frame = this.frame) {
    return (await this.request('scopes', { frameId: frame.id })).scopes;
  }

  async variables({ variablesReference }, args) {
    return (await this.request('variables', { variablesReference, ...args })).variables;
  }

  /** The text of each variable of a scope or a variable, by name. */
  async values(parent) {
    return Object.fromEntries((await this.variables(parent)).map(({ name, value }) => [name, value]));
  }

  async evaluate(expression, context = 'watch', frame = this.frame) {
    return (await this.request('evaluate', { expression, context, frameId: frame?.id })).result;
  }

  async close() {
    this.adapter.stdin.end();
    await this.ended;
  }

  #wait(name) {
    return new Promise((resolve, reject) => {
      const fail = () => reject(new Error(`The adapter ended before ${name}.`));
      if (this.adapter.stdout.closed) return fail();
      this.#waiting.add(fail);
      this.once(name, (message) => {
        this.#waiting.delete(fail);
        resolve(message);
      });
    });
  }

  #receive(chunk) {
    this.#buffer = this.#buffer.length ? Buffer.concat([this.#buffer, chunk]) : chunk;
    for (let gap; (gap = this.#buffer.indexOf('\r\n\r\n')) >= 0;) {
      const end = gap + 4 + Number(/^Content-Length: (\d+)$/.exec(this.#buffer.toString('latin1', 0, gap))[1]);
      if (this.#buffer.length < end) return;
      const message = JSON.parse(this.#buffer.toString('utf8', gap + 4, end));
      this.#buffer = this.#buffer.subarray(end);
      this.#check(message);
      this.messages.push(message);
      if (message.type === 'event') this.#unread.push(message);
      if (message.type === 'request') this.#answer(message);
      else this.emit(message.type === 'event' ? 'event' : `response ${message.request_seq}`, message);
    }
  }

  /** With no listener for `error` the exception is uncaught, and mocha fails the test that is running. */
  #check(message) {
    const problems = this.protocol?.problemsOf(message) ?? [];
    if (problems.length === 0) return;
    // A second failure could fall in a hook, where it would end the whole run.
    this.protocol = undefined;
    const error = new Error(`The adapter broke the protocol: ${[...new Set(problems)].join('; ')}.`);
    process.nextTick(() => this.emit('error', error));
  }

  async #answer({ seq, command, arguments: args }) {
    const body = await this.answers[command]?.(args);
    this.send({ type: 'response', request_seq: seq, command, success: body !== undefined, message: 'refused', body });
  }
}

/** An adapter that is ended when the test is. */
function newClient(command, options) {
  const client = new Client(command, options);
  afterTest(() => client.close());
  return client;
}

/** Compiles a fixture with `options`, and debugs it up to a mark. */
async function clientAt(source, mark, options, config) {
  const client = newClient();
  await client.start({ program: compile(source, options), ...transportConfig(), ...config }, () =>
    client.breakAt(source, mark),
  );
  await client.stopped();
  return client;
}

module.exports = { Client, clientAt, COMMAND, newClient };
