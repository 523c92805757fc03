// The sound programs and cores that the fuzzers start from. A damaged program is only ever read, never run.
const { execFileSync } = require('node:child_process');
const { existsSync } = require('node:fs');
const { at, compile } = require('../support/fixtures');

/** The source, the mark at which its core is taken, and how to build it. */
const SEEDS = {
  c: ['values/basics.c', 'grid', { flags: ['-w', '-g3'] }],
  optimized: ['values/optimized.c', 'pieces', { flags: ['-O2'] }],
  classes: ['values/classes.cpp', 'lambda', { flags: ['-std=c++20', '-w'] }],
  threads: ['targets/crash.c', 'crash', { flags: ['-O1', '-gdwarf-4', '-fno-asynchronous-unwind-tables'] }],
  compressed: ['values/basics.c', 'ready', { flags: ['-w', '-gz'] }],
  clang: ['values/classes.cpp', 'ready', { compiler: 'clang++-22', flags: ['-std=c++20', '-w', '-O1'] }],
  containers: ['values/library.cpp', 'ready', { flags: ['-std=c++20', '-w'] }],
  coroutines: ['async/walk/walk.cpp', 'late', { flags: ['-std=c++20'] }],
  futures: ['async/walk/walk.rs', 'late', {}],
  rust: ['values/library.rs', 'ready', { flags: ['-Awarnings'] }],
};

function seed(name) {
  const [source, mark, options] = SEEDS[name];
  const program = compile(source, options);
  const core = `${program}.${mark}.core`;
  const commands = [`break ${at(source, mark)}`, 'run', `gcore ${core}`].flatMap((command) => ['-ex', command]);
  // Without the system's debug files, GDB is ready in a fraction of the time.
  const flags = ['-nx', '-batch', '-iex', 'set debug-file-directory', '-iex', 'set auto-load off'];
  if (!existsSync(core)) execFileSync('gdb', [...flags, ...commands, program], { stdio: 'ignore' });
  return { program, core };
}

module.exports = { seed, SEED_NAMES: Object.keys(SEEDS) };
