// The list of architectures. This is the only file outside a processor's folder that may import from one.
import type { ElfFile } from '../elf/elf-file';
import { fail } from '../support/errors';
import type { Architecture } from './architecture';
import { X86_64 } from './x86-64/architecture';

const ARCHITECTURES: readonly Architecture[] = [X86_64];

/** Chooses by the file's header, never by the host. The ELF reader has already refused 32-bit and big-endian files. */
export function architectureOf({ machine, path }: Pick<ElfFile, 'machine' | 'path'>): Architecture {
  return (
    ARCHITECTURES.find((architecture) => architecture.machine === machine) ??
    fail(`${path} is built for a processor that Scopewalk does not support (ELF machine ${machine}).`)
  );
}
