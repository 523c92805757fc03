const assert = require('node:assert/strict');
const { LibraryCode } = require('../../../../src/symtab/sources/library-code');
const { isLibraryPath, isSystemLibrary } = require('../../../../src/symtab/sources/library-paths');

const PROJECT = '/no-such-folder/project';

function isLibraryCode(path, options = {}, { folder = PROJECT, isSystem = false } = {}) {
  const owner = { isSystem, program: { paths: { roughlyLocal: () => path } } };
  return new LibraryCode(options, folder).includes({ buildPath: path, fullname: () => path, owner });
}

describe('library code', () => {
  it('is known by the folders of toolchains and package managers', () => {
    const libraries = [
      '/usr/include/stdio.h',
      '/opt/gcc/include/c++/14/vector',
      '/rustc/0123/library/core/src/option.rs',
      '/home/ann/.cargo/registry/src/index/serde-1.0.0/src/lib.rs',
      'build/_deps/fmt-src/format.cc',
    ];
    for (const path of libraries) assert.ok(isLibraryPath(path), path);
    for (const path of ['/home/ann/app/include/app.h', '/home/ann/rustc/main.rs', 'lib/util.c'])
      assert.ok(!isLibraryPath(path), path);
  });

  it("includes a toolchain's runtime wherever that is installed", () => {
    const paths = ['/usr/lib/libz.so.1', '/opt/gcc/lib64/libstdc++.so.6', '/opt/app/libcache.so.1'];
    assert.deepEqual(paths.map(isSystemLibrary), [true, true, false]);
  });

  it('includes what a glob of libraryCode names, from the working folder', () => {
    const options = { libraryCode: ['vendor', '*.pb.cc', '!vendor/ours'] };
    const files = ['vendor/zlib/inflate.c', 'src/api.pb.cc', 'vendor/ours/patch.c', 'src/main.c'];
    assert.deepEqual(
      files.map((file) => isLibraryCode(`${PROJECT}/${file}`, options)),
      [true, true, false, false],
    );
  });

  it('never includes what myCode names', () => {
    assert.ok(!isLibraryCode(`${PROJECT}/vendor/a.c`, { libraryCode: ['vendor'], myCode: ['vendor/a.c'] }));
    assert.ok(!isLibraryCode('/usr/include/mine.h', { myCode: ['/usr/include/mine.h'] }, { isSystem: true }));
  });

  it("does not start a system library's relative path from the working folder", () => {
    assert.ok(isLibraryCode('stdlib/qsort.c', { myCode: ['.'] }, { isSystem: true }));
  });

  it('leaves out the package that the user works in', () => {
    const folder = '/no-such-folder/build/_deps/fmt-src';
    assert.ok(isLibraryCode(`${folder}/format.cc`));
    assert.ok(!isLibraryCode(`${folder}/format.cc`, {}, { folder }));
  });
});
