// The entry point of a worker thread. It does the one task that `runInWorker` names, sends the result, and ends.
import { parentPort, workerData } from 'node:worker_threads';
import { searchDebugNames } from '../../dwarf/index/debug-names';
import { scanLineTables } from '../../dwarf/index/file-index';
import { scanFile, type ScanInput } from '../../dwarf/index/scan-file';
import { decompressZstd } from '../../elf/compression';
import type { ZstdInput } from '../../elf/section-reader';
import { openShared, readShared, setCount } from '../../elf/shared-section';
import { fail } from '../../support/errors';
import type { WorkerTask } from '../../support/worker-task';
import type { WorkerInput } from './debug-sections';

const TASKS: Record<string, (input: never) => Uint32Array> = {
  names: scanFile,

  files({ own: { '.debug_line': lines, '.debug_line_str': strings } }: ScanInput) {
    return scanLineTables(openShared(lines!), strings && readShared(strings));
  },

  listed({ own, name }: WorkerInput) {
    return searchDebugNames(readShared(own['.debug_names']!), readShared(own['.debug_str']!), name);
  },

  /** The result is in the shared memory, so nothing is sent but that it is there. */
  zstd({ compressed, result: { memory, filled, name } }: ZstdInput) {
    const grow = (length: number): void => setCount(filled, length);
    const { length } = decompressZstd(readShared(compressed).bytes, Buffer.from(memory), grow);
    return length === memory.byteLength
      ? new Uint32Array()
      : fail(`${name} does not unpack to the size that it claims.`);
  },
};

const { name, input } = workerData as WorkerTask<never>;
const { buffer } = TASKS[name](input);
parentPort!.postMessage(new Uint8Array(buffer), [buffer as ArrayBuffer]);
