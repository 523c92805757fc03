const assert = require('node:assert/strict');
const { at, compile, lineOf } = require('../support/fixtures');
const { launch, stoppedAt, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');

const LOOPS = 'stepping/loops.c';
const INLINED = 'stepping/inlined.cpp';

/** Runs the program with a breakpoint on each mark, and compares how often each stops it. */
async function assertStops(source, options, expected) {
  const session = await launch(compile(source, options));
  const marks = new Map(Object.keys(expected).map((mark) => [session.setBreakpoint(at(source, mark)), mark]));
  const stops = Object.fromEntries([...marks.values()].map((mark) => [mark, 0]));
  for (let stop; (stop = await session.resume()).reason !== 'exited';) {
    for (const breakpoint of stop.breakpoints) stops[marks.get(breakpoint)]++;
  }
  assert.equal(session.lastStop.exitCode, 0);
  assert.deepEqual(stops, expected);
}

describe('a line breakpoint', () => {
  it('stops once at a Rust await, whether or not it suspends', async function () {
    needs(this, 'rustc');
    // The async block's line runs twice: to make the block, and as its body.
    await assertStops('stepping/awaits.rs', {}, { first: 5, ready: 1, suspends: 1, looped: 3, block: 2, tail: 1 });
  });

  it('stops once at a co_await', async function () {
    needs(this, 'clang++-22');
    for (const compiler of ['g++', 'clang++-22'])
      await assertStops('stepping/awaits.cpp', { compiler, flags: ['-std=c++20'] }, { first: 1, ready: 1, looped: 3 });
  });

  it('stops at the head of a Rust loop for each round, and for the end', async function () {
    needs(this, 'rustc');
    await assertStops('stepping/shelves.rs', {}, { head: 5, body: 4 });
  });

  for (const [cc, cxx] of [
    ['gcc', 'g++'],
    ['clang-22', 'clang++-22'],
  ]) {
    describe(`with ${cc}`, () => {
      before(function () {
        needs(this, cc, cxx);
      });

      it("stops each time that a loop's head is entered, and once for a statement of several lines", async () => {
        await assertStops(LOOPS, { compiler: cc }, { for: 5, while: 4, 'no-step': 4, spanning: 2, 'one-line': 1 });
      });

      it("tests its condition in each round of a loop's head", async () => {
        const session = await launch(compile(LOOPS, { compiler: cc }));
        session.setBreakpoint(at(LOOPS, 'while'), { condition: 'i != 3' });
        const seen = [];
        while ((await session.resume()).reason !== 'exited') seen.push(await textOf(session, 'i'));
        assert.deepEqual(seen, ['4', '2', '1']);
      });

      it('stops in each inlined copy, and on a line that is nothing but an inlined call', async () => {
        await assertStops(INLINED, { compiler: cxx }, { click: 3, first: 1, second: 1, third: 1 });
      });
    });
  }

  it("stops in an inlined function's frame where its statement starts before its code", async () => {
    const session = await stoppedAt(INLINED, 'sale', { flags: ['-O2'] });
    const frame = session.selectedFrame;
    assert.deepEqual(
      [frame.name, frame.findSal().line, frame.older.name],
      ['addSale(double)', lineOf(INLINED, 'sale'), 'main'],
    );
    assert.deepEqual([await textOf(session, 'amount'), await textOf(session, 'total')], ['2', '100']);
  });
});

describe('a function breakpoint', () => {
  it("is on the function's own line where that starts with an inlined call", async () => {
    const session = await launch(compile(INLINED, { flags: ['-O2'] }));
    assert.equal(session.setBreakpoint('ship').locations[0].line, lineOf(INLINED, 'ship'));
    await session.resume();
    assert.deepEqual(
      [session.selectedFrame.name, session.selectedFrame.findSal().line],
      ['ship(int)', lineOf(INLINED, 'ship')],
    );
    await session.stepIn();
    assert.equal(session.selectedFrame.findSal().line, lineOf(INLINED, 'announce'));
  });
});
