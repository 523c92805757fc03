import { type Address, type FileAddress, wrap64 } from '../../support/address';
import { Cursor } from '../../elf/cursor';
import type { ElfFile } from '../../elf/elf-file';
import { SectionFlag, SectionType } from '../../elf/headers';

/** The `R_X86_64_*` types (x86-64 psABI §4.4). */
export const enum RelocationType {
  absolute64 = 1,
  copy = 5,
  globalData = 6,
  jumpSlot = 7,
  relative = 8,
  moduleId = 16,
  threadOffset = 18,
  descriptor = 36,
  indirect = 37,
}

const ENTRY_SIZE = 24;

export interface Relocation {
  readonly address: FileAddress;
  readonly type: number;
  readonly symbolIndex: number;
  readonly addend: bigint;
}

/** The dynamic relocations that refer to one of the given entries of `.dynsym`. */
export function relocationsOf(elf: ElfFile, symbolIndexes: readonly number[]): Relocation[] {
  return select(elf, (_, symbolIndex) => symbolIndexes.includes(symbolIndex));
}

/** Those that fill a word of the global offset table with a symbol's address. */
export function slotRelocationsOf(elf: ElfFile): Relocation[] {
  const named = select(elf, (_, symbolIndex) => symbolIndex !== 0);
  return named.filter(({ type }) => type === RelocationType.globalData || type === RelocationType.jumpSlot);
}

/** The words of the global offset table that point into the file itself, each with where. */
export function slotTargetsOf(elf: ElfFile): [slot: FileAddress, target: FileAddress][] {
  const { address: start = 0, size = 0 } = elf.header('.got') ?? {};
  const isWanted = (address: FileAddress, _: number, type: RelocationType): boolean =>
    type === RelocationType.relative && address >= start && address < start + size;
  return select(elf, isWanted).map(({ address, addend }) => [address, Number(addend)]);
}

/** The words that get what the resolver of an indirect function returns, where no symbol names the function. */
export function indirectSlotsOf(elf: ElfFile, resolver: FileAddress): FileAddress[] {
  return select(elf, (_address, _symbolIndex, type) => type === RelocationType.indirect)
    .filter(({ addend }) => addend === BigInt(resolver))
    .map(({ address }) => address);
}

function select(
  elf: ElfFile,
  test: (address: FileAddress, symbolIndex: number, type: RelocationType) => boolean,
): Relocation[] {
  const found: Relocation[] = [];
  for (const { name, type, flags } of elf.sections) {
    const section = type === SectionType.rela && flags & SectionFlag.alloc && elf.section(name);
    if (!section) continue;
    for (let at = 0, entry = new Cursor(section); at + ENTRY_SIZE <= entry.end; at += ENTRY_SIZE) {
      entry.position = at;
      const [address, type, symbolIndex] = [entry.u64(), entry.u32(), entry.u32()];
      if (test(address, symbolIndex, type)) found.push({ address, type, symbolIndex, addend: entry.big64() });
    }
  }
  return found;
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
  const touches = (address: FileAddress): boolean => address + 8 > start && address < start + bytes.length;
  for (const { address, type, symbolIndex, addend } of select(elf, touches)) {
    const isSymbolic =
      type === RelocationType.absolute64 || type === RelocationType.globalData || type === RelocationType.jumpSlot;
    if (!isSymbolic && type !== RelocationType.relative) continue;
    const word = Buffer.alloc(8);
    word.writeBigUInt64LE(wrap64(addend + (isSymbolic ? symbolAddress(symbolIndex) : 0n)));
    word.copy(bytes, Math.max(0, address - start), Math.max(0, start - address));
  }
}
