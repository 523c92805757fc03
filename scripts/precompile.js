// Leaves V8's compiled form beside each bundle that is named. It changes V8's flags, so it has a process of its own.
const { resolve } = require('node:path');
const { setFlagsFromString } = require('node:v8');
const { buildSync } = require('esbuild');

const [{ text }] = buildSync({
  entryPoints: ['src/support/compiled-code.ts'],
  bundle: true,
  platform: 'node',
  write: false,
}).outputFiles;
const loader = {};
new Function('module', 'require', text)(loader, require);

function eagerly(compile) {
  setFlagsFromString('--no-lazy');
  const script = compile();
  // V8 takes compiled code only under the flags with which it was saved.
  setFlagsFromString('--lazy');
  return script;
}

for (const path of process.argv.slice(2)) loader.exports.precompile(resolve(path), eagerly);
