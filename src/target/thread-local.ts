// Finding a thread's copy of a module's thread-local storage, by reading alone. On x86-64 the blocks of the modules
// present at start-up lie just below the thread pointer; the C library keeps a vector (the DTV) of all the others.
import type { Segment } from '../elf/headers';
import { attempt } from '../support/errors';
import { glibcBlock, isGlibc } from './glibc';
import type { Module } from './module';
import { isMusl, muslBlock } from './musl';
import { type Memory, readExactly, type ThreadLocalStorage, type ThreadView } from './target';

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
    return { state: 'read-write', address: thread.threadPointer - BigInt(executableBlockSize(segment) - offset) };
  }
  const { linkMap } = module;
  if (linkMap === undefined) return unavailable(module, "it is not in the dynamic linker's list of modules");
  const findBlock = isGlibc(thread.modules) ? glibcBlock : isMusl(thread.modules) ? muslBlock : undefined;
  if (!findBlock) return unavailable(module, 'the program uses an unknown C library, neither glibc nor musl');
  return attempt(
    (): ThreadLocalStorage => {
      const block = findBlock(thread, module, linkMap);
      if (block !== undefined) return { state: 'read-write', address: block + BigInt(offset) };
      return { state: 'read-only', initialImage: initialImage(thread.memory, module, segment, offset, size) };
    },
    () => unavailable(module, "the C library's record of this thread's storage cannot be read"),
  );
}

/** The ABI fixes the executable's place, since the linker writes offsets from the thread pointer into its code. */
function executableBlockSize({ address, memorySize, alignment }: Segment): number {
  const unit = Math.max(alignment, 1);
  return Math.ceil((address + memorySize) / unit) * unit - address;
}

/** Read from the process, not the file, because the dynamic linker has applied the relocations there. */
function initialImage(memory: Memory, module: Module, segment: Segment, offset: number, size: number): Buffer {
  const image = Buffer.alloc(size);
  const initialised = Math.min(size, segment.fileSize - offset);
  if (initialised > 0) readExactly(memory, module.toAddress(segment.address + offset), initialised).copy(image);
  return image;
}
