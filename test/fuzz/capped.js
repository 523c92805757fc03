// Reading under a cap on memory and on processor time, so that a runaway is a failure however busy the machine is.
const { spawn, spawnSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { resolve } = require('node:path');
const { bin } = require('../../package.json');

const MOST_MEGABYTES = 1024;
const MOST_SECONDS = 20;
const TICKS_PER_SECOND = 100;

/** The limit is on data, since V8 reserves far more address space than it uses. */
const CAPPED_NODE = [`--data=${MOST_MEGABYTES << 20}`, '--core=0', process.execPath];

function secondsUsed(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

/** Has `reader.js` do jobs, one at a time. If it dies, the next job gets a new one. */
class CappedReader {
  #child;

  /** Resolves with the lines that were read. It rejects after a crash, a runaway, or an error that is not for users. */
  async read(job, input) {
    const child = (this.#child ??= spawn('prlimit', [...CAPPED_NODE, require.resolve('./reader')], {
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    }));
    let lastWords = '';
    child.stderr.removeAllListeners('data').on('data', (text) => (lastWords += text));
    const deadline = secondsUsed(child.pid) + MOST_SECONDS;
    const watch = setInterval(() => secondsUsed(child.pid) > deadline && child.kill('SIGXCPU'), 500);
    const { lines, bug } = await new Promise((settle) => {
      child.removeAllListeners('close').once('message', settle).send([job, input]);
      child.once('close', (code, signal) => {
        if (this.#child === child) this.#child = undefined;
        settle({
          bug: signal === 'SIGXCPU' ? 'The reader hangs.' : `The reader died (${signal ?? code}).\n${lastWords}`,
        });
      });
    });
    clearInterval(watch);
    if (bug) throw new Error(bug);
    return lines;
  }

  close() {
    this.#child?.kill('SIGKILL');
    this.#child = undefined;
  }
}

/** Runs the `scopewalk` command under the same caps. */
function cappedCommand(args, options) {
  const command = [`--cpu=${MOST_SECONDS}`, ...CAPPED_NODE, resolve(__dirname, '../..', bin.scopewalk), ...args];
  return spawnSync('prlimit', command, { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
}

module.exports = { cappedCommand, CappedReader };
