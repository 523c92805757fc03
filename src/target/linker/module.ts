// The executable or a shared library, with its load bias and its ELF symbols.
import type { Architecture } from '../../arch/architecture';
import { architectureOf } from '../../arch/choose';
import type { ElfFile } from '../../elf/elf-file';
import { SectionType, type Segment, SegmentType } from '../../elf/headers';
import { type ElfSymbol, ElfSymbolTable } from '../../elf/symbols';
import { type Address, type FileAddress, inRanges } from '../../support/address';
import { cached, once } from '../../support/collections';
import { attempt } from '../../support/errors';

/** An ELF file at the place where it is loaded. */
export class Module {
  readonly architecture: Architecture;
  /** Its entry in the dynamic linker's list, once it has one. An unloaded module keeps it, for the earlier stops. */
  linkMap?: Address;
  private readonly exports = new Map<string, ElfSymbol | undefined>();
  private readonly named = new Map<string, ElfSymbol | undefined>();

  constructor(
    readonly path: string,
    readonly elf: ElfFile,
    /** What is added to an address in the file to get the address in the process. */
    readonly bias: bigint,
    readonly kind: 'executable' | 'library',
  ) {
    this.architecture = architectureOf(elf);
  }

  toAddress(address: FileAddress): Address {
    return BigInt(address) + this.bias;
  }

  toFileAddress(address: Address): FileAddress {
    return Number(address - this.bias);
  }

  contains(address: Address): boolean {
    return inRanges(this.elf.loadRanges, this.toFileAddress(address));
  }

  /** Whether it is the `ld.so` of glibc or of musl, which is also musl's C library. */
  get isDynamicLinker(): boolean {
    return !this.elf.interpreter && ['_rtld_global_ro', '_dl_debug_addr'].some((name) => this.exported(name));
  }

  get threadLocalSegment(): Segment | undefined {
    const segment = this.elf.segment(SegmentType.tls);
    return segment?.memorySize ? segment : undefined;
  }

  readonly dynamicSymbols = once(() => attempt(() => ElfSymbolTable.of(this.elf, SectionType.dynsym)));
  readonly ownSymbols = once(() => attempt(() => ElfSymbolTable.of(this.elf, SectionType.symtab)));

  /** The dynamic symbol of this name, which other modules can bind to. */
  exported(name: string): ElfSymbol | undefined {
    return cached(this.exports, name, () => attempt(() => this.dynamicSymbols()?.named(name)[0]));
  }

  symbol(name: string): ElfSymbol | undefined {
    return this.exported(name) ?? cached(this.named, name, () => attempt(() => this.ownSymbols()?.named(name)[0]));
  }

  addressOf(name: string): Address | undefined {
    const symbol = this.symbol(name);
    return symbol && this.toAddress(symbol.address);
  }

  toString(): string {
    return this.path;
  }
}

/** The address of `name` in the first of `modules` that defines it. */
export function addressIn(modules: readonly Module[], name: string): Address | undefined {
  return modules.find((module) => module.symbol(name))?.addressOf(name);
}
