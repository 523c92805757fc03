// The oracle is the same program with the words for waiting taken out. Seeded walks must go the same way through both.
const assert = require('node:assert/strict');
const { cpSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { seed: coreOf } = require('../fuzz/seeds');
const { compile, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { attach, launch, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { seeded } = require('../toolchains/random');
const { localsOf } = require('../values/support');

const SEEDS = Number(process.env.ASYNC_WALKS ?? 3);
const ACTIONS = ['next', 'next', 'stepIn', 'stepIn', 'stepIn', 'stepOut'];

const withoutRust = (text) => text.replace(/async |\.await/g, '').replace('::run(', '::run_plain(');
const withoutCpp = (text) => text.replace(/co_await |co_/g, '').replace(/^Task/gm, 'int');

const BUILDS = [
  ['rustc', 'walk.rs', [], withoutRust],
  ['g++', 'walk.cpp', ['-std=c++20'], withoutCpp],
  ['clang++-22', 'walk.cpp', ['-std=c++20'], withoutCpp],
];

function straightCopy(name, straighten) {
  const folder = scratchFolder('straight');
  cpSync(fixture('async/walk'), folder, { recursive: true });
  const path = join(folder, name);
  writeFileSync(path, straighten(readFileSync(path, 'utf8')));
  return path;
}

/** The line of a frame, and the variables that have been initialised and are still known. */
function describeFrame(frame) {
  const { line } = frame.findSal();
  const known = localsOf(frame).filter(({ value }) => value.symbol.line !== line && !value.error);
  return { line, variables: Object.fromEntries(known.map(({ name, value }) => [name, String(value)])) };
}

/** The user's frames at each stop of the second of three tasks. Compilers differ in which braces have code. */
async function walk(source, options, seed) {
  const session = await launch(compile(source, options), { libraryCode: ['**/executor.*'] });
  const lines = readFileSync(source, 'utf8').split('\n');
  const lineHere = () => session.selectedFrame.findSal().line;
  const breakpoint = session.setBreakpoint(`${source}:${lineOf(source, 'start')}`, { condition: 'id == 2' });
  await session.resume();
  breakpoint.delete();
  const random = seeded(seed);
  const stops = [];
  while (lineHere() !== lineOf(source, 'end')) {
    const frames = [...session.selectedThread.frames()];
    const own = frames.slice(0, frames.findIndex(({ name }) => /root/.test(name)) + 1);
    const chosen = ACTIONS[random.below(ACTIONS.length)];
    const action = chosen === 'stepOut' && own.length === 1 ? 'stepIn' : chosen;
    stops.push({ action, frames: own.map(describeFrame) });
    assert.equal((await session[action]()).reason, 'step');
    while (lines[lineHere() - 1].trim().startsWith('}')) await session.next();
  }
  await session.close();
  return stops;
}

describe('async code, beside the same code without awaits', () => {
  for (const [compiler, name, flags, straighten] of BUILDS) {
    it(`has the same steps, stacks and values with ${compiler}`, async function () {
      needs(this, compiler);
      const straight = straightCopy(name, straighten);
      for (let seed = 1; seed <= SEEDS; seed++) {
        const expected = await walk(straight, { compiler, flags }, seed);
        const actual = await walk(fixture(`async/walk/${name}`), { compiler, flags }, seed);
        const linesOf = (stops) => stops.map(({ action, frames }) => `${frames.map(({ line }) => line)} ${action}`);
        assert.ok(expected.length > 10);
        assert.deepEqual(linesOf(actual), linesOf(expected), `seed ${seed}`);
        for (const [index, { frames }] of actual.entries()) {
          for (const [level, { line, variables }] of frames.entries()) {
            const plain = expected[index].frames[level].variables;
            assert.deepEqual({ ...plain, ...variables }, plain, `seed ${seed}, line ${line}`);
            assert.ok(variables.id === '2' || 'number' in variables, `seed ${seed}, line ${line}`);
          }
        }
      }
    });
  }
});

describe('a core file of a C++ coroutine', () => {
  it('has the awaiters, and their variables', async function () {
    needs(this, 'gdb');
    const { program, core } = coreOf('coroutines');
    const session = await attach({ program, coreFile: core });
    const frames = [...session.selectedThread.frames()].slice(0, 3);
    assert.deepEqual(
      frames.map(({ name }) => name),
      ['leaf(int, int)', 'branch(int, int)', 'root(int)'],
    );
    frames[2].select();
    assert.equal(await textOf(session, 'before'), '101');
  });
});
