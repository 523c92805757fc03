// Sessions and programs of the library, closed when the test ends.
const assert = require('node:assert/strict');
const scopewalk = require('scopewalk');
const { at, compile } = require('./fixtures');
const { afterTest } = require('./hooks');
const { currentTarget, onTarget, transportConfig } = require('./targets');

function closedAfterTest(opened) {
  afterTest(() => opened.close());
  return opened;
}

/** Starts a program, and gives it as the target under test shows it. */
async function launch(program, config = {}, hooks = {}) {
  const session = closedAfterTest(await scopewalk.launch({ program, ...transportConfig(), ...config }, hooks));
  return onTarget(currentTarget(), session, (where, more) => attach({ ...config, ...where }, { ...hooks, ...more }));
}

async function attach(config, hooks) {
  return closedAfterTest(await scopewalk.attach(config, hooks));
}

async function openProgram(path, options) {
  return closedAfterTest(await scopewalk.openProgram(path, options));
}

/** Runs on to a mark in a fixture, and leaves no breakpoint there. */
function runTo(session, source, mark) {
  const run = async (live) => {
    const breakpoint = live.setBreakpoint(at(source, mark));
    const stop = await live.resume();
    assert.equal(stop.reason, 'breakpoint', breakpoint.message ?? `The program did not stop at @${mark}.`);
    breakpoint.delete();
    return stop;
  };
  return session.whileAlive ? session.whileAlive(run) : run(session);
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

module.exports = { attach, launch, openProgram, runTo, stoppedAt, textOf };
