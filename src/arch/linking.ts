// What differs between processors in dynamic linking and in thread-local storage.
import type { Segment } from '../elf/headers';
import type { Address, Range } from '../support/address';
import type { Memory } from '../support/memory';

/** What a dynamic relocation has the dynamic linker store. */
export type RelocationKind =
  | 'absolute' // A symbol's address, in data.
  | 'copy' // The contents of a library's variable, in the executable.
  | 'global-data' // A symbol's address, in the global offset table.
  | 'jump-slot' // A function's address, for its PLT stub.
  | 'relative' // An address within the module itself.
  | 'indirect' // What the resolver of an indirect function returns.
  | 'module-id' // The number of the module that has a thread-local variable.
  | 'thread-offset' // A thread-local variable's offset from the thread pointer.
  | 'descriptor'; // A function that finds a thread-local variable, and its argument.

export interface Linking {
  /** By the processor's own relocation types. The engine ignores a type that is not listed. */
  readonly relocationKinds: ReadonlyMap<number, RelocationKind>;
  /** The slot that the PLT stub at `address` jumps through. Undefined if the code there is no stub. */
  slotOfStub(memory: Memory, address: Address): Address | undefined;
}

/** One thread's storage for one module. */
export interface ThreadLocalBlock {
  readonly address: Address;
  readonly segment: Segment;
}

/** Where thread-local storage is. Each `offset` is added to the thread pointer, and may be negative. */
export interface ThreadLocalLayout {
  /** The offset of the executable's block, which the ABI fixes because the linker writes it into the code. */
  executableOffset(segment: Segment): bigint;
  /** The addresses of the blocks that have the same offset in every thread. `blocks` are in load order. */
  staticArea(threadPointer: Address, blocks: readonly ThreadLocalBlock[]): Range;
  /** The offset of a block in glibc's static area, given its module's `l_tls_offset`. */
  glibcBlockOffset(recorded: bigint): bigint;
  /** The offset of the pointer to the thread's vector of blocks (the DTV). */
  readonly vectorOffset: { readonly glibc: bigint; readonly musl: bigint };
  /** The offset of musl's `errno`, read out of the code of `__errno_location`, which starts at `entry`. */
  muslErrnoOffset(memory: Memory, entry: Address): bigint | undefined;
}
