// Objfiles: the way from a loaded ELF file to its units, ELF symbols and call-frame information.
import { basename } from 'node:path';
import { type FrameEntry, FrameSection } from '../dwarf/frame';
import { type FrameRules, rulesAt } from '../dwarf/frame-rules';
import { DieMap } from '../dwarf/die-map';
import type { Die, Unit } from '../dwarf/info';
import { SectionType } from '../elf/headers';
import { miniDebugSymbolsOf } from '../elf/mini-debug-info';
import { buildIdOf } from '../elf/notes';
import { type ElfSymbol, ElfSymbolTable } from '../elf/symbols';
import type { Address, FileAddress } from '../support/address';
import { cached, once } from '../support/collections';
import { attempt, type Warn } from '../support/errors';
import type { Module } from '../target/linker/module';
import type { Block } from './block';
import { CompunitSymtab } from './compunit';
import type { Host } from './host';
import { DebugData } from './loading/debug-data';
import { DebugFiles } from './loading/debug-files';
import { Background, type Indexing } from './loading/background';
import { Owned } from './owned';
import { positionOf, rowAt, Sal } from './sal';
import { isSystemLibrary } from './sources/library-paths';
import { DebugSymbol } from './symbol';
import type { Symtab } from './symtab';
import type { StructType } from './types/type';
import { TypeReader } from './types/type-reader';

/**
 * What an objfile and its parts need of their Program. Naming only this keeps lookup, line search and source paths,
 * which the Program uses, above the classes of the model. `programOf` gives the whole Program.
 * @internal
 */
export interface ProgramContext {
  readonly host: Host;
  readonly warn: Warn;
  readonly demangle: boolean;
  readonly debugFileDirectories: readonly string[];
  readonly objfiles: readonly Objfile[];
  readonly ownObjfiles: readonly Objfile[];
  readonly paths: {
    tidy(path: string): string;
    toLocal(symtab: Symtab): string;
    roughlyLocal(symtab: Symtab): string | undefined;
    plainlyLocal(buildPath: string, filename: string): string;
    matches(given: string, symtab: Symtab): boolean;
  };
  readonly libraryCode: { readonly hasExceptions: boolean; includes(symtab: Symtab): boolean };
  objfileForPc(pc: Address): Objfile | undefined;
  /** Hears that something has started to wait for a large file to be unpacked or indexed. */
  readonly onIndexing?: (indexing: Indexing) => void;
}

/** One loaded ELF file: the program, or a library. Nothing past its headers is read until it is needed. */
export class Objfile extends Owned {
  /** @internal */
  isLoaded = true;
  /** @internal */
  readonly types: TypeReader = new TypeReader(this);
  /** @internal */
  readonly isSystem: boolean;
  private readonly files: DebugFiles;
  private readonly units = new Map<Unit, CompunitSymtab>();
  private readonly symbols = new DieMap<DebugSymbol>();
  private searches = 0;
  private readonly background: Background;
  /** Caches by address. Stops return to the same few addresses, and threads have many in common. */
  private readonly rules = new Map<FileAddress, FrameRules | undefined>();
  private readonly blocks = new Map<FileAddress, Block | undefined>();
  private readonly positions = new Map<FileAddress, Sal | undefined>();

  /** @internal */
  constructor(
    /** @internal */ readonly module: Module,
    /** @internal */ readonly program: ProgramContext,
  ) {
    super();
    this.isSystem = module.kind === 'library' && isSystemLibrary(module.path);
    this.files = new DebugFiles(program.debugFileDirectories, program.warn);
    this.background = new Background(basename(module.path), (indexing) => program.onIndexing?.(indexing));
  }

  get filename(): string {
    return this.valid.module.path;
  }

  /** Whether `justMyCode` can pass it over without opening its debug information. @internal */
  get isAllLibraryCode(): boolean {
    return this.isSystem && !this.program.libraryCode.hasExceptions;
  }

  get buildId(): string | undefined {
    const { elf } = this.valid.module;
    return attempt(() => buildIdOf(elf));
  }

  /** The file that the DWARF is read from: this one, or its separate debug file. Undefined if there is none. */
  get debugFilename(): string | undefined {
    return this.valid.debugFile()?.path;
  }

  get compunits(): CompunitSymtab[] {
    return (
      this.valid
        .debugData()
        ?.compileUnits()
        .map((unit) => this.compunitOf(unit)) ?? []
    );
  }

  /** @internal */
  readonly debugData = this.fromDebugFile(() => {
    const file = this.debugFile();
    return file && new DebugData(this.module.elf, file, this.files, this.background, this.program.warn);
  });

  /** The unit that an entry is in, be it a split, partial or type unit. @internal */
  compunitOf(unit: Unit): CompunitSymtab {
    const key = unit.skeleton ?? unit;
    return cached(this.units, key, () => new CompunitSymtab(this, this.debugData()!, key));
  }

  /** @internal */
  compunitAt(pc: FileAddress): CompunitSymtab | undefined {
    const unit = this.debugData()?.unitAt(pc);
    return unit && this.compunitOf(unit);
  }

  /** The innermost block at `pc`. @internal */
  blockAt(pc: FileAddress): Block | undefined {
    return cached(this.blocks, pc, () => this.compunitAt(pc)?.innermostBlock(pc));
  }

  /** The line that `pc` belongs to, with the address at which that stretch of the line starts. @internal */
  lineAt(pc: FileAddress): Sal | undefined {
    return cached(this.positions, pc, () => {
      const compunit = this.compunitAt(pc);
      const row = compunit && rowAt(compunit, pc);
      return row && new Sal(this, this.module.toAddress(row.address), positionOf(compunit, row));
    });
  }

  /** The symbol for an entry outside any function, or for a function. @internal */
  symbolOf(die: Die): DebugSymbol {
    return cached(this.symbols, die, () => new DebugSymbol(this.compunitOf(die.unit), die));
  }

  /** The entries of the given `Indexed` kinds that may be called `identifier`. @internal */
  indexed(identifier: string, kinds: number): Iterable<Die> {
    return this.debugData()?.indexer.find(identifier, kinds) ?? [];
  }

  /**
   * Whether to search this file for a name. It is false only for a system library whose ELF symbols lack the name,
   * which avoids opening its debug information.
   * @internal
   */
  mayDefine(identifier: string): boolean {
    return !this.isSystem || this.elfSymbolsNamed(identifier).length > 0 || this.mayHaveLinked(identifier);
  }

  /** Whether the identifier may be part of a longer ELF symbol name. @internal */
  mayHaveLinked(identifier: string): boolean {
    // The name as it is within a mangled one, or before the suffix of a clone such as `.isra.0`.
    return this.elfSymbolTables().some(
      (table) => table.mentions(`${identifier.length}${identifier}`) || table.mentions(`\0${identifier}.`),
    );
  }

  /** @internal */
  readonly elfSymbolTables = this.fromDebugFile(() => {
    const separate = (): ElfSymbolTable | undefined => {
      const file = this.debugFile();
      return file && attempt(() => ElfSymbolTable.of(file, SectionType.symtab));
    };
    const packed = (): ElfSymbolTable | undefined =>
      attempt(
        () => miniDebugSymbolsOf(this.module.elf),
        ({ message }) => void this.program.warn(message),
      );
    return [this.module.dynamicSymbols(), this.module.ownSymbols() ?? separate() ?? packed()].filter(
      (table) => table !== undefined,
    );
  });

  /** @internal */
  elfSymbolsNamed(name: string): ElfSymbol[] {
    return this.elfSymbolTables().flatMap((table) => attempt(() => table.named(name)) ?? []);
  }

  /** @internal */
  elfSymbolAt(address: FileAddress): ElfSymbol | undefined {
    const [first, second] = this.elfSymbolTables() as (ElfSymbolTable | undefined)[];
    const own = attempt(() => second?.covering(address));
    if (own?.size) return own;
    // `.gnu_debugdata` omits exported symbols, so one of its symbols with no size may seem to cover an exported
    // function. The nearer of the two wins.
    const exported = attempt(() => first?.covering(address));
    return own && own.address >= (exported?.address ?? 0) ? own : exported;
  }

  /** The names of the ELF symbols at offset 0 of the thread-local storage. @internal */
  readonly firstThreadLocals = this.fromDebugFile(() => {
    const symbols = this.elfSymbolTables().flatMap((table) => attempt(() => table.threadLocals()) ?? []);
    return symbols.filter(({ address, size }) => address === 0 && size > 0).map(({ name }) => name);
  });

  /** The call-frame information of the function around `pc`. @internal */
  frameEntryAt(pc: FileAddress): FrameEntry | undefined {
    return this.ehFrame()?.entryFor(pc) ?? this.debugFrame()?.entryFor(pc);
  }

  /** How to unwind from `pc`, if the file says. @internal */
  frameRulesAt(pc: FileAddress): FrameRules | undefined {
    const find = (): FrameRules | undefined => {
      const entry = this.frameEntryAt(pc);
      return entry && rulesAt(entry, pc);
    };
    return cached(this.rules, pc, () => attempt(find, ({ message }) => void this.program.warn(message)));
  }

  /** Forgets that there was no debug file, after one may have been downloaded. @internal */
  findDebugFileAgain(): void {
    this.searches++;
    for (const known of [this.rules, this.blocks, this.positions]) known.clear();
  }

  /** Releases the files of an objfile that is no longer loaded. @internal */
  close(): void {
    this.background.cancel();
    this.files.close();
    this.module.elf.close();
  }

  /** @internal */
  get owner(): Objfile {
    return this;
  }

  protected get noun(): string {
    return 'objfile';
  }

  protected describe(): string {
    return `objfile ${basename(this.filename)} (${this.filename})`;
  }

  /** Like `once`, but the result is made again after `findDebugFileAgain`. */
  private fromDebugFile<T>(make: () => T): () => T {
    const bySearch = new Map<number, T>();
    return () => cached(bySearch, this.searches, make);
  }

  private readonly debugFile = this.fromDebugFile(() => {
    const { elf } = this.module;
    const file = elf.header('.debug_info') ? elf : attempt(() => this.files.separateFile(elf));
    return file?.header('.debug_info') ? file : undefined;
  });

  private readonly ehFrame = once(() => FrameSection.of(this.module.elf, '.eh_frame'));
  private readonly debugFrame = this.fromDebugFile(() =>
    FrameSection.of(this.debugFile() ?? this.module.elf, '.debug_frame'),
  );
}

/** The objfile that describes a struct. Types lie below objfiles, and know theirs only as an `Owner`. @internal */
export function objfileOf({ definition }: StructType): Objfile {
  // Only an Objfile makes a TypeReader.
  return definition.owner as Objfile;
}
