// Running one job in one debugger. A run gives { milliseconds, cpuMilliseconds, megabytes }, or throws if it was wrong.
const { execFile, spawnSync } = require('node:child_process');
const { rmSync } = require('node:fs');
const { delimiter, join } = require('node:path');
const { promisify } = require('node:util');
const { COMMAND } = require('../support/client');
const { scratchFolder } = require('../support/fixtures');
const { Editor } = require('./editor');

const GDB = '/usr/bin/gdb';
const LLDB_DAP = '/usr/bin/lldb-dap-22';
const PATIENCE_MS = 180_000;

/** A bare environment, so that nothing asks the network, and an empty cache unless the job keeps one. */
async function inEnvironment({ cache }, work) {
  const { PATH, HOME } = process.env;
  const folder = cache ?? scratchFolder('cache');
  try {
    return await work({ PATH, HOME, LANG: 'C.UTF-8', XDG_CACHE_HOME: folder });
  } finally {
    if (!cache) rmSync(folder, { recursive: true });
  }
}

const overDap = (command) => (job) =>
  inEnvironment(job, async (env) => {
    const editor = new Editor(command, env, job);
    const timer = setTimeout(() => editor.adapter.kill('SIGKILL'), PATIENCE_MS);
    try {
      await job.dap(editor);
      return editor.measurement;
    } finally {
      await editor.quit();
      clearTimeout(timer);
    }
  });

const inBatch =
  ([gdb, ...settings]) =>
  (job) =>
    inEnvironment(job, async (env) => {
      const commands = [`source ${join(__dirname, 'gdb-commands.py')}`, 'set breakpoint pending on', ...job.gdb];
      const args = ['-nx', '-batch', ...commands.flatMap((line) => ['-ex', line]), '--args', job.program, ...job.args];
      const options = { env, maxBuffer: 2 ** 28, timeout: PATIENCE_MS, killSignal: 'SIGKILL' };
      const spawned = process.hrtime.bigint();
      const { stdout } = await promisify(execFile)(gdb, [...settings, ...args], options);
      job.checkGdb(stdout);
      const [started, stopped] = ['start', 'stop'].map((name) =>
        JSON.parse(new RegExp(`^clock ${name} (.*)$`, 'm').exec(stdout)?.[1] ?? 'null'),
      );
      return {
        milliseconds: stopped.milliseconds - (started?.milliseconds ?? Number(spawned) / 1e6),
        cpuMilliseconds: stopped.cpuMilliseconds - (started?.cpuMilliseconds ?? 0),
        megabytes: stopped.megabytes,
      };
    });

/** The program that `GDB18` names, or else the first `gdb` on the PATH, provided that it is version 18 or later. */
function findGdb18() {
  const { GDB18, PATH } = process.env;
  const candidates = GDB18 ? [GDB18] : PATH.split(delimiter).map((folder) => join(folder, 'gdb'));
  const versionOf = (gdb) => /(\d+)\.\S+$/m.exec(spawnSync(gdb, ['--version'], { encoding: 'utf8' }).stdout ?? '')?.[1];
  return candidates.find((gdb) => Number(versionOf(gdb)) >= 18);
}

const gdb18 = findGdb18();
const NEEDS_GDB18 = { "GDB 18 (conda-forge's gdb), on the PATH or named by the variable GDB18": [gdb18 ?? ''] };
/** A GDB that is installed elsewhere must be told where Debian keeps debug information and libstdc++'s printers. */
const AS_DEBIANS = [
  'set debug-file-directory /usr/lib/debug',
  'add-auto-load-scripts-directory /usr/share/gdb/auto-load',
  'add-auto-load-safe-path /usr/share/gdb/auto-load',
].flatMap((line) => ['-iex', line]);

/** The adapter leaves V8's flags alone where it finds Electron's version. */
const AS_UNDER_ELECTRON = "process.versions.electron = 'pretended'; require(process.argv[1]);";

/** `isOurs` tells Scopewalk from its peers. A peer's `groups` are the names by which a goal can mean it. */
const DEBUGGERS = [
  { name: 'scopewalk', title: 'Scopewalk', isOurs: true, run: overDap([process.execPath, COMMAND, 'dap']) },
  {
    name: 'untuned',
    title: 'V8 untuned',
    isOurs: true,
    run: overDap([process.execPath, '-e', AS_UNDER_ELECTRON, COMMAND, 'dap']),
  },
  { name: 'gdb', title: 'GDB 13', groups: ['peer', 'GDB'], needs: { gdb: [GDB] }, run: inBatch([GDB]) },
  { name: 'gdb18', title: 'GDB 18', groups: ['peer', 'GDB'], needs: NEEDS_GDB18, run: inBatch([gdb18, ...AS_DEBIANS]) },
  {
    name: 'gdb18-dap',
    title: "GDB 18's DAP",
    groups: ['peer', 'GDB', 'DAP peer'],
    needs: NEEDS_GDB18,
    run: overDap([gdb18, '-nx', '-q', ...AS_DEBIANS, '-i', 'dap']),
  },
  {
    name: 'lldb',
    title: 'lldb-dap',
    groups: ['peer', 'DAP peer'],
    needs: { 'lldb-22': [LLDB_DAP] },
    run: overDap([LLDB_DAP]),
  },
];

exports.DEBUGGERS = Object.fromEntries(DEBUGGERS.map((entry) => [entry.name, entry]));
