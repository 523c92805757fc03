const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { isUserCode } = require('scopewalk');
const { at, fixture } = require('../support/fixtures');
const { launch, textOf } = require('../support/sessions');
const { localsOf, textsOf } = require('../values/support');

/** A fixture and one build of it. `start` is the words of the command line, then a mark, and perhaps a condition. */
function programOf(source, build) {
  const lines = readFileSync(fixture(source), 'utf8').split('\n');
  const markOf = (frame) => {
    const { symtab, line } = frame.findSal();
    return (symtab?.fullname() === fixture(source) && /@([\w-]+)$/.exec(lines[line - 1])?.[1]) || String(frame);
  };

  async function stopAt(start, config, hooks) {
    const [, args, mark, condition] = /^(.*) @([\w-]+)(?: if (.*))?$/.exec(start);
    const session = await launch(build(), { args: args.split(' '), ...config }, hooks);
    const breakpoint = session.setBreakpoint(at(source, mark), { condition });
    assert.equal((await session.resume()).reason, 'breakpoint', start);
    breakpoint.delete();
    return session;
  }

  /** Each row is an action, the mark that it must end on, and `expression=text` for what must hold there. */
  async function follow(session, ...rows) {
    let stop;
    for (const row of rows) {
      const [action, mark, ...checks] = row.split(' ');
      stop = await session[action]();
      // Clang has code for the brace that closes a block.
      if (markOf(session.selectedFrame) === 'brace') stop = await session[action]();
      assert.equal(stop.reason, 'step', row);
      assert.equal(markOf(session.selectedFrame), mark, row);
      for (const [expression, text] of checks.map((check) => check.split('=')))
        assert.equal(await textOf(session, expression), text, row);
    }
    return stop;
  }

  /** How often each breakpoint stops a whole run. A location is `@mark`, or a function's name. */
  async function countStops(args, locations) {
    const session = await launch(build(), { args: args.split(' ') });
    const set = (location) => session.setBreakpoint(location[0] === '@' ? at(source, location.slice(1)) : location);
    const breakpoints = locations.map((location) => [location, set(location)]);
    while ((await session.resume()).reason !== 'exited');
    return Object.fromEntries(breakpoints.map(([location, { hitCount }]) => [location, hitCount]));
  }

  /** The user's frames, each as its name and its mark. */
  function ownStack(session) {
    const frames = [...session.selectedThread.frames()].filter((frame) => isUserCode(frame.function?.body));
    return frames.map((frame) => `${frame.name} @${markOf(frame)}`);
  }

  return {
    stopAt,
    follow,
    markOf,
    ownStack,
    walk: async (start, ...rows) => follow(await stopAt(start), ...rows),
    assertStops: async (args, expected) => assert.deepEqual(await countStops(args, Object.keys(expected)), expected),
  };
}

/** The text of each variable that a frame lists, in order. Unlike in an object, one that is listed twice shows. */
function listed(frame) {
  return localsOf(frame).flatMap((row) => Object.entries(textsOf([row])).map((entry) => entry.join(' = ')));
}

module.exports = { listed, programOf };
