// Dynamic linking and thread-local storage on x86-64.
import type { Address } from '../../support/address';
import type { Memory } from '../../support/memory';
import type { Linking, ThreadLocalLayout } from '../linking';

/** `jmp *slot(%rip)`, perhaps after `endbr64`, the `mov $index, %r11d` of mold, or a `bnd` prefix. */
const STUB = /^(?:f30f1efa)?(?:41bb.{8})?(?:f2)?ff25.{8}/;
const LONGEST_STUB = 17;

/** `mov %fs:0, %rax`, then `add $offset, %rax` or `lea offset(%rax), %rax`, then `ret`; perhaps after an `endbr64`. */
const ERRNO_LOCATION = /^(?:f30f1efa)?64488b042500000000(?:4883c0|488d40)([0-7].)c3/;
const LONGEST_ERRNO_LOCATION = 18;

export function slotOfStub(memory: Memory, address: Address): Address | undefined {
  const code = memory.readMemory(address, LONGEST_STUB);
  const length = (STUB.exec(code.toString('hex'))?.[0].length ?? 0) / 2;
  return length ? address + BigInt(length + code.readInt32LE(length - 4)) : undefined;
}

export const linking: Linking = {
  // The `R_X86_64_*` types (psABI §4.4).
  relocationKinds: new Map([
    [1, 'absolute'],
    [5, 'copy'],
    [6, 'global-data'],
    [7, 'jump-slot'],
    [8, 'relative'],
    [16, 'module-id'],
    [18, 'thread-offset'],
    [36, 'descriptor'],
    [37, 'indirect'],
  ]),
  slotOfStub,
};

/**
 * The blocks of the modules that were there at start-up follow each other downward from the thread pointer, the
 * executable's first. The C library's own record of the thread starts at the thread pointer.
 */
export const threadLocals: ThreadLocalLayout = {
  executableOffset({ address, memorySize, alignment }) {
    const unit = Math.max(alignment, 1);
    return BigInt(address - Math.ceil((address + memorySize) / unit) * unit);
  },

  staticArea(threadPointer, blocks) {
    let start = threadPointer;
    // A block that `dlopen` has allocated adjoins none of these, because the C library keeps spare room below them.
    for (const { address, segment } of blocks) {
      if (address < start && start - address < segment.memorySize + segment.alignment) start = address;
    }
    return { start, end: threadPointer };
  },

  glibcBlockOffset: (recorded) => -recorded,

  // In both libraries it is the second word, after the thread pointer's own value.
  vectorOffset: { glibc: 8n, musl: 8n },

  muslErrnoOffset(memory, entry) {
    const match = ERRNO_LOCATION.exec(memory.readMemory(entry, LONGEST_ERRNO_LOCATION).toString('hex'));
    return match ? BigInt(`0x${match[1]}`) : undefined;
  },
};
