// The dynamic relocations of a module: the words that the dynamic linker fills in when it loads the module.
import { architectureOf } from '../../arch/choose';
import type { RelocationKind } from '../../arch/linking';
import { type Address, type FileAddress, wrap64 } from '../../support/address';
import { Cursor } from '../../elf/cursor';
import type { ElfFile } from '../../elf/elf-file';
import { SectionFlag, SectionType } from '../../elf/headers';

const ENTRY_SIZE = 24;
/** These store the address of a symbol. */
const SYMBOLIC: readonly RelocationKind[] = ['absolute', 'global-data', 'jump-slot'];

export interface Relocation {
  readonly address: FileAddress;
  readonly kind: RelocationKind;
  readonly symbolIndex: number;
  readonly addend: bigint;
}

/** The dynamic relocations that refer to one of the given entries of `.dynsym`. */
export function relocationsOf(elf: ElfFile, symbolIndexes: readonly number[]): Relocation[] {
  return select(elf, (_, symbolIndex) => symbolIndexes.includes(symbolIndex));
}

/** The relocations that fill a word of the global offset table with a symbol's address. */
export function slotRelocationsOf(elf: ElfFile): Relocation[] {
  const named = select(elf, (_, symbolIndex) => symbolIndex !== 0);
  return named.filter(({ kind }) => kind === 'global-data' || kind === 'jump-slot');
}

/** The words of the global offset table that point into the file itself, each with where. */
export function slotTargetsOf(elf: ElfFile): [slot: FileAddress, target: FileAddress][] {
  const { address: start = 0, size = 0 } = elf.header('.got') ?? {};
  const isWanted = (address: FileAddress, _: number, kind: RelocationKind): boolean =>
    kind === 'relative' && address >= start && address < start + size;
  return select(elf, isWanted).map(({ address, addend }) => [address, Number(addend)]);
}

/** The words that get what the resolver of an indirect function returns, where no symbol names the function. */
export function indirectSlotsOf(elf: ElfFile, resolver: FileAddress): FileAddress[] {
  return select(elf, (_address, _symbolIndex, kind) => kind === 'indirect')
    .filter(({ addend }) => addend === BigInt(resolver))
    .map(({ address }) => address);
}

function select(
  elf: ElfFile,
  test: (address: FileAddress, symbolIndex: number, kind: RelocationKind) => boolean,
): Relocation[] {
  const { relocationKinds } = architectureOf(elf).linking;
  const found: Relocation[] = [];
  for (const { name, type, flags } of elf.sections) {
    const section = type === SectionType.rela && flags & SectionFlag.alloc && elf.section(name);
    if (!section) continue;
    for (let at = 0, entry = new Cursor(section); at + ENTRY_SIZE <= entry.end; at += ENTRY_SIZE) {
      entry.position = at;
      const [address, kind, symbolIndex] = [entry.u64(), relocationKinds.get(entry.u32()), entry.u32()];
      if (kind && test(address, symbolIndex, kind)) found.push({ address, kind, symbolIndex, addend: entry.big64() });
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
  for (const { address, kind, symbolIndex, addend } of select(elf, touches)) {
    const isSymbolic = SYMBOLIC.includes(kind);
    if (!isSymbolic && kind !== 'relative') continue;
    const word = Buffer.alloc(8);
    word.writeBigUInt64LE(wrap64(addend + (isSymbolic ? symbolAddress(symbolIndex) : 0n)));
    word.copy(bytes, Math.max(0, address - start), Math.max(0, start - address));
  }
}
