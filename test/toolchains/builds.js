// The matrix. Each build has the tools that it needs, and a `shows` pattern: what readelf must print of the result, so
// that a toolchain which ignores a flag cannot pass for one that was tested.
const { execFileSync } = require('node:child_process');
const { copyFileSync, mkdirSync, readdirSync, rmSync } = require('node:fs');
const { join } = require('node:path');
const { LINKERS } = require('./linkers');

const GCC = { c: 'gcc', cpp: 'g++' };
const CLANG = { c: 'clang-22', cpp: 'clang++-22' };
const COLLECT = ['-ffunction-sections', '-fdata-sections', '-Wl,--gc-sections'];

/** Steps that follow the link. Each runs in the folder that has the file `program`. */
const run = (folder, command, ...args) => execFileSync(command, args, { cwd: folder, stdio: 'pipe' });

const pack = (tool) => (folder) => {
  const parts = readdirSync(folder).filter((name) => name.endsWith('.dwo'));
  run(folder, tool, ...parts, '-o', 'program.dwp');
  for (const part of parts) rmSync(join(folder, part));
};

const share =
  (...flags) =>
  (folder) => {
    copyFileSync(join(folder, 'program'), join(folder, 'twin'));
    run(folder, 'dwz', ...flags, '-m', 'common.debug', 'program', 'twin');
  };

const compress = (method) => (folder) => run(folder, 'objcopy', `--compress-debug-sections=${method}`, 'program');

const separate = (path) => (folder) => {
  mkdirSync(join(folder, '.debug'));
  run(folder, 'objcopy', '--only-keep-debug', 'program', path);
  run(folder, 'objcopy', '--strip-all', `--add-gnu-debuglink=${path}`, 'program');
};

const BUILDS = [];

function add(compilers, flags, { title = '', linker, tools = [], ...rest } = {}) {
  BUILDS.push({
    title: [compilers.c, flags, linker && `linked by ${linker}`, title].filter(Boolean).join(' '),
    compilers,
    flags: [...flags.split(' '), ...(linker ? [...LINKERS[linker].flags(), ...COLLECT] : [])],
    tools: [compilers.c, ...(linker ? [LINKERS[linker].tool] : []), ...tools],
    dropsUnused: linker !== undefined,
    ...rest,
  });
}

for (const compilers of [GCC, CLANG]) {
  const isGcc = compilers === GCC;
  add(compilers, '-O0', { cpp: true });
  add(compilers, '-Og');
  add(compilers, '-O2', { shows: isGcc ? /visit\.cold/ : undefined });
  add(compilers, '-O2', { c: false, cpp: true });
  add(compilers, '-O2 -flto', { cpp: true, linker: isGcc ? 'bfd' : 'lld', dropsUnused: false });
  for (const version of [2, 3, 4]) {
    add(compilers, `-O2 -gdwarf-${version}`, { cpp: version === 2, shows: new RegExp(`Version: +${version}`) });
  }
  add(compilers, '-O2 -gdwarf64', { shows: /\(64-bit\)/ });
  add(compilers, '-O0 -gdwarf-4 -gdwarf64', { shows: /\(64-bit\)/ });
  for (const linker of Object.keys(LINKERS)) add(compilers, '-O2', { linker });
  for (const version of [4, 5]) {
    const flags = `-O2 -gdwarf-${version}`;
    const packer = isGcc && version === 4 ? 'dwp' : 'llvm-dwp-22';
    const packed = { title: `packed by ${packer}`, tools: [packer], finish: pack(packer), shows: /dwo_name/ };
    add(compilers, `${flags} -gsplit-dwarf`, { linker: 'bfd', shows: /dwo_name/ });
    add(compilers, `${flags} -gsplit-dwarf`, packed);
    add(compilers, `${flags} -fdebug-types-section`, { c: isGcc, cpp: true, shows: /Signature:/ });
    add(compilers, `${flags} -gsplit-dwarf -fdebug-types-section`, { c: false, cpp: true, shows: /dwo_name/ });
    add(compilers, `${flags} -gsplit-dwarf -fdebug-types-section`, { c: false, cpp: true, ...packed });
  }
}

for (const linker of ['bfd', 'lld', 'mold']) add(GCC, '-O2 -gdwarf-4', { linker });
add(GCC, '-O0 -gdwarf-3 -gstrict-dwarf', { shows: /Version: +3/ });
add(GCC, '-O0 -no-pie -fno-pie', { linker: 'bfd', shows: /EXEC/ });
add(GCC, '-O2 -static', { shows: /EXEC/ });
add(CLANG, '-O2 -flto=thin', { cpp: true, linker: 'lld', dropsUnused: false });
add(CLANG, '-O2 -gpubnames', { cpp: true, shows: /\.debug_names/ });
add(CLANG, '-O2 -gpubnames -Wl,--debug-names', { linker: 'lld', shows: /\.debug_names/ });
add(CLANG, '-O2 -fbasic-block-sections=all', { shows: /visit\.__part/ });
add(CLANG, '-O2 -gsplit-dwarf -fsplit-dwarf-inlining', { shows: /dwo_name/ });

const dwz = { cpp: true, tools: ['dwz'] };
add(GCC, '-O2', {
  ...dwz,
  cpp: false,
  title: 'after dwz',
  finish: (at) => run(at, 'dwz', 'program'),
  shows: /partial_unit/,
});
add(GCC, '-O2', { ...dwz, title: 'after dwz -m', finish: share(), shows: /\.gnu_debugaltlink/ });
add(GCC, '-O0', { ...dwz, title: 'after dwz -5 -m', finish: share('-5'), shows: /\.debug_sup/ });

add(GCC, '-O2 -gz=zlib', { shows: /ZLIB/ });
add(GCC, '-O2', { title: 'compressed by zstd', finish: compress('zstd'), shows: /ZSTD/ });
add(GCC, '-O2', { title: 'compressed into .zdebug', finish: compress('zlib-gnu'), shows: /\.zdebug_info/ });

const linked = { shows: /\.gnu_debuglink/ };
add(GCC, '-O2', { ...linked, title: 'with a debug file beside it', finish: separate('program.debug') });
add(GCC, '-O2 -Wl,--build-id=none', { ...linked, title: 'with one in .debug', finish: separate('.debug/program') });
add(GCC, '-O2', {
  ...dwz,
  ...linked,
  title: 'as distributions ship it',
  finish: (folder) => [share(), compress('zlib'), separate('program.debug')].forEach((step) => step(folder)),
});

module.exports = { BUILDS, run, separate, share };
