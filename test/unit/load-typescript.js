// Lets a unit test `require` one module of the source, with no build. Types are dropped, not checked.
const { readFileSync } = require('node:fs');
const Module = require('node:module');
const { transformSync } = require('esbuild');
const { compilerOptions } = require('../../tsconfig.json');

require.extensions['.ts'] = (module, path) => {
  const options = { loader: 'ts', format: 'cjs', target: 'node20', sourcefile: path, tsconfigRaw: { compilerOptions } };
  module._compile(transformSync(readFileSync(path, 'utf8'), options).code, path);
};

// The build puts these packages beside the bundle, where the source expects them.
const PACKAGES = { './iced_x86.js': 'iced-x86', './picomatch.js': 'picomatch' };
const resolveFilename = Module._resolveFilename;
Module._resolveFilename = (request, parent, ...rest) => {
  const isReplaced = Object.hasOwn(PACKAGES, request) && parent.filename.endsWith('.ts');
  return resolveFilename(isReplaced ? PACKAGES[request] : request, parent, ...rest);
};
