// Sessions and programs of the library, closed when the test ends.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const scopewalk = require('scopewalk');
const { gcore } = require('./cores');
const { at, compile } = require('./fixtures');
const { afterTest } = require('./hooks');
const { isGone, statusOf, until } = require('./processes');

async function launch(program, config = {}, hooks = {}) {
  const session = await scopewalk.launch({ program, ...config }, hooks);
  afterTest(() => session.close());
  return session;
}

async function attach(config, hooks) {
  const session = await scopewalk.attach(config, hooks);
  afterTest(() => session.close());
  return session;
}

async function openProgram(path, options) {
  const program = await scopewalk.openProgram(path, options);
  afterTest(() => program.close());
  return program;
}

/** Runs on to a mark in a fixture, and leaves no breakpoint there. */
async function runTo(session, source, mark) {
  const breakpoint = session.setBreakpoint(at(source, mark));
  const stop = await session.resume();
  assert.equal(stop.reason, 'breakpoint', breakpoint.message ?? `The program did not stop at @${mark}.`);
  breakpoint.delete();
  return stop;
}

/** Compiles a fixture with `options`, and runs it to a mark. */
async function stoppedAt(source, mark, options, config) {
  const session = await launch(compile(source, options), config);
  await runTo(session, source, mark);
  return session;
}

/** As `stoppedAt`, and then seen through another kind of target: `attach`, `core` or `remote`. */
async function stoppedOn(target, source, mark, options, config) {
  const isRemote = target === 'remote';
  const session = await launch(compile(source, options), {
    ...config,
    ...(isRemote && { pipeTransport: { pipeProgram: 'sh', pipeArgs: ['-c'] } }),
  });
  const { thread } = await runTo(session, source, mark);
  return isRemote ? session : moveTo(target, session, thread, config);
}

/** Lets go of a stopped program in such a way that no thread runs any further. */
async function moveTo(target, session, { id }, config) {
  const { pid } = session;
  const program = session.program.objfiles[0].filename;
  const threads = session.threads.map((thread) => thread.id);
  execFileSync(compile('targets/stop-threads.c'), [pid, ...threads].map(String));
  await session.close({ kill: false });
  afterTest(() => void (isGone(pid) || process.kill(pid, 'SIGKILL')));
  await until(() => threads.every((thread) => statusOf(thread, 'State') === 'T'));
  const moved = await attach(
    { ...config, ...(target === 'core' ? { program, coreFile: gcore(pid) } : { pid }) },
    { isForked: true },
  );
  moved.thread(id).select();
  return moved;
}

/** The text of an expression's value in the selected frame. */
async function textOf(session, expression) {
  return String(await session.evaluate(expression));
}

module.exports = { attach, launch, openProgram, runTo, stoppedAt, stoppedOn, textOf };
