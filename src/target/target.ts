// The interface through which frames and values read a program, whether or not it runs.
import type { Architecture } from '../arch/architecture';
import type { Address } from '../support/address';
import type { Memory } from '../support/memory';
import type { CallOutcome, InferiorCall } from './inferior-call';
import type { Module } from './linker/module';

export { type Memory, MemoryError, readExactly, readWord } from '../support/memory';

export type ThreadLocalStorage =
  | { readonly state: 'read-write'; readonly address: Address }
  | { readonly state: 'read-only'; readonly initialImage: Buffer }
  | { readonly state: 'unavailable'; readonly reason: string };

/** Where values come from: a live process, or a file that is not running. */
export interface Target extends Memory {
  readonly architecture: Architecture;
  /** Changes whenever memory or registers may have changed. Anything cached from them is valid for one generation. */
  readonly generation: number;
  readonly supportsThreadLocals: boolean;
  /** Whether the process is so far into exiting that its memory is gone. The exit itself may not be reported yet. */
  hasLostMemory?(): boolean;
  /** Set if nothing can be changed, because this is the past. It is the sentence that says so. */
  readonly refusalToChange?: string;
  writeMemory(address: Address, bytes: Buffer): void;
  /** Undefined for a register that this target does not have. */
  readRegister(threadId: number, register: number): Buffer | undefined;
  writeRegister(threadId: number, register: number, bytes: Buffer): void;
  /** One thread's copy of `size` bytes at `offset` in a module's thread-local storage. */
  readThreadLocal(threadId: number | undefined, module: Module, offset: number, size: number): ThreadLocalStorage;
  /** Memory in the program that it does not use and that is never freed. */
  allocate(size: number): Address;
  /** Runs a function on one thread alone, past any breakpoint, and waits for it. */
  callFunction(call: InferiorCall): CallOutcome;
}

export function readPath(memory: Memory, address: Address): string {
  const bytes = memory.readMemory(address, 4096);
  return bytes.toString('utf8', 0, Math.max(0, bytes.indexOf(0)));
}

/** What it takes to find one thread's thread-local storage. */
export interface ThreadView {
  readonly memory: Memory;
  readonly threadPointer: Address;
  /** In load order. */
  readonly modules: readonly Module[];
}
