// Takes the adapter through a short session, so that V8 compiles the functions that sessions use, and no others. That
// is about a third of the engine, and loads much faster than all of it. An installed copy learns the same in its first
// run.
const { execFileSync, spawn } = require('node:child_process');
const { EventEmitter, once } = require('node:events');
const { readFileSync, statSync } = require('node:fs');
const { resolve } = require('node:path');

const SOURCE = resolve(__dirname, 'rehearsal.cpp');
const PROGRAM = resolve(__dirname, '../dist/.rehearsal');
const PATIENCE_MS = 60_000;

/** Speaks just enough DAP. Every wait fails if the adapter ends. */
function connect(adapter) {
  const messages = new EventEmitter();
  const ended = new AbortController();
  let [unread, seq] = ['', 0];
  adapter.on('close', () => ended.abort());
  adapter.stdin.on('error', () => ended.abort());
  adapter.stdout.setEncoding('latin1').on('data', (text) => {
    unread += text;
    for (let header; (header = /^Content-Length: (\d+)\r\n\r\n/.exec(unread));) {
      const end = header[0].length + Number(header[1]);
      if (end > unread.length) break;
      const message = JSON.parse(unread.slice(header[0].length, end));
      unread = unread.slice(end);
      messages.emit(message.event ?? message.command, message);
    }
  });
  const next = async (name) => (await once(messages, name, { signal: ended.signal }))[0];
  const request = async (command, args) => {
    const json = JSON.stringify({ seq: ++seq, type: 'request', command, arguments: args });
    adapter.stdin.write(`Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`);
    const { success, message, body } = await next(command);
    if (!success) throw new Error(message);
    return body;
  };
  return { request, until: async (event, ...asked) => (await Promise.all([next(event), request(...asked)]))[0].body };
}

async function debug({ request, until }) {
  const line = readFileSync(SOURCE, 'utf8').split('// @stop')[0].split('\n').length;
  await request('initialize', { adapterID: 'scopewalk' });
  await until('initialized', 'launch', { program: PROGRAM, localsSummary: true });
  await request('setBreakpoints', { source: { path: SOURCE }, breakpoints: [{ line }] });
  await request('setFunctionBreakpoints', { breakpoints: [{ name: 'count' }] });
  for (let threadId, commands = ['configurationDone', 'continue', 'next', 'next', 'next']; commands.length > 0;) {
    ({ threadId } = await until('stopped', commands.shift(), { threadId }));
    await request('threads');
    const { stackFrames } = await request('stackTrace', { threadId, levels: 20 });
    const { scopes } = await request('scopes', { frameId: stackFrames[0].id });
    await request('variables', { variablesReference: scopes[0].variablesReference });
  }
  await request('disconnect');
}

/** Leaves the compiled code in `cache`. It rejects where there is no C++ compiler, or where ptrace is refused. */
async function rehearse(cache) {
  if (!(statSync(PROGRAM, { throwIfNoEntry: false })?.mtimeMs > statSync(SOURCE).mtimeMs))
    execFileSync(process.env.CXX ?? 'c++', ['-g', '-pthread', '-o', PROGRAM, SOURCE], { stdio: 'ignore' });
  const adapter = spawn(process.execPath, [resolve(PROGRAM, '../scopewalk.js'), 'dap'], {
    env: { PATH: process.env.PATH, XDG_CACHE_HOME: cache },
    stdio: ['pipe', 'pipe', 'ignore'],
    timeout: PATIENCE_MS,
    killSignal: 'SIGKILL',
  });
  const closed = once(adapter, 'close');
  try {
    await debug(connect(adapter));
  } finally {
    adapter.stdin.end();
    await closed;
  }
}

module.exports = { rehearse };
