// The tests of scopes, values and thread-locals again, on each of the other targets.
const assert = require('node:assert/strict');
const { stoppedAt, textOf } = require('../support/sessions');
const { useTarget } = require('../support/targets');
const { needs, needsToAttach } = require('../support/tools');
const { LIBRARIES } = require('../values/support');

const FILES = [
  'values/c',
  'values/classes',
  'values/cpp-library',
  'values/optimized',
  'values/rust',
  'thread-local/dlopen',
  'thread-local/languages',
  'thread-local/start-up',
];

/** What has a target of its own, or only varies the compiler or the linker. */
const REPEATS = /in a core file|clang|libc\+\+|lld|mold|gold|-gdwarf-4/i;

/** Ends the title of a test that changes or resumes the program. What a core file does instead is asserted below. */
const LIVE = /\(live process\)$/;

function prune(suite, patterns) {
  const isKept = ({ title }) => !patterns.some((pattern) => pattern.test(title));
  suite.suites = suite.suites.filter(isKept);
  suite.tests = suite.tests.filter(isKept);
  for (const inner of suite.suites) prune(inner, patterns);
}

for (const [target, files] of Object.entries({ attach: FILES, core: FILES, remote: [...FILES, 'adapter/scopes'] })) {
  const suite = describe(`on the ${target} target:`, () => {
    useTarget(target);
    before(function () {
      if (target !== 'remote') needsToAttach(this);
      if (target === 'core') needs(this, 'gdb');
    });
    for (const file of files) {
      const path = require.resolve(`../${file}.test.js`);
      delete require.cache[path];
      require(path);
      delete require.cache[path];
    }
  });
  prune(suite, target === 'core' ? [REPEATS, LIVE] : [REPEATS]);
}

/** A fixture, a mark and the options to compile it with; then each place to assign to, with its new value. */
const ASSIGNMENTS = [
  [['values/basics.c', 'ready', { compiler: 'gcc', flags: ['-w'] }], { 'packet.delta': '-16', 'packet.high': '0' }],
  [['values/classes.cpp', 'ready', { compiler: 'g++', flags: ['-std=c++20', '-w'] }], { alias: '8' }],
  [
    ['values/library.cpp', 'ready', LIBRARIES['libstdc++ and GCC'].options],
    { 'numbers[1]': '20', 'bits[2]': 'true', 'ages["bob"]': '42', large: 'small', counter: '12', nothing: '4' },
  ],
  [['values/optimized.c', 'pieces', { flags: ['-O2', '-gdwarf-5'] }], { 'pair.second': '11' }],
  [['values/library.rs', 'ready', { compiler: 'rustc' }], { COUNTER: '7' }],
  [['thread-local/dropped.c', 'end'], { kept: '42' }],
];

describe('a core file', () => {
  useTarget('core');

  for (const [[source, mark, options], assignments] of ASSIGNMENTS) {
    it(`refuses to run ${source} or to assign to its variables, and keeps their values`, async function () {
      needs(this, 'gdb', options?.compiler ?? 'gcc');
      needsToAttach(this);
      const session = await stoppedAt(source, mark, options);
      for (const [place, value] of Object.entries(assignments)) {
        const before = await textOf(session, place);
        await assert.rejects(session.evaluate(`${place} = ${value}`), /needs a live process/, place);
        assert.equal(await textOf(session, place), before, place);
      }
      await assert.rejects(async () => session.resume(), /needs a live process/);
    });
  }
});
