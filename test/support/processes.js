// Processes that a test starts or watches.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { readFileSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { afterTest } = require('./hooks');

const MOST_GLANCES = 6000;

async function until(isSo) {
  for (let glances = 0; !(await isSo()); glances++) {
    if (glances > MOST_GLANCES) throw new Error(`It never came to be that ${isSo}`);
    await sleep(10);
  }
}

/** A field of `/proc/PID/status`, or undefined if there is no such process. */
function statusOf(pid, field) {
  try {
    return new RegExp(`^${field}:\\s*(\\S*)`, 'm').exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  } catch {
    return undefined;
  }
}

function childrenOf(pid) {
  try {
    return readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
  } catch {
    return [];
  }
}

/** One that has exited counts, whether or not its parent has noticed. */
function isGone(pid) {
  return ['Z', 'X', undefined].includes(statusOf(pid, 'State'));
}

/** Starts a process that is killed when the test ends. It has `printed`, and `ended` with its exit code and signal. */
function start(command, args = [], options = {}) {
  const child = spawn(command, args, options);
  child.printed = '';
  child.stdout?.on('data', (chunk) => (child.printed += chunk));
  child.ended = once(child, 'exit');
  afterTest(() => void child.kill('SIGKILL'));
  return child;
}

module.exports = { childrenOf, isGone, start, statusOf, until };
