import { type Address, hex } from '../support/address';
import { DebuggerError } from '../support/errors';
import type { CallOutcome, FunctionCall } from './ptrace/inferior-call';
import type { Module } from './linker/module';

export type ThreadLocalStorage =
  | { readonly state: 'read-write'; readonly address: Address }
  | { readonly state: 'read-only'; readonly initialImage: Buffer }
  | { readonly state: 'unavailable'; readonly reason: string };

export interface Memory {
  /** As many of the bytes as are readable, which may be none. The caller does not change them. */
  readMemory(address: Address, length: number): Buffer;
}

/** Where values come from: a live process, or a file that is not running. */
export interface Target extends Memory {
  /** Changes whenever memory or registers may have, which ends the life of anything derived from them. */
  readonly generation: number;
  readonly supportsThreadLocals: boolean;
  writeMemory(address: Address, bytes: Buffer): void;
  /** Undefined for a register that this target does not have. */
  readRegister(threadId: number, register: number): Buffer | undefined;
  writeRegister(threadId: number, register: number, bytes: Buffer): void;
  /** One thread's copy of `size` bytes at `offset` in a module's thread-local storage. */
  readThreadLocal(threadId: number | undefined, module: Module, offset: number, size: number): ThreadLocalStorage;
  /** Memory in the program that it does not use and that is never freed. */
  allocate(size: number): Address;
  /** Runs a function on one thread alone, past any breakpoint, and waits for it. */
  callFunction(call: FunctionCall): CallOutcome;
}

export class MemoryError extends DebuggerError {
  constructor(readonly address: Address) {
    super(`The memory at ${hex(address)} cannot be read.`);
  }
}

export function readExactly(memory: Memory, address: Address, length: number): Buffer {
  const bytes = memory.readMemory(address, length);
  if (bytes.length < length) throw new MemoryError(address + BigInt(bytes.length));
  return bytes;
}

export function readWord(memory: Memory, address: Address): bigint {
  return readExactly(memory, address, 8).readBigUInt64LE();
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
