// musl's bookkeeping of thread-local storage. It never unloads a module, and `dlopen` gives every thread its block.
import type { Address } from '../support/address';
import { addressIn, type Module } from './module';
import { type Memory, readWord, type ThreadView } from './target';

const VECTOR_OFFSET = 8n;

export function isMusl(modules: readonly Module[]): boolean {
  return addressIn(modules, '_dl_debug_addr') !== undefined;
}

/** Where a thread's block for a module is. Undefined only in the middle of its `dlopen`. */
export function muslBlock({ memory, threadPointer, modules }: ThreadView, module: Module): Address | undefined {
  const id = BigInt(modules.filter((loaded) => loaded.threadLocalSegment).indexOf(module) + 1);
  const vector = readWord(memory, threadPointer + VECTOR_OFFSET);
  // Entry 0 counts the others.
  return id <= readWord(memory, vector) ? readWord(memory, vector + id * 8n) : undefined;
}

/** `mov %fs:0, %rax`, then `add $offset, %rax` or `lea offset(%rax), %rax`, then `ret`; perhaps after an `endbr64`. */
const ERRNO_LOCATION = /^(?:f30f1efa)?64488b042500000000(?:4883c0|488d40)([0-7].)c3/;

/**
 * musl keeps `errno` in its thread structure, with no symbol. Its distance from the thread pointer is read out of the
 * code of `__errno_location`, which holds for every version and runs nothing.
 */
export function muslErrnoOffset(memory: Memory, module: Module): bigint | undefined {
  const code = module.addressOf('__errno_location');
  const match = code === undefined ? null : ERRNO_LOCATION.exec(memory.readMemory(code, 18).toString('hex'));
  return match ? BigInt(`0x${match[1]}`) : undefined;
}
