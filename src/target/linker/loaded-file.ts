// Tells whether a file on disk is the one that a process has loaded.
import type { ElfFile } from '../../elf/elf-file';
import { SegmentType } from '../../elf/headers';
import type { Memory } from '../../support/memory';

/** Compares the file's notes, which hold its build id, with those in memory. Undefined if none can be compared. */
export function isLoadedAt(elf: ElfFile, bias: bigint, memory: Memory): boolean | undefined {
  const verdicts = elf.segments
    .filter(({ type }) => type === SegmentType.note)
    .flatMap(({ address, fileSize }) => {
      const holder = elf.loadSegmentAt(address);
      const loaded = memory.readMemory(bias + BigInt(address), Math.min(fileSize, 4096));
      return holder && loaded.length ? [loaded.equals(elf.image(holder, address, loaded.length))] : [];
    });
  return verdicts.length ? !verdicts.includes(false) : undefined;
}
