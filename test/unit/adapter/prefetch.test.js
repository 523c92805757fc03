// When answers are prepared ahead, and when they are thrown away.
const assert = require('node:assert/strict');
const { Prefetch } = require('../../../adapter/dap/prefetch');

const REFRESH = ['threads', 'stackTrace', 'scopes', 'variables'];

/** A client and a session in which each handler's call is logged, and each id is new. */
function setUp(configuration = {}) {
  const log = [];
  const state = { instance: {}, lastId: 0, args: {} };
  const context = {
    configuration,
    current: { process: { generation: 0 } },
    client: { reusable: {} },
    thread: () => ({ newestFrame: { block: { instance: state.instance } } }),
  };
  const handle = (command) => {
    if (state.failing === command) throw new Error('It failed.');
    const id = ++state.lastId;
    return { stackFrames: [{ id }], scopes: [{ variablesReference: id }], id };
  };
  const handlers = new Map(REFRESH.map((command) => [command, () => (log.push(`ahead ${command}`), handle(command))]));
  const prefetch = new Prefetch(context, handlers);
  const ask = (command, more) => {
    const { id } = state.last ?? {};
    const args = { stackTrace: { threadId: 1 }, scopes: { frameId: id }, variables: { variablesReference: id } }[
      command
    ];
    const work = () => (log.push(command), handle(command));
    state.last = prefetch.answer({ command, arguments: { ...args, ...more } }, work);
    prefetch.prepareNext();
  };
  /** Gives what was worked out at this stop. */
  const stop = (commands = REFRESH, reason = 'step') => {
    log.length = 0;
    context.current.process.generation++;
    prefetch.stopped({ threadId: 1, reason });
    prefetch.prepareNext();
    for (const command of commands) ask(command);
    return log.join(', ');
  };
  stop();
  stop();
  return { context, state, log, ask, stop };
}

describe('Prefetch', () => {
  const realNow = Date.now;
  /** How far the clock moves each time that it is read. */
  let tick;

  beforeEach(() => {
    let now = (tick = 0);
    Date.now = () => (now += tick);
  });

  afterEach(() => void (Date.now = realNow));

  it('does not prepare what was slow at the last stop', () => {
    const { stop } = setUp();
    tick = 3;
    stop();
    assert.equal(stop(), REFRESH.join(', '));
  });

  it('works out each answer of a refresh once, before it is asked for', () => {
    assert.equal(setUp().stop(), 'ahead threads, ahead stackTrace, ahead scopes, ahead variables');
  });

  it('is at most one answer ahead of a client that steps on, and then stops preparing', () => {
    const { stop } = setUp();
    assert.equal(stop([]), 'ahead threads');
    assert.equal(stop([]), '');
  });

  it('prepares nothing at a breakpoint, for scripts, or in a trace', () => {
    const plain = REFRESH.join(', ');
    assert.equal(setUp().stop(REFRESH, 'breakpoint'), plain);
    assert.equal(setUp({ scripts: ['a.js'] }).stop(), plain);
    assert.equal(setUp({ trace: true }).stop(), plain);
  });

  it('does not prepare the stack of a function that is new', () => {
    const { state, stop } = setUp();
    state.instance = {};
    assert.equal(stop(), 'ahead threads, stackTrace, scopes, variables');
  });

  const CHANGES = {
    'the program has changed': ({ context }) => void context.current.process.generation++,
    'a setting has changed': ({ context }) => void (context.client.reusable = {}),
    'the arguments differ': () => ({ format: { hex: true } }),
  };
  for (const [what, change] of Object.entries(CHANGES)) {
    it(`drops a prepared answer if ${what}`, () => {
      const setting = setUp();
      setting.stop(REFRESH.slice(0, 3));
      setting.ask('variables', change(setting));
      assert.deepEqual(setting.log.slice(-2), ['ahead variables', 'variables']);
    });
  }

  it('leaves a failure for the request', () => {
    const { state, ask, stop } = setUp();
    state.failing = 'scopes';
    assert.match(stop(REFRESH.slice(0, 2)), /ahead scopes$/);
    assert.throws(() => ask('scopes'), /It failed/);
  });
});
