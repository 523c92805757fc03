// The library as a user's project sees it.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } = require('node:fs');
const { join, resolve } = require('node:path');
const scopewalk = require('scopewalk');
const manifest = require('../../package.json');
const { at, compile, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { launch, runTo } = require('../support/sessions');
const { SYMBOLS, symbolsProgram } = require('./support');

const ROOT = resolve(__dirname, '../..');

/** A project that has installed the package. */
function project() {
  const folder = scratchFolder('project');
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/scopewalk'));
  symlinkSync(join(ROOT, 'node_modules/@types'), join(folder, 'node_modules/@types'));
  return folder;
}

function node(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  assert.equal(status, 0, stdout + stderr);
  return stdout.trimEnd().split('\n');
}

function example(name, ...args) {
  return node(ROOT, join('examples/scripts', name), ...args);
}

describe('the package', () => {
  it('gives import and require the same exports', () => {
    const source = `
      import * as imported from 'scopewalk';
      import { createRequire } from 'node:module';
      const required = createRequire(process.cwd() + '/')('scopewalk');
      console.log(Object.keys(required).filter((name) => imported[name] === required[name]).join());`;
    assert.deepEqual(node(project(), '--input-type=module', '-e', source), [Object.keys(scopewalk).join()]);
  });

  it('loads by the path of a checkout', () => {
    const source = `
      import * as imported from ${JSON.stringify(join(ROOT, manifest.main))};
      import { createRequire } from 'node:module';
      const require = createRequire(process.cwd() + '/');
      const [byPath, byName] = [require(${JSON.stringify(ROOT)}), require('scopewalk')];
      console.log(Object.keys(byPath).filter((name) => byPath[name] === byName[name] && imported[name] === byName[name]).join());`;
    assert.deepEqual(node(project(), '--input-type=module', '-e', source), [Object.keys(scopewalk).join()]);
  });

  it("gives the extension host the extension's entry points without loading the engine", () => {
    const source = `
      const extension = { activate() {}, deactivate() {} };
      require.cache[${JSON.stringify(join(ROOT, 'dist/extension.js'))}] = { loaded: true, exports: extension };
      const main = require(${JSON.stringify(ROOT)});
      console.log(main.activate === extension.activate, main.deactivate === extension.deactivate);
      console.log(Object.keys(require.cache).map((path) => require('node:path').basename(path)).join());`;
    assert.deepEqual(node(ROOT, '-e', source), ['true true', 'extension.js,main.js']);
  });

  it('has declarations that compile under strict TypeScript, by import and by require', () => {
    const folder = project();
    copyFileSync(fixture('library/consumer.mts'), join(folder, 'consumer.mts'));
    writeFileSync(
      join(folder, 'consumer.cts'),
      "import s = require('scopewalk');\nexport = s.openProgram('a.out').then((p) => p.objfiles);",
    );
    const flags = [
      '--strict',

      '--noEmit',
      '--module',
      'node16',
      '--target',
      'es2022',
      '--lib',
      'es2022',
      '--types',
      'node',
    ];
    assert.deepEqual(node(folder, require.resolve('typescript/bin/tsc'), ...flags, 'consumer.mts', 'consumer.cts'), [
      '',
    ]);
  });

  it('runs the first example of its manual', () => {
    const folder = project();
    const [, code, printed] = /```js\n(.*?)```\s+```\n(.*?)\n```/s.exec(
      readFileSync(join(ROOT, 'docs/library.md'), 'utf8'),
    );
    writeFileSync(join(folder, 'example.mjs'), code);
    copyFileSync(symbolsProgram(), join(folder, 'symbols'));
    assert.deepEqual(node(folder, 'example.mjs'), printed.split('\n'));
  });
});

describe('the example scripts', () => {
  it('list shadowed variables', () => {
    const [middle, inner] = ['middle', 'declaration'].map((mark) => lineOf(SYMBOLS, mark));
    assert.deepEqual(example('shadowed.mjs', symbolsProgram()), [
      `${at(SYMBOLS, 'middle')}: level shadows the one at line ${lineOf(SYMBOLS, 'walk') + 2}`,
      `${fixture(SYMBOLS)}:${inner}: level shadows the one at line ${middle}`,
    ]);
  });

  it('rank inlined functions', () => {
    const lines = example('inlined.mjs', compile('library/optimized.c', { flags: ['-O2'] }));
    assert.match(lines.join('\n'), /^ +[1-9]\d* bytes +1 × twice$/);
  });

  it("print every thread's copy", () => {
    const sources = ['thread-local/threads.c', 'thread-local/linked.c'];
    const lines = example('per-thread.mjs', at(sources[0], 'ready'), 'counter', compile(sources));
    assert.deepEqual(
      lines.map((line) => line.split(': ')[1]),
      ['7', '8', '9'],
    );
  });

  it('log each stop, when named in "scripts"', async () => {
    const session = await launch(symbolsProgram(), { scripts: [join(ROOT, 'examples/scripts/log-stops.mjs')] });
    const logged = [];
    session.on('output', (_stream, text) => logged.push(text));
    await runTo(session, SYMBOLS, 'innermost');
    assert.match(
      logged.join(''),
      /^line \d+: level = 200\nline \d+: step = 0\nline \d+: level = 100\nwalk: steps = 1, .*level = 21\n$/,
    );
  });
});

describe('a module in "scripts"', () => {
  function script(name, source) {
    const path = join(scratchFolder('scripts'), name);
    writeFileSync(path, source);
    return path;
  }

  it('gets the live session before the program runs, and is waited for', async () => {
    const scripts = [
      script(
        'first.cjs',
        "module.exports = async (session) => { await new Promise(setImmediate); session.setBreakpoint('walk'); };",
      ),
      script('second.mjs', 'export default (session) => { session.counted = session.breakpoints.length; };'),
    ];
    const session = await launch(symbolsProgram(), { scripts });
    assert.equal(session.counted, 1);
    await session.resume();
    assert.equal(session.selectedFrame.function.name, 'walk');
  });

  it('fails the launch with its name if it is missing, exports no function, or throws', async () => {
    for (const [path, message] of [
      [join(scratchFolder('scripts'), 'absent.js'), /absent\.js, given in "scripts", failed/],
      [script('number.cjs', 'module.exports = 1;'), /number\.cjs.*not a function\.$/],
      [script('throws.mjs', 'export default () => { throw new Error("no luck"); };'), /throws\.mjs.*no luck\.$/],
    ]) {
      await assert.rejects(launch(symbolsProgram(), { scripts: [path] }), message);
    }
  });
});
