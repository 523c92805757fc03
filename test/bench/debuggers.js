// Running one job in one debugger. A run gives { milliseconds, cpuMilliseconds, megabytes }, or throws if it was wrong.
const { execFile } = require('node:child_process');
const { rmSync } = require('node:fs');
const { join } = require('node:path');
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

const inGdb = (job) =>
  inEnvironment(job, async (env) => {
    const commands = [`source ${join(__dirname, 'gdb-commands.py')}`, 'set breakpoint pending on', ...job.gdb];
    const args = ['-nx', '-batch', ...commands.flatMap((line) => ['-ex', line]), '--args', job.program, ...job.args];
    const options = { env, maxBuffer: 2 ** 28, timeout: PATIENCE_MS, killSignal: 'SIGKILL' };
    const spawned = process.hrtime.bigint();
    const { stdout } = await promisify(execFile)(GDB, args, options);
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

exports.DEBUGGERS = {
  scopewalk: { name: 'scopewalk', run: overDap([process.execPath, COMMAND, 'dap']) },
  gdb: { name: 'gdb', needs: { gdb: [GDB] }, run: inGdb },
  lldb: { name: 'lldb', needs: { 'lldb-22': [LLDB_DAP] }, run: overDap([LLDB_DAP]) },
};
