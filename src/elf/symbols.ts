// The symbol tables of an ELF file (System V gABI, chapter 4, "Symbol Table").
import type { FileAddress } from '../support/address';
import { lastAtMost, once } from '../support/collections';
import { Cursor, type Section, stringAt } from './cursor';
import type { ElfFile } from './elf-file';
import { SectionFlag, type SectionHeader, SectionType } from './headers';

export type ElfSymbolKind = 'function' | 'indirect-function' | 'data' | 'thread-local' | 'label';

/** A name from the linker's tables. It is all there is for code built without `-g`. */
export interface ElfSymbol {
  readonly name: string;
  readonly kind: ElfSymbolKind;
  /** For a thread-local symbol, its offset in the module's storage. */
  readonly address: FileAddress;
  readonly size: number;
  readonly isGlobal: boolean;
}

const ENTRY_SIZE = 24;
const KINDS: Record<number, ElfSymbolKind | undefined> = {
  0: 'label',
  1: 'data',
  2: 'function',
  6: 'thread-local',
  10: 'indirect-function',
};
/** The first lookups scan the table, since a first stop makes only a few, and sorting costs as much as twenty scans. */
const PLAIN_SEARCHES = 8;
const UNDEFINED_SECTION = 0;
const ABSOLUTE_SECTION = 0xfff1;

/** One `.symtab` or `.dynsym`. It stays as bytes: only the symbols that are asked for become objects. */
export class ElfSymbolTable {
  private readonly count: number;
  private readonly view: DataView;
  /** Where the last name ends. */
  private readonly endOfNames: number;
  private searches = 0;

  private constructor(
    private readonly entries: Section,
    private readonly strings: Section,
    private readonly sections: readonly SectionHeader[],
  ) {
    this.view = new DataView(entries.bytes.buffer, entries.bytes.byteOffset, entries.bytes.length);
    this.count = Math.floor(entries.bytes.length / ENTRY_SIZE);
    this.endOfNames = strings.bytes.lastIndexOf(0);
  }

  static of(elf: ElfFile, type: SectionType.symtab | SectionType.dynsym): ElfSymbolTable | undefined {
    const header = elf.sections.find((section) => section.type === type);
    const strings = header && elf.sections.at(header.link);
    return strings && new ElfSymbolTable(elf.contentsOf(header), elf.contentsOf(strings), elf.sections);
  }

  /** Whether any name contains `text`. Mangled names contain their identifiers, so this rules a file out cheaply. */
  mentions(text: string): boolean {
    return this.strings.bytes.includes(text);
  }

  /** The defined symbols called `name`. */
  named(name: string): ElfSymbol[] {
    return this.indexesNamed(name).map((index) => this.symbol(index));
  }

  indexesNamed(name: string): number[] {
    const starts = new Set(name ? this.occurrences(`${name}\0`) : []);
    return starts.size ? this.indexesWhere((index) => starts.has(this.nameOffset(index))) : [];
  }

  /** The defined symbols whose names contain `text`. */
  containing(text: string): ElfSymbol[] {
    const { bytes } = this.strings;
    const starts = new Set<number>();
    for (const found of this.occurrences(text)) {
      for (let at = found; at > 0 && bytes[at] !== 0; at--) starts.add(at);
    }
    return starts.size ? this.select((index) => starts.has(this.nameOffset(index))) : [];
  }

  threadLocals(): ElfSymbol[] {
    return this.select((index) => this.kindOf(index) === 'thread-local');
  }

  /** The symbol that covers `address`. Of several aliases, the one that a programmer would write. */
  covering(address: FileAddress): ElfSymbol | undefined {
    const indexes = ++this.searches <= PLAIN_SEARCHES ? this.scanFor(address) : this.searchFor(address);
    const aliases = indexes.reverse().map((index) => this.symbol(index));
    // Hand-written assembly often leaves the size out.
    const sized = aliases.some(({ size }) => size > 0);
    const symbol = aliases
      .filter((alias) =>
        sized ? address < alias.address + alias.size : alias.kind !== 'data' || address === alias.address,
      )
      .sort((a, b) => obscurity(a) - obscurity(b))
      .at(0);
    return (symbol?.size ? undefined : this.labelBetween(aliases.at(0)?.address ?? -1, address)) ?? symbol;
  }

  /** Entry `index`, defined or not, as a relocation refers to it. */
  symbol(index: number): ElfSymbol {
    const entry = new Cursor(this.entries, index * ENTRY_SIZE);
    const name = stringAt(this.strings, entry.u32()).replace(/@.*/, '');
    const info = entry.u8();
    entry.skip(3);
    return {
      name,
      kind: KINDS[info & 0xf] ?? 'label',
      isGlobal: info >> 4 !== 0,
      address: entry.u64(),
      size: entry.u64(),
    };
  }

  /**
   * The last label after `start` and up to `address`, in the same section of code. Assembly may have no other names.
   */
  private labelBetween(start: FileAddress, address: FileAddress): ElfSymbol | undefined {
    const labels = this.labels();
    const index = labels.at(lastAtMost(labels.length, (at) => this.addressOf(labels[at]), address));
    if (index === undefined || this.addressOf(index) <= start || this.addressOf(index) > address) return undefined;
    const section = this.codeSectionOf(index)!;
    return address < section.address + section.size ? this.symbol(index) : undefined;
  }

  /** The labels in code, in address order. Of several at one address, the least obscure comes last. */
  private readonly labels = once(() =>
    this.indexesWhere((index) => this.kindOf(index) === 'label' && this.codeSectionOf(index) !== undefined).sort(
      (a, b) => this.addressOf(a) - this.addressOf(b) || obscurity(this.symbol(b)) - obscurity(this.symbol(a)),
    ),
  );

  private codeSectionOf(index: number): SectionHeader | undefined {
    const section = this.sections.at(this.view.getUint16(index * ENTRY_SIZE + 6, true));
    return section && section.flags & SectionFlag.execute ? section : undefined;
  }

  /** The entries at the highest address that is at most `address`. */
  private scanFor(address: FileAddress): number[] {
    let indexes: number[] = [];
    for (let index = 0, highest = -1; index < this.count; index++) {
      const candidate = this.addressOf(index);
      if (candidate > address || candidate < highest || !this.hasExtent(index)) continue;
      if (candidate > highest) indexes = [];
      highest = candidate;
      indexes.push(index);
    }
    return indexes;
  }

  /** Gives the same result as `scanFor`, by a binary search. */
  private searchFor(address: FileAddress): number[] {
    const sorted = this.byAddress();
    const last = lastAtMost(sorted.length, (at) => this.addressOf(sorted[at]), address);
    let first = last;
    while (first >= 0 && this.addressOf(sorted[first]) === this.addressOf(sorted[last])) first--;
    return [...sorted.subarray(first + 1, last + 1)];
  }

  private hasExtent(index: number): boolean {
    const kind = this.kindOf(index);
    return kind !== undefined && kind !== 'thread-local' && kind !== 'label';
  }

  private readonly byAddress = once(() => {
    const addresses = new Float64Array(this.count);
    const indexes: number[] = [];
    for (let index = 0; index < this.count; index++) {
      if (!this.hasExtent(index)) continue;
      addresses[index] = this.addressOf(index);
      indexes.push(index);
    }
    return Uint32Array.from(indexes.sort((a, b) => addresses[a] - addresses[b]));
  });

  private *occurrences(text: string): Generator<number> {
    const { bytes } = this.strings;
    for (let at = bytes.indexOf(text); at >= 0 && at < bytes.length; at = bytes.indexOf(text, at + 1)) yield at;
  }

  private select(test: (index: number) => boolean): ElfSymbol[] {
    return this.indexesWhere(test).map((index) => this.symbol(index));
  }

  private indexesWhere(test: (index: number) => boolean): number[] {
    const indexes: number[] = [];
    for (let index = 1; index < this.count; index++) if (test(index) && this.kindOf(index)) indexes.push(index);
    return indexes;
  }

  private nameOffset(index: number): number {
    return this.view.getUint32(index * ENTRY_SIZE, true);
  }

  private addressOf(index: number): FileAddress {
    const at = index * ENTRY_SIZE + 8;
    return this.view.getUint32(at, true) + this.view.getUint32(at + 4, true) * 2 ** 32;
  }

  /** Undefined for an entry that defines nothing in memory, or whose name is lost. */
  private kindOf(index: number): ElfSymbolKind | undefined {
    const { bytes } = this.entries;
    const section = this.view.getUint16(index * ENTRY_SIZE + 6, true);
    if (section === UNDEFINED_SECTION || section === ABSOLUTE_SECTION) return undefined;
    return this.nameOffset(index) > this.endOfNames ? undefined : KINDS[bytes[index * ENTRY_SIZE + 4] & 0xf];
  }
}

/** Ranks aliases, lowest first: global before local, then without a leading underscore, then short before long. */
function obscurity({ name, isGlobal }: ElfSymbol): number {
  return (isGlobal ? 0 : 1000) + (name.startsWith('_') ? 100 : 0) + Math.min(name.length, 99);
}
