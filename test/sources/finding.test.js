// Builds whose recorded paths lead nowhere, with no sourceMap.
const assert = require('node:assert/strict');
const { appendFileSync, renameSync, rmSync } = require('node:fs');
const { join } = require('node:path');
const { compile, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { afterTest } = require('../support/hooks');
const { launch, openProgram } = require('../support/sessions');
const { needs } = require('../support/tools');
const { place, positionOf, run, write } = require('./support');

const POSTAGE = 'sources/postage.c';
const LIMITS = 'sources/limits.c';

/** A breakpoint in `path` must stop there; and the frame must find `path` when nobody has named it. */
async function assertFound(program, config, path, line, name) {
  const byLine = await launch(program, config);
  const breakpoint = byLine.setBreakpoint(`${path}:${line}`);
  assert.equal((await byLine.resume()).reason, 'breakpoint', breakpoint.message);
  assert.equal(positionOf(byLine), `${path}:${line}`);

  const byName = await launch(program, config);
  byName.setBreakpoint(name);
  await byName.resume();
  assert.equal(byName.selectedFrame.findSal().symtab.fullname(), path);
}

/** How to build ROOT/src/postage.c: in which folder, and with which arguments. */
const BUILDS = {
  'a prefix map to a dot, out of tree': (root) => ['build', [`-ffile-prefix-map=${root}=.`, `${root}/src/postage.c`]],
  'a prefix map to nothing': (root) => ['build', [`-ffile-prefix-map=${root}/=`, `${root}/src/postage.c`]],
  'a prefix map to another folder': (root) => ['build', [`-ffile-prefix-map=${root}=/ci/app`, '../src/postage.c']],
  'a prefix map that drops a folder': (root) => ['src', [`-ffile-prefix-map=${root}/src=.`, 'postage.c']],
  'a relative build folder': (root) => ['out/debug', [`-fdebug-prefix-map=${root}/out/debug=.`, '../../src/postage.c']],
  '/proc/self/cwd': () => ['.', ['src/postage.c'], '/proc/self/cwd'],
  '/proc/self/cwd, from a build folder': () => ['build', ['../src/postage.c'], '/proc/self/cwd'],
};

describe('finding sources', () => {
  const here = lineOf(POSTAGE, 'here');

  function built(compiler, how) {
    const root = scratchFolder();
    const [path, program] = [place(POSTAGE, join(root, 'src/postage.c')), join(root, 'program')];
    const [folder, args, pwd] = how(root);
    run(join(root, folder), compiler, ['-g', '-o', program, ...args], pwd);
    return { root, path, program };
  }

  for (const compiler of ['gcc', 'clang-22']) {
    for (const [title, how] of Object.entries(BUILDS)) {
      it(`with ${title} (${compiler})`, async function () {
        needs(this, compiler);
        const { root, path, program } = built(compiler, how);
        await assertFound(program, { cwd: root }, path, here, 'postage');
      });
    }

    it(`named by #line from another folder than the compiler's (${compiler})`, async function () {
      needs(this, compiler);
      const root = scratchFolder();
      const rules = write(join(root, 'rules/prices.rules'), 'discount:\n  saved = price / 10\n  price - saved\n');
      run(join(root, 'build'), compiler, ['-g', '-o', 'program', fixture('sources/generated.c')]);
      await assertFound(join(root, 'build/program'), { cwd: root }, rules, 3, 'discount');
    });
  }

  it('with a sourceMap that undoes a prefix map', async () => {
    const { root, program } = built('gcc', BUILDS['a prefix map to a dot, out of tree']);
    const elsewhere = scratchFolder();
    const path = place(POSTAGE, join(elsewhere, 'src/postage.c'));
    await assertFound(program, { cwd: root, sourceMap: { '.': elsewhere } }, path, here, 'postage');
  });

  it('of a project that has moved, and been added to', async () => {
    const { root } = built('gcc', () => ['build', ['../src/postage.c']]);
    const moved = join(scratchFolder(), 'moved');
    renameSync(root, moved);
    appendFileSync(join(moved, 'src/postage.c'), '// more\n');
    await assertFound(join(moved, 'program'), { cwd: moved }, join(moved, 'src/postage.c'), here, 'postage');
  });

  for (const to of ['', '/ci/app']) {
    it(`with --remap-path-prefix=ROOT=${to}`, async function () {
      needs(this, 'rustc');
      const root = scratchFolder();
      const path = place('sources/postage.rs', join(root, 'src/main.rs'));
      run(join(root, 'target'), 'rustc', ['-g', `--remap-path-prefix=${root}=${to}`, path]);
      await assertFound(
        join(root, 'target/main'),
        { cwd: root },
        path,
        lineOf('sources/postage.rs', 'here'),
        'postage',
      );
    });
  }

  it("of Rust's standard library, in the toolchain that has the same commit", async function () {
    needs(this, 'rustc');
    const program = compile('sources/postage.rs');
    const recordedOf = async () => {
      const opened = await openProgram(program);
      return opened.decodeLine('std::rt::lang_start')[0].symtab.fullname();
    };
    const [home, before] = [scratchFolder(), process.env.RUSTUP_HOME];
    process.env.RUSTUP_HOME = home;
    afterTest(() => (before === undefined ? delete process.env.RUSTUP_HOME : (process.env.RUSTUP_HOME = before)));
    const recorded = await recordedOf();
    const [, commit, file] = /^\/rustc\/(.{9})\w+\/(.*)/.exec(recorded) ?? [];
    // A distribution's rustc records the folder in which it has installed the sources, so there is nothing to find.
    if (!commit) {
      assert.match(recorded, /^\/usr\/|\/rustlib\//);
      this.test.title += ' (needs a rustc from rustup)';
      this.skip();
    }
    const install = (name, id) => {
      const rustlib = join(home, 'toolchains', name, 'lib/rustlib');
      write(join(rustlib, 'multirust-channel-manifest.toml'), `[pkg.rustc]\nversion = "1.0.0 (${id} 2015-05-13)"\n`);
      return write(join(rustlib, 'src/rust', file));
    };
    install('nightly', '000000000');
    assert.equal(await recordedOf(), recorded);
    const path = install('stable', commit);
    assert.equal(await recordedOf(), path);
  });

  it('but takes no other file for one that has been deleted from its build folder', async () => {
    const { root, path, program } = built('gcc', () => ['.', ['src/postage.c']]);
    rmSync(path);
    const other = place('sources/uses-units.c', join(scratchFolder(), 'src/postage.c'));
    const breakpoint = (await launch(program, { cwd: root })).setBreakpoint(`${other}:${here}`);
    assert.ok(breakpoint.message.includes(`built from ${path}, not from ${other}`));
  });

  it('but takes no other file of that name for one that is missing', async () => {
    const { root, path, program } = built('gcc', BUILDS['a prefix map to another folder']);
    rmSync(path);
    const other = place('sources/uses-units.c', join(root, 'tools/postage.c'));
    const session = await launch(program, { cwd: root });
    assert.match(session.setBreakpoint(`${other}:${here}`).message, /built from \/ci\/app\/src\/postage\.c, not from/);
    session.setBreakpoint('postage');
    await session.resume();
    assert.equal(session.selectedFrame.findSal().symtab.fullname(), '/ci/app/src/postage.c');
  });
});

describe('two files of one name', () => {
  const here = lineOf(LIMITS, 'here');
  const PARTS = ['reader', 'writer'];

  /** With `isByMacro` the two differ only in a comment, so that nothing but a checksum tells them apart. */
  function built(compiler, flagsIn, isByMacro = false) {
    const root = scratchFolder();
    for (const part of PARTS) {
      const edit = (text) => (isByMacro ? `${text}// ${part}\n` : text.replace('LIMIT', `${part}_limit`));
      place(LIMITS, join(root, part, 'limits.c'), edit);
      run(join(root, part), compiler, ['-g', `-DLIMIT=${part}_limit`, ...flagsIn(root, part), '-c', 'limits.c']);
    }
    const objects = PARTS.map((part) => `${part}/limits.o`);
    run(root, compiler, ['-o', 'program', fixture('sources/both-limits.c'), ...objects]);
    return { root, program: join(root, 'program') };
  }

  const toDot = (root, part) => [`-ffile-prefix-map=${root}/${part}=.`];
  const toOtherFolder = (root) => [`-ffile-prefix-map=${root}=/ci`];

  for (const [title, compiler, ...how] of [
    ['their checksums', 'clang-22', () => ['-fdebug-compilation-dir=.'], true],
    ['their functions', 'gcc', toDot],
    ['their folders', 'gcc', toOtherFolder, true],
  ]) {
    it(`are told apart by ${title}`, async function () {
      needs(this, compiler);
      const { root, program } = built(compiler, ...how);
      for (const part of PARTS) {
        const path = join(root, part, 'limits.c');
        await assertFound(program, { cwd: root }, path, here, `${part}_limit`);
        const session = await launch(program, { cwd: root });
        session.setBreakpoint(`${path}:${here}`);
        await session.resume();
        assert.equal(session.selectedFrame.name, `${part}_limit`);
        assert.equal((await session.resume()).reason, 'exited');
      }
    });
  }

  it('are told apart when only one is on this machine', async function () {
    needs(this, 'clang-22');
    const { root, program } = built('clang-22', () => ['-fdebug-compilation-dir=.'], true);
    rmSync(join(root, 'reader'), { recursive: true });
    const session = await launch(program, { cwd: root });
    const { locations } = session.setBreakpoint(`${root}/writer/limits.c:${here}`);
    assert.deepEqual(
      locations.map(({ pc }) => session.program.blockForPc(pc).function.name),
      ['writer_limit'],
    );
  });

  it('are both named by a breakpoint in a file that could be either', async () => {
    const { root, program } = built('gcc', toOtherFolder, true);
    for (const part of PARTS) rmSync(join(root, part), { recursive: true });
    const path = place(LIMITS, join(root, 'limits.c'));
    const breakpoint = (await launch(program, { cwd: root })).setBreakpoint(`${path}:${here}`);
    assert.deepEqual(breakpoint.locations, []);
    assert.match(breakpoint.message, /built from \/ci\/reader\/limits\.c and \/ci\/writer\/limits\.c, not from /);
  });
});
