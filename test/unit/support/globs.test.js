const assert = require('node:assert/strict');
const Module = require('node:module');
const { homedir } = require('node:os');
const { globList } = require('../../../src/support/globs');

describe('a list of globs', () => {
  // The engine loads picomatch from a bundle that the build makes, so here we lead it to the package itself.
  const resolve = Module._resolveFilename;
  before(() => {
    const picomatch = require.resolve('picomatch');
    Module._resolveFilename = (name, ...rest) => (name === './picomatch.js' ? picomatch : resolve(name, ...rest));
  });
  after(() => (Module._resolveFilename = resolve));

  for (const [what, globs, inside, outside] of [
    ['starts a relative glob from the folder', ['src/*.c'], '/app/src/a.c', '/other/src/a.c'],
    ['takes a folder for all that is in it', ['./vendor/'], '/app/vendor/.hidden/a.c', '/app/vendored/a.c'],
    ['takes a dot for the folder itself', ['.'], '/app/src/a.c', '/other/a.c'],
    ['matches a bare name anywhere', ['*.pb.cc'], '/other/deep/a.pb.cc', '/app/a.cc'],
    ['matches a leading ** anywhere', ['**/gen/*'], '/other/gen/a.c', '/other/general/a.c'],
    ['takes an absolute glob as it is', ['/usr/include'], '/usr/include/stdio.h', '/app/usr/include/stdio.h'],
    ['expands a tilde', ['~/lib'], `${homedir()}/lib/a.c`, '/app/~/lib/a.c'],
    ['takes parentheses literally', ['old (1)/*'], '/app/old (1)/a.c', '/app/old 1/a.c'],
    ['lets an exclusion win in any order', ['!vendor/ours', 'vendor'], '/app/vendor/a.c', '/app/vendor/ours/a.c'],
  ]) {
    it(what, () => assert.deepEqual([inside, outside].filter(globList(globs, '/app')), [inside]));
  }
});
