// The requests that Neovim, Emacs and Helix send for the manual's snippets, and what each relies on in return.
const assert = require('node:assert/strict');
const { basename, dirname } = require('node:path');
const { newClient } = require('../support/client');
const { compile, fixture, lineOf } = require('../support/fixtures');

const [TILL, DEPOT] = ['console/till.c', 'console/depot.c'];
const COMMON = { linesStartAt1: true, columnsStartAt1: true, supportsRunInTerminalRequest: true };
const MODERN = { ...COMMON, supportsProgressReporting: true, supportsStartDebuggingRequest: true };

/** Steps in, over and out, and looks at each stop as an editor does. */
async function walk(client, stepArguments, stackArguments) {
  const seen = [];
  for (const step of ['stepIn', 'next', 'stepOut', undefined]) {
    const { threadId } = await client.event('stopped');
    await client.request('threads');
    const [frame] = (await client.request('stackTrace', { threadId, ...stackArguments })).stackFrames;
    const [first] = await Promise.all((await client.scopes(frame)).map((scope) => client.values(scope)));
    seen.push([frame.name, first.tax ?? first['Return value']]);
    if (step) await client.request(step, { threadId, ...stepArguments });
  }
  assert.deepEqual(
    seen.map(([name]) => name),
    ['main', 'with_tax', 'with_tax', 'main'],
  );
  assert.deepEqual(
    seen.slice(2).map(([, value]) => value),
    ['8', '48'],
  );
}

function breakpointsAt(source, ...marks) {
  const lines = marks.map((mark) => lineOf(source, mark));
  return { source: { path: fixture(source) }, lines, breakpoints: lines.map((line) => ({ line })) };
}

/** The thread that Helix would step, after the messages so far. Its handlers keep to these rules. */
function threadOfHelix({ messages }) {
  let [current, isActive] = [undefined, false];
  for (const { event, command, body } of messages) {
    if (event === 'thread') current = body.threadId;
    if (/^(continue|next|stepIn|stepOut)$/.test(command)) current = undefined;
    if (event === 'continued' && body.threadId === current) current = undefined;
    if (event === 'stopped' && isActive) current ??= body.threadId;
    isActive ||= event === 'stopped';
  }
  return current;
}

async function helix(source, breakpoints) {
  const client = newClient();
  await client.initialize({
    ...COMMON,
    clientID: 'hx',
    supportsInvalidatedEvent: false,
    supportsVariablePaging: false,
  });
  await client.request('launch', { program: compile(source), cwd: dirname(compile(source)), localsSummary: true });
  await client.event('initialized');
  await client.request('setBreakpoints', { ...breakpoints, lines: undefined, sourceModified: false });
  await client.request('configurationDone', null);
  return client;
}

describe('other editors', () => {
  it('serves Neovim with nvim-dap', async () => {
    const client = newClient();
    await client.initialize({ ...MODERN, clientID: 'neovim', adapterID: 'nvim-dap', supportsVariableType: true });
    await client.start({ type: 'scopewalk', request: 'launch', name: 'app', program: compile(TILL) }, async () => {
      await client.request('setBreakpoints', { ...breakpointsAt(TILL, 'call'), sourceModified: false });
      await client.request('setExceptionBreakpoints', { filters: ['rust_panic'] });
    });
    await walk(client, { granularity: 'statement' }, { startFrame: 0 });
    await client.request('terminate', {});
    await client.event('terminated');
  });

  it('serves Emacs with dape, which answers each `terminated` with a `terminate`', async () => {
    const program = compile(TILL);
    const client = newClient(undefined, { cwd: dirname(program) });
    await client.initialize({ ...MODERN, clientID: 'dape', supportsArgsCanBeInterpretedByShell: true });
    await client.start({ type: 'scopewalk', request: 'launch', program: basename(program) }, async () => {
      await client.request('setExceptionBreakpoints', { filters: ['rust_panic'] });
      await client.request('threads');
      await client.request('setBreakpoints', breakpointsAt(TILL, 'call'));
      await client.request('setFunctionBreakpoints', { breakpoints: [] });
      await client.request('setDataBreakpoints', { breakpoints: [] });
    });
    await walk(client, { granularity: 'line' }, { startFrame: 0, levels: 1 });
    await client.request('terminate');
    await client.event('terminated');
    await client.request('terminate');
    await client.close();
    assert.equal(client.events('terminated').length, 1);
  });

  it('serves Helix', async () => {
    const client = await helix(TILL, breakpointsAt(TILL, 'call'));
    await walk(client);
    await client.request('terminate', { restart: false });
    await client.event('terminated');
    await client.request('disconnect', { restart: false });
  });

  it('has Helix step the thread that stopped, whichever threads came and went', async () => {
    const single = await helix(TILL, breakpointsAt(TILL, 'call'));
    assert.equal((await single.stopped()).threadId, threadOfHelix(single));
    const client = await helix(DEPOT, breakpointsAt(DEPOT, 'open', 'visited'));
    assert.equal((await client.stopped()).threadId, threadOfHelix(client));
    assert.equal((await client.run('continue')).threadId, threadOfHelix(client));
  });
});
