// What justMyCode steps through.
const assert = require('node:assert/strict');
const { cpSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { isUserCode } = require('scopewalk');
const { at, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { launch, runTo, stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { place, positionOf, run, write } = require('./support');

const MAIN = 'sources/uses-units.c';

/** A folder with a library's source, and a file that its installer leaves, where the folder's name does not tell. */
const INSTALLED = {
  'a cross toolchain': ['tools/lib/gcc/aarch64-linux-gnu/14/include'],
  'a sysroot': ['tools/sysroot/usr/include/sys'],
  'a conda environment': ['envs/dev/include/fmt', 'envs/dev/conda-meta/history'],
  "Cargo's registry in any CARGO_HOME": ['cache/registry/src/index.example-1949cf8c6b5b557f/units-1.0.0/src'],
  "Cargo's git checkouts": ['cache/git/checkouts/units-0123456789abcdef/a1b2c3d/src'],
  'cargo vendor': ['vendor/units/src', 'vendor/units/.cargo-checksum.json'],
  'vcpkg with a manifest': ['build/vcpkg_installed/x64-linux/include'],
  'vcpkg in any VCPKG_ROOT': ['ports/buildtrees/units/src/v1', 'ports/.vcpkg-root'],
  'Conan 2': ['home/.conan2/p/units1234/p/include'],
  'Conan in any CONAN_HOME': ['cache/p/b/units1234/b/src', 'cache/p/cache.sqlite3'],
  "CMake's FetchContent": ['build/_deps/units-src'],
};

describe('library code', () => {
  /** Builds the program with its library's source in `folder`, and says where Step In ends. */
  async function stepInEnds(folder, configIn = () => ({}), marker) {
    const root = scratchFolder();
    const library = place('sources/units.c', join(root, folder, 'units.c'));
    if (marker) write(join(root, marker));
    run(root, 'gcc', ['-g', '-o', 'program', fixture(MAIN), library]);
    const session = await launch(join(root, 'program'), { cwd: root, ...configIn(root) });
    await runTo(session, MAIN, 'here');
    await session.stepIn();
    const ends = { [at(MAIN, 'after')]: 'after', [`${library}:${lineOf('sources/units.c', 'inside')}`]: 'inside' };
    return ends[positionOf(session)];
  }

  for (const [title, [folder, marker]] of Object.entries(INSTALLED)) {
    it(`is known in ${title}`, async () => assert.equal(await stepInEnds(folder, undefined, marker), 'after'));
  }

  it("is not the user's own folders of similar names", async () => {
    for (const folder of ['include', 'lib/gcc', 'registry/src', 'deps', 'vendor/units', 'packages/units'])
      assert.equal(await stepInEnds(folder), 'inside', folder);
  });

  it('is not the package that the user works in', async () => {
    const folder = 'home/.cargo/git/checkouts/units-0123456789abcdef/a1b2c3d';
    assert.equal(await stepInEnds(`${folder}/src`, (root) => ({ cwd: join(root, folder) })), 'inside');
  });

  it('includes what libraryCode names', async () => {
    const globs = ['third (1)/**', './third (1)/', '**/c++/**', 'units.c', '*ts.c', 'third*/*/units.{c,h}'];
    for (const glob of globs)
      assert.equal(await stepInEnds('third (1)/c++', () => ({ libraryCode: [glob] })), 'after', glob);
    assert.equal(await stepInEnds('third', (root) => ({ libraryCode: [`${root}/third/**`] })), 'after');
    for (const libraryCode of [['c++/**'], ['third/**', '!**/c++/**'], []])
      assert.equal(await stepInEnds('third/c++', () => ({ libraryCode })), 'inside', String(libraryCode));
  });

  it('excludes what myCode names', async () => {
    assert.equal(await stepInEnds('_deps/units-src', () => ({ myCode: ['**/units-src/**'] })), 'inside');
    assert.equal(await stepInEnds('_deps/units-src', () => ({ myCode: ['**/other-src/**'] })), 'after');
    assert.equal(await stepInEnds('third/ours', () => ({ libraryCode: ['third'], myCode: ['third/ours'] })), 'inside');
  });

  it('excludes what myCode names in a library of the toolchain', async () => {
    const root = scratchFolder();
    const library = place('sources/units.c', join(root, 'units.c'));
    run(root, 'gcc', ['-g', '-shared', '-fPIC', '-o', 'libatomic.so.9', library]);
    run(root, 'gcc', ['-g', '-o', 'program', fixture(MAIN), join(root, 'libatomic.so.9')]);
    for (const [myCode, name] of [
      [[], 'main'],
      [['units.c'], 'kilometres'],
    ]) {
      const session = await launch(join(root, 'program'), { myCode });
      await runTo(session, MAIN, 'here');
      await session.stepIn();
      assert.equal(session.selectedFrame.name, name);
    }
  });

  it('refuses globs that are not a list of texts', async () => {
    for (const config of [{ libraryCode: 'vendor/**' }, { myCode: [''] }, { myCode: [3] }, { libraryCode: ['!'] }])
      await assert.rejects(launch('/bin/true', config), /"(libraryCode|myCode)" must be a list of globs/);
  });

  it('is known in standard headers that were copied anywhere', async () => {
    const [root, source] = [scratchFolder(), 'sources/scores.cpp'];
    const used = run(root, 'g++', ['-M', fixture(source)]).split(/\s+/);
    const folderOf = (ending) => used.find((path) => path.endsWith(ending)).slice(0, -ending.length);
    for (const folder of [folderOf('/bits/stl_vector.h'), folderOf('/bits/c++config.h')]) {
      for (const path of used.filter((path) => path.startsWith(folder)))
        cpSync(path, join(root, 'headers', path.slice(folder.length)));
    }
    run(root, 'g++', ['-g', '-nostdinc++', '-isystem', join(root, 'headers'), '-o', 'program', fixture(source)]);
    const session = await launch(join(root, 'program'));
    await runTo(session, source, 'here');
    await session.stepIn();
    assert.equal(positionOf(session), at(source, 'after'));
  });

  for (const [title, flagsIn] of Object.entries({
    'a downloaded crate': () => [],
    'a crate whose folder is remapped': (root) => [`--remap-path-prefix=${root}/.cargo/registry/src/index=/deps`],
  })) {
    it(`is known in ${title}, and in the dependencies of Rust's standard library`, async function () {
      needs(this, 'rustc');
      const [root, source] = [scratchFolder(), 'sources/uses-units.rs'];
      const crate = place('sources/units.rs', join(root, '.cargo/registry/src/index/units-1.0.0/src/lib.rs'));
      run(dirname(crate), 'rustc', [
        '-g',
        '--crate-type=rlib',
        '--crate-name=units',
        `--out-dir=${root}`,
        ...flagsIn(root),
        crate,
      ]);
      run(root, 'rustc', ['-g', '--edition=2021', '--extern=units=libunits.rlib', '-o', 'program', fixture(source)]);
      const session = await launch(join(root, 'program'));
      await runTo(session, source, 'crate');
      for (const mark of ['map', 'after']) {
        await session.stepIn();
        assert.equal(positionOf(session), at(source, mark));
      }
    });
  }

  it('is known in inlined code that has line tables only', async function () {
    needs(this, 'clang++-22');
    const options = { compiler: 'clang++-22', flags: ['-O1', '-gline-tables-only'] };
    const session = await stoppedAt('sources/long-names.cpp', 'compare', options);
    const frames = [...session.selectedThread.frames()].filter(({ block }) => block);
    assert.ok(frames.some((frame) => frame.isInlined && !isUserCode(frame.block)));
    for (const frame of frames)
      assert.equal(isUserCode(frame.block), positionOf(session, frame).includes('long-names.cpp'), String(frame));
  });
});
