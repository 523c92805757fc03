// The npm package, installed into a project outside the checkout. test/extension/package.test.js has the .vsix.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } = require('node:fs');
const { join, resolve } = require('node:path');
const { newClient } = require('../support/client');
const { at, compile, scratchFolder } = require('../support/fixtures');
const { needs } = require('../support/tools');

const ROOT = resolve(__dirname, '../..');
const NOT_NEEDED_TO_BUILD = ['.git', 'node_modules', 'dist', 'test'];

/** As in a user's shell: `npm test` has put its own settings into ours. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|GIT_)/.test(name)));
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

function tarball() {
  const folder = scratchFolder('tarball');
  run(ROOT, 'npm', 'pack', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

/** A repository of the files as they are now, committed or not. */
function gitUrl(context) {
  needs(context, 'git');
  const folder = scratchFolder('repository');
  for (const name of readdirSync(ROOT).filter((entry) => !NOT_NEEDED_TO_BUILD.includes(entry)))
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgSign=false'];
  for (const args of [['init'], ['add', '.'], ['commit', '--no-verify', '--message', 'Everything']])
    run(folder, 'git', ...settings.flatMap((setting) => ['-c', setting]), ...args);
  return `git+file://${folder}`;
}

for (const [title, source] of [
  ['the tarball', tarball],
  ['a Git URL', gitUrl],
]) {
  describe(`installed from ${title}`, () => {
    let [project, command, bare] = [];

    before(function () {
      // From Git, npm installs the tools and builds.
      this.timeout(600_000);
      project = scratchFolder('project');
      writeFileSync(join(project, 'package.json'), '{}');
      run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source(this));
      command = join(project, 'node_modules/.bin/scopewalk');
      const onlyNode = join(project, 'only-node');
      mkdirSync(onlyNode);
      symlinkSync(process.execPath, join(onlyNode, 'node'));
      bare = { cwd: project, env: { ...env, PATH: onlyNode } };
    });

    it('brings no other package along', () => {
      const packages = readdirSync(join(project, 'node_modules')).filter((name) => !name.startsWith('.'));
      assert.deepEqual(packages, ['scopewalk']);
    });

    it('debugs through the adapter, with nothing but Node on PATH', async () => {
      const client = newClient([command, 'dap'], bare);
      await client.start({ program: compile('shadow.c') }, () => client.breakAt('shadow.c', 'inner'));
      await client.stopped();
      assert.equal(await client.evaluate('x'), '"three"');
      await client.run('next');
      assert.equal(await client.evaluate('x'), '2.5');
    });

    it('shows thread-locals on the command line', () => {
      const args = ['run', '--json', '--break', at('threads.c', 'ready'), '--', compile('threads.c')];
      const { threads } = JSON.parse(execFileSync(command, args, bare).toString().split('\n')[0]);
      assert.deepEqual(
        threads.map(({ threadLocals }) => threadLocals[0].value),
        ['-1', '100', '200', '300'],
      );
    });

    it('is a library with types, and with the parts that load on first use', () => {
      const script = `
        import { disassemble, openProgram } from 'scopewalk';
        const program = await openProgram(process.argv[1]);
        const [{ pc }] = program.decodeLine('_Z5twicei');
        console.log(String(program.blockForPc(pc).function), disassemble(program, pc, 2).length);`;
      const source = join(project, 'main.cpp');
      writeFileSync(source, 'int twice(int n) { return 2 * n; }\nint main() { return twice(0); }\n');
      const args = ['--input-type=module', '-e', script, compile(source)];
      assert.equal(execFileSync('node', args, bare).toString(), 'twice(int) 2\n');
      const { types } = require(join(project, 'node_modules/scopewalk/package.json'));
      assert.match(readFileSync(join(project, 'node_modules/scopewalk', types), 'utf8'), /export/);
    });
  });
}

describe('the lock file', () => {
  it('names no registry, so that it installs from any mirror', () => {
    const { packages } = require('../../package-lock.json');
    assert.ok(packages['node_modules/esbuild'].integrity);
    assert.deepEqual(
      Object.keys(packages).filter((name) => packages[name].resolved),
      [],
    );
  });
});
