// The manifest, and the .vsix that is made from it.
const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const { existsSync, readFileSync, statSync } = require('node:fs');
const { join, resolve } = require('node:path');
const ts = require('typescript');
const { bin, contributes, icon, main } = require('../../package.json');
const { newClient } = require('../support/client');
const { compile, scratchFolder } = require('../support/fixtures');
const { needs } = require('../support/tools');

const ROOT = resolve(__dirname, '../..');
const [{ configurationAttributes, configurationSnippets }] = contributes.debuggers;

/** The keys of the engine's configuration types, as its published declarations have them. */
function engineKeys() {
  const path = join(ROOT, 'dist/types/src/index.d.ts');
  const program = ts.createProgram([path], { module: ts.ModuleKind.Preserve, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
  return exported.flatMap((symbol) => {
    const request = /^(Launch|Attach)Config$/.exec(symbol.name)?.[1].toLowerCase();
    const keys = request ? checker.getDeclaredTypeOfSymbol(symbol).getProperties() : [];
    return keys.map(({ name }) => [request, name]);
  });
}

describe('manifest', () => {
  it('has every key of the engine in its schema', () => {
    const keys = engineKeys();
    assert.ok(keys.some(([, key]) => key === 'stopOnEntry'));
    assert.deepEqual(
      keys.filter(([request, key]) => !configurationAttributes[request].properties[key]),
      [],
    );
  });

  it('uses only keys of the schema in its snippets', () => {
    for (const { body } of configurationSnippets) {
      const unknown = Object.keys(body).filter((key) => !configurationAttributes[body.request].properties[key]);
      assert.deepEqual(unknown, ['type', 'request', 'name']);
    }
  });
});

describe('.vsix', () => {
  let [vsix, root] = [];

  before(function () {
    needs(this, 'unzip');
    const folder = scratchFolder('vsix');
    [vsix, root] = [join(folder, 'scopewalk.vsix'), join(folder, 'extension')];
    execFileSync('npm', ['run', 'package', '--', '--out', vsix], { cwd: ROOT, stdio: 'pipe' });
    execFileSync('unzip', ['-q', vsix, '-d', folder]);
  });

  it('is small, and holds what the manifest names and the licences of its libraries', () => {
    assert.ok(statSync(vsix).size < 3_000_000);
    const media = contributes.walkthroughs.flatMap(({ steps }) => steps.map(({ media }) => media.markdown));
    const named = [
      main,
      icon,
      'changelog.md',
      bin.scopewalk,
      ...contributes.grammars.map(({ path }) => path),
      ...media,
    ];
    assert.deepEqual(
      named.filter((path) => !existsSync(join(root, path))),
      [],
    );
    const notices = readFileSync(join(root, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    for (const name of ['iced-x86', 'commander', 'vscode-languageclient'])
      assert.match(notices, new RegExp(`^${name} .*\n\n.`, 'm'));
  });

  it('has a page that needs no network, and a manual whose links lead to files that it holds', () => {
    const linksIn = (path) =>
      [...readFileSync(path, 'utf8').matchAll(/\]\(([^)#\s]+)[^)]*\)/g)].map(([, link]) => link);
    const onPage = linksIn(join(root, 'readme.md')).map((link) => link.split(',')[0]);
    assert.deepEqual(onPage, ['data:image/png;base64']);
    const docs = join(root, 'docs');
    const links = linksIn(join(docs, 'vscode.md'));
    assert.ok(links.includes('launching.md'));
    assert.deepEqual(
      links.filter((link) => !existsSync(join(docs, link))),
      [],
    );
  });

  it('debugs with no compiler or any other tool on PATH, when started as VS Code starts it', async () => {
    const command = [process.execPath, '-e', 'require(process.argv[1])', join(root, bin.scopewalk), 'dap'];
    const client = newClient(command, { cwd: root, env: { ...process.env, PATH: scratchFolder('empty') } });
    await client.start({ program: compile('shadow.c') }, () => client.breakAt('shadow.c', 'inner'));
    await client.stopped();
    assert.equal(await client.evaluate('x'), '"three"');
    await client.run('next');
    assert.equal(await client.evaluate('x'), '2.5');
  });

  it('does not load the language server for the debug adapter', () => {
    const script = 'process.on("exit", () => console.log(Object.keys(require.cache).join())); require(process.argv[1])';
    const loadedBy = (command) =>
      spawnSync(process.execPath, ['-e', script, join(root, bin.scopewalk), command], { encoding: 'utf8' }).stdout;
    assert.match(loadedBy('lsp'), /language-server/);
    assert.doesNotMatch(loadedBy('dap'), /language-server/);
  });
});
