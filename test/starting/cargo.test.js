// A `cargo` launch against Cargo itself: the same program reports how each of them started it.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync, rmSync } = require('node:fs');
const { join } = require('node:path');
const { newClient } = require('../support/client');
const { fixture, lineOf } = require('../support/fixtures');
const { needs } = require('../support/tools');
const { folderWith, ranToEnd } = require('./support');

const REPORT = 'starting/report.rs';
const manifest = (name, more = '') => `[package]\nname = "${name}"\nversion = "1.4.0"\nedition = "2021"\n${more}`;

describe('a cargo launch', () => {
  let cwd, env;

  before(function () {
    needs(this, 'cargo');
    const source = readFileSync(fixture(REPORT), 'utf8');
    cwd = folderWith({
      'Cargo.toml': '[workspace]\nmembers = ["prices", "labels"]\nresolver = "2"\n',
      '.cargo/config.toml': '[env]\nSHOP = "north"\nSTOCK = { value = "stock.db", relative = true }\n',
      'prices/Cargo.toml': manifest('prices', 'default-run = "prices"\n'),
      'prices/build.rs': `fn main() {
        println!("cargo:rerun-if-changed=build.rs");
        println!("cargo:rustc-env=BUILT=yes");
        println!("cargo:rustc-link-search=native={}", std::env::var("OUT_DIR").unwrap());
      }`,
      'prices/src/main.rs': source,
      'prices/src/bin/other.rs': 'fn main() {}',
      'prices/tests/whole.rs': source,
      'labels/Cargo.toml': manifest('labels', '[lib]\nproc-macro = true\n'),
      'labels/src/lib.rs': source,
      'data/.env': 'SHOP=south\nSTOCK=file',
    });
    env = { REPORT: join(cwd, 'report.txt') };
  });

  function takeReport() {
    const lines = readFileSync(env.REPORT, 'utf8').split('\n');
    rmSync(env.REPORT);
    return lines;
  }

  for (const [line, cargosLine = line, filter] of [
    ['run -p prices one -- two'],
    ['build --workspace', 'run -p prices', { name: 'prices' }],
    ['test -p prices --test whole reports -- --exact'],
    ['test -p prices', 'test -p prices --test whole', { name: 'whole' }],
    ['test -p labels --lib'],
  ]) {
    it(`starts "${line}" with the folder, variables and arguments of "cargo ${cargosLine}"`, async () => {
      execFileSync('cargo', cargosLine.split(' '), { cwd, env: { ...process.env, ...env }, stdio: 'pipe' });
      const expected = takeReport();
      assert.ok(expected.includes('SHOP=north') && expected.includes('CARGO_PKG_VERSION=1.4.0'));
      await ranToEnd({ cwd, env, cargo: { args: line.split(' '), filter } });
      assert.deepEqual(takeReport(), expected);
    });
  }

  it("says that the project's own runner is not used, and only if there is one", async () => {
    const host = /^host: (.+)$/m.exec(execFileSync('cargo', ['-vV'], { encoding: 'utf8' }))[1];
    const variable = `CARGO_TARGET_${host.toUpperCase().replaceAll('-', '_')}_RUNNER`;
    for (const [setting, variables, expected] of [
      ['target.thumbv7m-none-eabi.runner="probe"', {}, undefined],
      [`target.${host}.runner=["env", "A=1"]`, {}, `"env A=1" (for ${host})`],
      ['target."cfg(unix)".runner="nice"', {}, '"nice" (for cfg(unix))'],
      [`target.${host}.runner="nice"`, { [variable]: 'env' }, `"env" (${variable})`],
    ]) {
      const client = newClient();
      const args = ['run', '-p', 'prices', '--bin', 'other', '--config', setting];
      await client.start({ cwd, cargo: { args, env: variables } });
      assert.equal(await client.exitCode(), 0);
      assert.equal(/Cargo's runner (.*) is not used/.exec(client.output('console'))?.[1], expected);
    }
  });

  it('gives the flags after "cargo rustc --" to the compiler', async () => {
    const cargo = ['rustc', '-p', 'prices', '--bin', 'other', '--', '--no-such-flag'];
    await assert.rejects(newClient().start({ cwd, cargo }), /could not be built: .*no-such-flag/);
  });

  it("stops in a procedural macro's test", async () => {
    const client = newClient();
    await client.start({ cwd, env, cargo: ['test', '-p', 'labels', '--lib'] }, () =>
      client.request('setBreakpoints', {
        source: { path: join(cwd, 'labels/src/lib.rs') },
        breakpoints: [{ line: lineOf(REPORT, 'report') }],
      }),
    );
    assert.match((await client.stopped()).frame.name, /labels::report$/);
  });

  it('lets envFile, env and a folder that was chosen for the test win', async () => {
    const cargo = { cwd, args: ['test', '-p', 'labels', '--lib'] };
    await ranToEnd({ cargo, cwd: join(cwd, 'data'), envFile: '.env', env: { ...env, STOCK: 'own' } });
    assert.deepEqual(
      takeReport().filter((line) => /^(SHOP=|STOCK=|folder )/.test(line)),
      ['SHOP=south', 'STOCK=own', `folder "${join(cwd, 'data')}"`],
    );
  });
});
