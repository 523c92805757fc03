// Running one task on a thread of its own. The tasks are in src/symtab/loading/worker.ts.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as WorkerThreads from 'node:worker_threads';
import { ignore } from './errors';

/** What a worker is started with. */
export interface WorkerTask<Input = unknown> {
  readonly name: string;
  readonly input: Input;
}

/** A worker makes little garbage, so a small young generation saves memory and costs no time. */
const LIMITS = { maxYoungGenerationSizeMb: 4 };

/**
 * Resolves to the task's result, or to undefined if it failed or was cancelled. The caller then does the work on its
 * own thread if it still needs it, and so meets any damage where it can be reported.
 */
export function runInWorker(task: WorkerTask, cancelled: AbortSignal): Promise<Buffer | undefined> {
  return new Promise<Buffer | undefined>((resolve, reject) => {
    if (cancelled.aborted) return resolve(undefined);
    // A worker would otherwise inherit Node's flags, and write to our standard output, which may carry a protocol.
    const options = { workerData: task, execArgv: [], stdout: true, stderr: true, resourceLimits: LIMITS };
    // Node takes a millisecond to load this, and most sessions start no worker.
    const { Worker } = createRequire(__filename)('node:worker_threads') as typeof WorkerThreads;
    const worker = new Worker(join(__dirname, 'worker.js'), options);
    const stop = (): void => {
      void worker.terminate();
      resolve(undefined);
    };
    cancelled.addEventListener('abort', stop);
    worker.on('message', (bytes: Uint8Array) => resolve(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)));
    worker.on('error', reject);
    worker.on('exit', () => {
      cancelled.removeEventListener('abort', stop);
      resolve(undefined);
    });
  }).catch(ignore);
}
