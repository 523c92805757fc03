// The Program: the root of the symbol tables, and the library's entry to lookup.
import { dirname } from 'node:path';
import { inspect } from 'node:util';
import { Tag } from '../dwarf/constants';
import { type Address, hex } from '../support/address';
import { fail, InvalidObjectError, type Warn } from '../support/errors';
import type { Module } from '../target/linker/module';
import { checkAddress, checkBlock, checkDomain, checkName } from './argument-checks';
import type { Block } from './block';
import type { Host } from './host';
import type { Indexing } from './loading/background';
import { type CodeLocation, parseLocation } from './lookup/code-location';
import { builtinType } from './types/builtin-types';
import { explainNoPlace, placesIn } from './lookup/decode-line';
import { bestAmong, exceptFunctions, inDomain } from './lookup/global-lookup';
import { LibraryCode, type LibraryCodeOptions } from './sources/library-code';
import { lookupName, type LookupOptions, type LookupResult } from './lookup/lookup';
import { Objfile } from './objfile';
import { Sal, salAt } from './sal';
import { type SearchKind, searchSymbols } from './lookup/search';
import { SourcePaths } from './sources/source-paths';
import type { DebugSymbol, Domain } from './symbol';
import { pointerTo, type Type } from './types/type';
import { parseName } from './names/written-name';
import type { Formatter } from './value-access';

/** Options for `openProgram`. */
export interface ProgramOptions {
  /** Maps each build folder to the local folder that has the same sources. */
  readonly sourceMap?: Readonly<Record<string, string>>;
  /** Where separate debug files are, before `/usr/lib/debug`. */
  readonly debugFileDirectories?: readonly string[];
  /** Gets each warning once, such as that a unit is damaged. They are also kept in `Program.warnings`. */
  readonly onWarning?: Warn;
}

/** What a session adds to the options. @internal */
export interface ProgramSettings extends ProgramOptions, LibraryCodeOptions {
  /** The folder on this machine that the user works in. */
  readonly cwd?: string;
}

const CLASS_TAGS = [Tag.structure_type, Tag.class_type];
const KEYWORD_TAGS: Record<string, Tag[]> = {
  struct: CLASS_TAGS,
  class: CLASS_TAGS,
  union: [Tag.union_type],
  enum: [Tag.enumeration_type],
};

/** The symbols of an executable and of its loaded libraries. */
export class Program {
  /** Set it to false to have `printName` give linkage names. */
  demangle = true;
  readonly warnings: string[] = [];
  /** @internal */
  readonly paths: SourcePaths;
  /** @internal */
  readonly libraryCode: LibraryCode;
  /** @internal */
  readonly debugFileDirectories: readonly string[];
  /** @internal */
  onIndexing?: (indexing: Indexing) => void;
  /** Takes over the closing of an objfile that has been unloaded, which an earlier stop may still need. @internal */
  retire?: (objfile: Objfile) => void;
  private loaded: readonly Objfile[] = [];
  /** While an earlier stop is shown, the objfiles of the present. */
  private present?: readonly Objfile[];

  /** @internal */
  constructor(
    /** @internal */ readonly host: Host,
    private readonly options: ProgramSettings,
  ) {
    this.paths = new SourcePaths(options.sourceMap);
    this.libraryCode = new LibraryCode(options, options.cwd ?? '/');
    this.debugFileDirectories = [...(options.debugFileDirectories ?? []), '/usr/lib/debug'];
  }

  /** In load order, the executable first. Empty once the program is closed. */
  get objfiles(): readonly Objfile[] {
    return this.loaded;
  }

  /**
   * The objfiles that are not system libraries. Searching only these opens no system library's debug information.
   * @internal
   */
  get ownObjfiles(): Objfile[] {
    return this.loaded.filter(({ isSystem }) => !isSystem);
  }

  /** Releases the files, and ends the process if there is one. Every object that came from here becomes invalid. */
  async close(): Promise<void> {
    const closing = this.host.close();
    this.setModules([]);
    await closing;
  }

  /** The objfile that is loaded at an address. */
  objfileForPc(pc: Address): Objfile | undefined {
    checkAddress(pc);
    return this.open.find(({ module }) => module.contains(pc));
  }

  /** The innermost block. It throws where no unit covers `pc`, and is undefined where the unit has no block there. */
  blockForPc(pc: Address): Block | undefined {
    const objfile = this.objfileForPc(pc) ?? fail(`No objfile covers the address ${hex(pc)}.`);
    const address = objfile.module.toFileAddress(pc);
    const compunit =
      objfile.compunitAt(address) ?? fail(`No compilation unit of ${objfile.filename} covers the address ${hex(pc)}.`);
    return compunit.innermostBlock(address);
  }

  /**
   * The source line at an address. The result's `symtab` and `line` are undefined where there is no line information.
   */
  findPcLine(pc: Address): Sal {
    const objfile = this.objfileForPc(pc);
    return objfile ? salAt(objfile, pc) : new Sal(this.open[0], pc);
  }

  /** Where a breakpoint on `location` would go. It throws, with the reason, if that is nowhere. */
  decodeLine(location: string | CodeLocation): Sal[] {
    const parsed = parseLocation(location);
    const places = this.open.flatMap((objfile) => placesIn(objfile, parsed));
    return places.length ? places : fail(explainNoPlace(this.open, parsed));
  }

  /** What a name means, seen from `options.block` or else globally. */
  lookupSymbol(name: string, options: LookupOptions = {}): LookupResult {
    checkName(name);
    checkBlock(options.block);
    checkDomain(options.domain);
    return lookupName(this.open, name, options);
  }

  /** Finds a symbol that has external linkage. */
  lookupGlobalSymbol(name: string, domain: Domain = 'var'): DebugSymbol | undefined {
    return this.lookupWithLinkage(name, domain, true);
  }

  /** Finds a symbol that is private to its unit, such as a `static` variable. */
  lookupStaticSymbol(name: string, domain: Domain = 'var'): DebugSymbol | undefined {
    return this.lookupWithLinkage(name, domain, false);
  }

  /** Takes `point`, `struct point`, `unsigned long`, `geo::Shape`, or any of those with `*` after it. */
  lookupType(name: string, block?: Block): Type | undefined {
    checkName(name);
    checkBlock(block);
    const text = name.trim();
    if (text.endsWith('*')) {
      const target = this.lookupType(text.slice(0, -1), block);
      return target && pointerTo(target);
    }
    const [, keyword, tag] = /^(?:(struct|class|union|enum)\s+)?(.*)$/s.exec(text) ?? [];
    const isMeant = ({ addrClass, die }: DebugSymbol): boolean =>
      addrClass === 'typedef' && (!keyword || KEYWORD_TAGS[keyword].includes(die.tag));
    const find = (domain: Domain): Type | undefined =>
      lookupName(this.open, tag, { block, domain }, exceptFunctions(isMeant)).symbol?.type;
    return keyword ? find('struct') : (builtinType(text) ?? find('var') ?? find('struct'));
  }

  /** `pattern` is a regular expression, tried on qualified names. */
  searchSymbols(pattern: string | RegExp, kind: SearchKind): DebugSymbol[] {
    return searchSymbols(this.open, pattern, kind);
  }

  /** Adds a formatter, which takes precedence over those added earlier and over the built-in ones. */
  addFormatter(formatter: Formatter): void {
    this.host.values.addFormatter(formatter, this.warn);
  }

  toString(): string {
    return this.loaded.length ? `program ${this.loaded[0].filename}` : '<closed program>';
  }

  [inspect.custom](): string {
    return `[Program: ${this.toString()}]`;
  }

  /** @internal */
  readonly warn: Warn = (message) => {
    if (this.warnings.includes(message)) return;
    this.warnings.push(message);
    this.options.onWarning?.(message);
  };

  /** Replaces the objfiles by those of `modules`. `onChange` runs while the removed ones are still valid. @internal */
  setModules(modules: readonly Module[], onChange?: (added: Objfile[], removed: Objfile[]) => void): void {
    const before = new Map(this.loaded.map((objfile) => [objfile.module, objfile]));
    const wanted = new Set(modules);
    const removed = this.loaded.filter(({ module }) => !wanted.has(module));
    this.loaded = modules.map((module) => before.get(module) ?? new Objfile(module, this));
    const program = modules.find(({ kind }) => kind === 'executable');
    if (program) this.paths.addHome(dirname(program.path));
    onChange?.(
      this.loaded.filter(({ module }) => !before.has(module)),
      removed,
    );
    for (const objfile of removed) {
      objfile.isLoaded = false;
      if (this.retire) this.retire(objfile);
      else objfile.close();
      objfile.module.elf.preserve();
    }
  }

  /**
   * Switches to the objfiles of an earlier stop, or back to the present's. One that has been unloaded since is valid
   * again meanwhile. The present's stay valid throughout, because breakpoints refer to them.
   * @internal
   */
  showObjfiles(earlier: readonly Objfile[] | undefined): void {
    const present = this.present ?? this.loaded;
    for (const objfile of this.loaded) objfile.isLoaded = false;
    this.loaded = earlier ?? present;
    this.present = earlier && present;
    for (const objfile of [...present, ...this.loaded]) objfile.isLoaded = true;
  }

  private lookupWithLinkage(name: string, domain: Domain, isExternal: boolean): DebugSymbol | undefined {
    checkName(name);
    checkDomain(domain);
    const { path, fits } = parseName(name);
    const test = (symbol: DebugSymbol): boolean =>
      symbol.isExternal === isExternal && inDomain(symbol, domain) && fits(symbol);
    return bestAmong(this.open, path, test);
  }

  private get open(): readonly Objfile[] {
    if (this.loaded.length === 0) throw new InvalidObjectError('program', 'it has been closed');
    return this.loaded;
  }
}

/** The whole program that an objfile belongs to. The objfile itself knows it only as a `ProgramContext`. @internal */
export function programOf({ program }: Objfile): Program {
  // Only `Program.setModules` makes objfiles.
  return program as Program;
}
