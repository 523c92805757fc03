// Preloaded into an adapter: each worker thread waits for the file that GATE names, so a test decides when indexing ends.
const threads = require('node:worker_threads');

const WAIT = `
  const nap = new Int32Array(new SharedArrayBuffer(4));
  while (!require('node:fs').existsSync(process.env.GATE)) Atomics.wait(nap, 0, 0, 5);`;

threads.Worker = class extends threads.Worker {
  constructor(path, options) {
    super(`${WAIT} require(${JSON.stringify(path)});`, { ...options, eval: true });
  }
};
