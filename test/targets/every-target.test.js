// The tests of scopes, values and thread-locals again, on each of the other targets.
const { useTarget } = require('../support/targets');
const { needs, needsToAttach } = require('../support/tools');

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

function prune(suite, adapt) {
  suite.suites = suite.suites.filter(({ title }) => !REPEATS.test(title));
  suite.tests = suite.tests.filter(({ title }) => !REPEATS.test(title));
  for (const test of suite.tests) test.fn = adapt(test.fn);
  for (const inner of suite.suites) prune(inner, adapt);
}

/** A test that changes the program ends there on a core, with the refusal as its right result. */
function upToRefusal(body) {
  return async function () {
    try {
      await body.call(this);
    } catch (error) {
      // In a table of expressions, all that come before the refusal must be right.
      const { actual, expected, message } = error;
      const key = actual instanceof Object && Object.keys(actual).find((name) => actual[name] !== expected?.[name]);
      if (!String(key ? actual[key] : message).includes('needs a live process')) throw error;
    }
  };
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
  prune(suite, target === 'core' ? upToRefusal : (body) => body);
}
