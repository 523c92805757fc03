// Runs a subject plainly or in one mode of debugging, and gives all that can be seen of the run.
const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const { existsSync, readFileSync, rmSync } = require('node:fs');
const { open } = require('node:fs/promises');
const { join } = require('node:path');
const scopewalk = require('scopewalk');
const { compile, scratchFolder } = require('../support/fixtures');
const { until } = require('../support/processes');

/** As a script in a job of an interactive shell runs it. The script outlives the signals that its group is sent. */
const AS_A_JOB = 'set -m; (trap : TERM HUP; env -i "$@" < /dev/null > out 2> err; exit $?) & wait $!';

/** After this many stops for signals a mode does nothing at them, or a stress test would miss its own deadline. */
const MOST_SIGNALS = 100;

function environmentIn(folder) {
  return {
    PATH: '/usr/bin:/bin',
    HOME: folder,
    TMPDIR: folder,
    LANG: 'C.UTF-8',
    LD_PRELOAD: compile('differential/portrait.c', { flags: ['-shared', '-fPIC'], output: 'libportrait.so' }),
    ASAN_OPTIONS: 'verify_asan_link_order=0',
  };
}

function startPlainly({ program, args }, folder) {
  const settings = Object.entries(environmentIn(folder)).map((entry) => entry.join('='));
  const shell = spawn('bash', ['-c', AS_A_JOB, 'job', ...settings, program, ...args], {
    cwd: folder,
    detached: true,
    stdio: 'ignore',
  });
  return once(shell, 'exit').then(([status]) => status);
}

/** Starts a session with `start`. Runs on from every stop, until the program has ended or the mode has closed the session. */
async function debug(start, subject, mode, limitMs) {
  const trace = [];
  const session = await start({ onTrace: (line) => trace.push(line) });
  const timer = setTimeout(() => session.close({ kill: true }), limitMs);
  try {
    const isExercised = (await mode.begin?.(session, subject, trace)) ?? (() => true);
    for (let signals = 0; session.lastStop.reason !== 'exited';) {
      const stop = await session.resume();
      assert.equal(stop.problem, undefined);
      const isOneTooMany = stop.reason === 'signal' && ++signals > MOST_SIGNALS;
      if (stop.reason !== 'exited' && !isOneTooMany) await mode.onStop?.(session, stop, subject);
    }
    assert.ok(isExercised(), `The mode ${mode.name} had no effect on the program.`);
    return session.lastStop.exitCode;
  } finally {
    clearTimeout(timer);
    await session.close();
  }
}

async function launchAndDebug(subject, folder, mode, limitMs) {
  const nothing = Object.fromEntries(Object.keys(process.env).map((name) => [name, null]));
  const { program, args } = subject;
  const config = { program, args, cwd: folder, env: { ...nothing, ...environmentIn(folder) } };
  const start = (hooks) => scopewalk.launch({ ...config, stdio: ['/dev/null', 'out', 'err'], ...mode.config }, hooks);
  return debug(start, subject, mode, limitMs);
}

async function attachAndDebug(subject, folder, mode, limitMs) {
  const gate = join(folder, 'gate');
  execFileSync('mkfifo', [gate]);
  const status = startPlainly(subject, folder);
  await until(() => read(folder, 'pid').endsWith('\n'));
  let opened;
  const start = async (hooks) => {
    const session = await scopewalk.attach({ pid: Number(read(folder, 'pid')), ...mode.config }, hooks);
    opened = await open(gate, 'r+');
    return session;
  };
  await debug(start, subject, mode, limitMs).finally(() => opened?.close());
  return status;
}

function read(folder, name) {
  return existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'latin1') : '';
}

/** With no `mode`, it runs with no debugger. A debugged program is killed after `limitMs`. */
async function observe(subject, mode, limitMs) {
  const folder = scratchFolder('run');
  const { fill, tidy = (text) => text } = subject;
  fill?.(folder);
  const run = mode?.attaches ? attachAndDebug : launchAndDebug;
  const status = await (mode ? run(subject, folder, mode, limitMs) : startPlainly(subject, folder));
  const linesOf = (name) => tidy(read(folder, name).replaceAll(folder, 'FOLDER')).split('\n');
  const [output, errors, portrait] = ['out', 'err', 'portrait'].map(linesOf);
  rmSync(folder, { recursive: true, force: true });
  // Libraries that are loaded at the same time may lie in either order.
  const isMapping = (line) => line.startsWith('mapping');
  const mappings = portrait.filter((line) => isMapping(line) && !mode?.mapsCode?.test(line)).sort();
  return { status, output, errors, portrait: portrait.filter((line) => !isMapping(line)), mappings };
}

module.exports = { observe };
