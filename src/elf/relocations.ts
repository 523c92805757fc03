import { type Address, type FileAddress, wrap64 } from '../support/address';
import { Cursor } from './cursor';
import type { ElfFile } from './elf-file';
import { SectionFlag, SectionType } from './headers';

const enum RelocationType {
  none = 0,
  absolute64 = 1,
  globalData = 6,
  jumpSlot = 7,
  relative = 8,
}

const ENTRY_SIZE = 24;

export interface Relocation {
  readonly address: FileAddress;
  readonly type: number;
  readonly symbolIndex: number;
  readonly addend: bigint;
}

/** The dynamic relocations that touch the `length` bytes from `start`. */
export function* relocationsIn(elf: ElfFile, start: FileAddress, length: number): Generator<Relocation> {
  for (const { name, type, flags } of elf.sections) {
    const section = type === SectionType.rela && flags & SectionFlag.alloc && elf.section(name);
    if (!section) continue;
    for (let at = 0, entry = new Cursor(section); at + ENTRY_SIZE <= entry.end; at += ENTRY_SIZE) {
      entry.position = at;
      const address = entry.u64();
      if (address + 8 <= start || address >= start + length) continue;
      yield { address, type: entry.u32(), symbolIndex: entry.u32(), addend: entry.big64() };
    }
  }
}

/**
 * Fills in the pointers among `bytes`, the file's image from `start` on, as they are when nothing has moved: some
 * linkers leave zeros there and keep the value in the relocation alone.
 */
export function relocateInPlace(
  elf: ElfFile,
  start: FileAddress,
  bytes: Buffer,
  symbolAddress: (index: number) => Address,
): void {
  for (const { address, type, symbolIndex, addend } of relocationsIn(elf, start, bytes.length)) {
    const isSymbolic =
      type === RelocationType.absolute64 || type === RelocationType.globalData || type === RelocationType.jumpSlot;
    if (!isSymbolic && type !== RelocationType.relative) continue;
    const word = Buffer.alloc(8);
    word.writeBigUInt64LE(wrap64(addend + (isSymbolic ? symbolAddress(symbolIndex) : 0n)));
    word.copy(bytes, Math.max(0, address - start), Math.max(0, start - address));
  }
}
