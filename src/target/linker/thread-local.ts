// Finding a thread's copy of a module's thread-local storage, by reading alone. The blocks of the modules present at
// start-up lie next to the thread pointer; the C library keeps a vector (the DTV) of all the others.
import type { Condition } from '../../arch/condition';
import type { Segment } from '../../elf/headers';
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { glibc } from './glibc';
import type { Module } from './module';
import { musl } from './musl';
import { type Memory, MemoryError, readExactly, type ThreadLocalStorage, type ThreadView } from '../target';

/**
 * How one C library keeps track of its threads' storage. A method throws a MemoryError, or else an error whose message
 * is a clause for `unavailable`.
 */
export interface CLibrary {
  isIn(modules: readonly Module[]): boolean;
  moduleId(thread: ThreadView, module: Module, linkMap: Address): bigint;
  /** Where the thread's block for a module is, or why it has none. */
  block(thread: ThreadView, module: Module, linkMap: Address): Address | 'untouched' | 'loading';
  /** The same lookup in the DTV as a condition tree, for any thread. It is undecided for one that has no block. */
  locate(thread: ThreadView, module: Module, linkMap: Address, threadPointer: Condition): Condition | undefined;
}

export function unavailable(module: Module, cause: string): ThreadLocalStorage {
  const file = `${module.kind === 'executable' ? 'the executable' : 'the shared library'} ${module.path}`;
  return { state: 'unavailable', reason: `The thread-local variables of ${file} cannot be read: ${cause}.` };
}

export function findThreadLocal(thread: ThreadView, module: Module, offset: number, size: number): ThreadLocalStorage {
  const segment = module.threadLocalSegment;
  if (!segment || offset + size > segment.memorySize)
    return unavailable(module, 'the variable lies outside its storage');
  if (thread.threadPointer === 0n) return unavailable(module, "this thread's thread pointer is not set yet");
  if (module.kind === 'executable') {
    const block = thread.threadPointer + module.architecture.threadLocals.executableOffset(segment);
    return { state: 'read-write', address: block + BigInt(offset) };
  }
  const { linkMap } = module;
  if (linkMap === undefined || !thread.modules.includes(module))
    return unavailable(module, "it is not in the dynamic linker's list of modules");
  const library = cLibraryOf(thread);
  if (!library) return unavailable(module, 'the program uses an unknown C library, neither glibc nor musl');
  return attempt(
    (): ThreadLocalStorage => {
      const block = library.block(thread, module, linkMap);
      if (block === 'loading') return unavailable(module, 'the dynamic linker is still loading it');
      if (block !== 'untouched') return { state: 'read-write', address: block + BigInt(offset) };
      return { state: 'read-only', initialImage: initialImage(thread.memory, module, segment, offset, size) };
    },
    (error) =>
      unavailable(
        module,
        error instanceof MemoryError ? "the C library's record of this thread's storage cannot be read" : error.message,
      ),
  );
}

/** The number by which code asks `__tls_get_addr` for a module's storage. */
export function moduleIdOf(thread: ThreadView, module: Module): bigint | undefined {
  return module.linkMap === undefined ? undefined : cLibraryOf(thread)?.moduleId(thread, module, module.linkMap);
}

/** A condition tree for the address of any thread's block of a `dlopen`ed module, given one for its thread pointer. */
export function locateDynamicBlock(
  thread: ThreadView,
  module: Module,
  threadPointer: Condition,
): Condition | undefined {
  const { linkMap } = module;
  return linkMap === undefined ? undefined : cLibraryOf(thread)?.locate(thread, module, linkMap, threadPointer);
}

function cLibraryOf({ modules }: ThreadView): CLibrary | undefined {
  return [glibc, musl].find((library) => library.isIn(modules));
}

/** Read from the process, not the file, because the dynamic linker has applied the relocations there. */
function initialImage(memory: Memory, module: Module, segment: Segment, offset: number, size: number): Buffer {
  const image = Buffer.alloc(size);
  const initialised = Math.min(size, segment.fileSize - offset);
  if (initialised > 0) readExactly(memory, module.toAddress(segment.address + offset), initialised).copy(image);
  return image;
}
