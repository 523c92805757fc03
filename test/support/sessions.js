// Sessions and programs of the library, closed when the test ends.
const assert = require('node:assert/strict');
const scopewalk = require('scopewalk');
const { at, compile } = require('./fixtures');
const { afterTest } = require('./hooks');

async function launch(program, config = {}, hooks = {}) {
  const session = await scopewalk.launch({ program, ...config }, hooks);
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

/** The text of an expression's value in the selected frame. */
async function textOf(session, expression) {
  return String(await session.evaluate(expression));
}

module.exports = { launch, openProgram, runTo, stoppedAt, textOf };
