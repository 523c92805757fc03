// Builds dist/. The libraries are bundled into it, so the package and the extension need nothing else installed.
const { spawnSync } = require('node:child_process');
const { chmodSync, copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const esbuild = require('esbuild');
const { helperSources } = require('./helper-sources');
const { writeNotices } = require('./notices');
const { rehearse } = require('./rehearse');

/** WebAssembly, which is loaded on first use. */
const COPIED = {
  'demangle.wasm': 'gecko-profiler-demangle/index_bg.wasm',
  'iced_x86_bg.wasm': 'iced-x86/iced_x86_bg.wasm',
};
const XZ_BUNDLE = 'node_modules/xz-decompress/dist/package/xz-decompress.js';

function helper() {
  mkdirSync('dist', { recursive: true });
  const compiler = process.env.CC ?? 'cc';
  const flags = [
    '-std=gnu11',
    '-D_GNU_SOURCE',
    '-O2',
    '-s',
    '-Wall',
    '-Wextra',
    ...(process.env.CI ? ['-Werror'] : []),
  ];
  const args = [...flags, '-o', 'dist/scopewalk-helper', ...helperSources(compiler)];
  // A static helper runs on any Linux, but not every toolchain has a static C library.
  if (spawnSync(compiler, ['-static', ...args]).status === 0) return;
  const { status } = spawnSync(compiler, args, { stdio: 'inherit' });
  if (status !== 0) throw new Error('The ptrace helper did not compile.');
}

/** The command shares the library's bundle, so that a user's script and the adapter see the same classes. */
const sharedEngine = {
  name: 'shared-engine',
  setup: (build) => build.onResolve({ filter: /\/src\/index$/ }, () => ({ path: './index.js', external: true })),
};

/** See the file itself. It is loaded on first use. */
const separateImport = {
  name: 'separate-import',
  setup(build) {
    build.onResolve({ filter: /\/import-module$/ }, () => ({ path: 'import-module', namespace: 'apart' }));
    build.onResolve({ filter: /./, namespace: 'apart' }, ({ path }) => ({ path, external: true }));
    build.onLoad({ filter: /./, namespace: 'apart' }, () => ({
      contents: "export const importModule = (path) => require('./import-module.js').importModule(path);",
    }));
  },
};

/** Node takes milliseconds to load each of these, and few sessions use them. Only their functions can be imported. */
const lazyBuiltIns = {
  name: 'lazy-built-ins',
  setup(build) {
    build.onResolve({ filter: /^node:(crypto|readline|fs\/promises)$/ }, ({ path, namespace }) =>
      namespace === 'lazy' ? { path, external: true } : { path, namespace: 'lazy' },
    );
    build.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      contents: Object.entries(require(path))
        .filter(([name, value]) => typeof value === 'function' && /^[a-z]/.test(name))
        .map(([name]) => `export const ${name} = (...args) => require('${path}').${name}(...args);`)
        .join('\n'),
    }));
  },
};

/** The names of the disassembler's 4,900 encodings, which we never ask for, take half of its time to load. */
const withoutEncodingNames = {
  name: 'without-encoding-names',
  setup: (build) =>
    build.onLoad({ filter: /iced_x86\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/^module\.exports\.Code = Object\.freeze\(\{[^]*?\}\);$/m, ''),
    })),
};

async function bundles() {
  const bundle = (entry, name, options) =>
    esbuild.build({
      entryPoints: [entry],
      outfile: `dist/${name}.js`,
      bundle: true,
      platform: 'node',
      target: 'node20',
      logLevel: 'warning',
      metafile: true,
      ...options,
    });
  const inject = ['scripts/quick-clock.mjs'];
  const results = await Promise.all([
    bundle('src/index.ts', 'index', { plugins: [separateImport, lazyBuiltIns], inject }),
    bundle('src/support/import-module.ts', 'import-module'),
    bundle('src/symtab/loading/worker.ts', 'worker'),
    bundle('adapter/launcher.ts', 'scopewalk', { banner: { js: '#!/usr/bin/env node' } }),
    bundle('adapter/main.ts', 'command', { plugins: [sharedEngine, lazyBuiltIns] }),
    bundle('adapter/dap/server.ts', 'debug-adapter', { plugins: [sharedEngine, lazyBuiltIns], inject }),
    bundle('adapter/lsp/server.ts', 'language-server', { plugins: [sharedEngine] }),
    bundle('node_modules/iced-x86/iced_x86.js', 'iced_x86', { minify: true, plugins: [withoutEncodingNames] }),
    bundle('node_modules/picomatch/index.js', 'picomatch'),
    bundle('node_modules/@rgrove/parse-xml/dist/index.js', 'parse-xml'),
    // The CommonJS build of jsonc-parser hides its imports from a bundler.
    bundle('client/extension.ts', 'extension', {
      external: ['vscode'],
      alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    }),
  ]);
  await bundle('client/main.ts', 'main', {
    define: { LIBRARY_EXPORTS: JSON.stringify(Object.keys(require('../dist/index.js'))) },
    // For `import`, Node finds a CommonJS module's names by reading its text. This line points it to the library's.
    footer: { js: "0 && (module.exports = require('./index.js'));" },
  });
  chmodSync('dist/scopewalk.js', 0o755);
  for (const [name, source] of Object.entries(COPIED)) copyFileSync(join('node_modules', source), join('dist', name));
  copyXzDecoder();
  const bundled = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  writeNotices([...bundled, XZ_BUNDLE, ...Object.values(COPIED).map((source) => join('node_modules', source))]);
  await precompile(['index', 'command', 'debug-adapter'].map((name) => `dist/${name}.js`));
  declarations();
}

/** The package has its WebAssembly only as text within its bundle. */
function copyXzDecoder() {
  const [, base64] = /data:application\/wasm;base64,([^"]+)/.exec(readFileSync(XZ_BUNDLE, 'utf8'));
  writeFileSync('dist/xz.wasm', Buffer.from(base64, 'base64'));
}

/** esbuild leaves other characters in comments and regular expressions, and one of them doubles the text in memory. */
function keepToAscii(path) {
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(/[\u0080-\uffff]/g, escape));
}

async function precompile(paths) {
  paths.forEach(keepToAscii);
  for (const path of paths) rmSync(`${path}.v8-${process.versions.v8}`, { force: true });
  const cache = mkdtempSync(join(tmpdir(), 'scopewalk-build-'));
  try {
    // Without a rehearsal every function is compiled, which works as well and starts a little later.
    await rehearse(cache).catch(() => rmSync(cache, { recursive: true }));
    const options = { stdio: 'inherit', env: { ...process.env, XDG_CACHE_HOME: cache } };
    const { status } = spawnSync(process.execPath, [require.resolve('./precompile'), ...paths], options);
    if (status !== 0) throw new Error('The bundles could not be compiled.');
  } finally {
    rmSync(cache, { recursive: true, force: true });
  }
}

function declarations() {
  rmSync('dist/types', { recursive: true, force: true });
  const flags = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly', '--stripInternal'];
  const tsc = require.resolve('typescript/bin/tsc');
  const { status } = spawnSync(process.execPath, [tsc, ...flags, '--outDir', 'dist/types'], { stdio: 'inherit' });
  if (status !== 0) throw new Error('The type declarations could not be written.');
  for (const folder of ['adapter', 'client']) rmSync(join('dist/types', folder), { recursive: true, force: true });
}

module.exports = { helper, bundles };
