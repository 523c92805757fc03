// musl's bookkeeping of thread-local storage. It never unloads a module, and `dlopen` gives every thread its block.
import { load, plus } from '../conditions/tree';
import { addressIn, type Module } from './module';
import { type Memory, readWord } from '../target';
import type { CLibrary } from './thread-local';

export const musl: CLibrary = {
  isIn: (modules) => addressIn(modules, '_dl_debug_addr') !== undefined,

  moduleId: ({ modules }, module) => BigInt(modules.filter((loaded) => loaded.threadLocalSegment).indexOf(module) + 1),

  block(thread, module, linkMap) {
    const id = this.moduleId(thread, module, linkMap);
    const vector = readWord(thread.memory, thread.threadPointer + module.architecture.threadLocals.vectorOffset.musl);
    // Entry 0 counts the others.
    return id <= readWord(thread.memory, vector) ? readWord(thread.memory, vector + id * 8n) : 'loading';
  },

  locate(thread, module, linkMap, threadPointer) {
    const vector = load(plus(threadPointer, module.architecture.threadLocals.vectorOffset.musl), 8);
    return load(plus(vector, this.moduleId(thread, module, linkMap) * 8n), 8);
  },
};

/**
 * musl keeps `errno` in its thread structure, with no symbol. Its distance from the thread pointer is read out of the
 * code of `__errno_location`, which holds for every version and runs nothing.
 */
export function muslErrnoOffset(memory: Memory, module: Module): bigint | undefined {
  const code = module.addressOf('__errno_location');
  return code === undefined ? undefined : module.architecture.threadLocals.muslErrnoOffset(memory, code);
}
