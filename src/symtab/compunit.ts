// Compilation units, with their files, line table, blocks and macros. Each part is read on first use.
import { isAbsolute } from 'node:path';
import { At, Tag } from '../dwarf/constants';
import { DieMap } from '../dwarf/die-map';
import type { Die, Unit } from '../dwarf/info';
import { type LineRow, LineRows } from '../dwarf/line/table';
import { readLineHeader } from '../dwarf/line/header';
import { rangesOf } from '../dwarf/lists';
import { macroEvents } from '../dwarf/macro';
import type { FileAddress } from '../support/address';
import { cached, once } from '../support/collections';
import { type RangeEntry, RangeMap } from '../support/range-map';
import { Block } from './block';
import type { DebugData } from './loading/debug-data';
import { FileScope } from './lookup/file-scope';
import { type Language, languageOf } from './language';
import { MacroTable } from './macros';
import type { Objfile } from './objfile';
import { Owned } from './owned';
import { Symtab } from './symtab';

/** One compilation unit. It alone holds what its source files share. */
export class CompunitSymtab extends Owned {
  private readonly functions = new DieMap<Block | undefined>();

  /** @internal */
  constructor(
    /** @internal */ readonly owner: Objfile,
    /** @internal */ readonly debugData: DebugData,
    /** The unit in the objfile itself. With split DWARF it has the addresses and the line table, and nothing else. */
    private readonly unit: Unit,
  ) {
    super();
  }

  get objfile(): Objfile {
    return this.valid.owner;
  }

  /** The name of its primary file, without the cost of listing its files. */
  get name(): string {
    // rustc appends the name of its code-generation unit.
    const stated = this.valid.facts().name?.replace(/\/@\/.*/, '');
    return stated ?? this.lineHeader()?.files.find((name) => name) ?? '<unknown>';
  }

  /** The compiler, and often its options. */
  get producer(): string | undefined {
    return this.valid.facts().producer;
  }

  /** Such as `DWARF 5`. */
  get debugFormat(): string {
    return `DWARF ${this.valid.unit.version}`;
  }

  /** The folder in which it was compiled. */
  get dirname(): string | undefined {
    return this.valid.facts().dirname;
  }

  get language(): Language {
    return this.valid.facts().language;
  }

  /** Its source files, the primary one first. */
  get symtabs(): readonly Symtab[] {
    return this.valid.files().symtabs;
  }

  /** The units whose declarations it takes in, directly or through others. */
  get includes(): readonly CompunitSymtab[] {
    const found = new Set<CompunitSymtab>([this.valid]);
    for (const compunit of found) {
      for (const unit of compunit.fileScope().importedUnits()) found.add(this.owner.compunitOf(unit));
    }
    return [...found].slice(1);
  }

  /** Undefined unless it was compiled with `-g3` (GCC) or `-fdebug-macro` (Clang). */
  get macros(): MacroTable | undefined {
    return this.valid.macroTable();
  }

  get globalBlock(): Block {
    return this.valid.topBlocks().global;
  }

  get staticBlock(): Block {
    return this.valid.topBlocks().static;
  }

  /**
   * Runs `work`. If the unit turns out to be damaged, the user is warned once and the result is `fallback`.
   * @internal
   */
  withRecovery<T>(work: () => T, fallback: T): T {
    return this.debugData.withRecovery(this.unit, work, fallback);
  }

  /** Lets other requests in, before some work on a large unit whose result is cached. @internal */
  giveWay(): void {
    this.unit.giveWay();
  }

  /** @internal */
  readonly fileScope = once(
    () =>
      new FileScope(
        () => this.root,
        (work, fallback) => this.withRecovery(work, fallback),
      ),
  );

  /** @internal */
  readonly ranges = once(() => this.withRecovery(() => rangesOf(this.unit.root), []));

  /** @internal */
  readonly lines = once(() => {
    this.giveWay();
    const isCode = (address: FileAddress): boolean => this.owner.module.elf.isCode(address);
    return this.withRecovery(() => new LineRows(this.lineHeader(), isCode), new LineRows(undefined, isCode));
  });

  /** The rows of the line table that belong to one of the unit's files. @internal */
  rowsOf(symtab: Symtab): LineRow[] {
    return this.lines().inFiles(this.files().byNumber.flatMap((other, number) => (other === symtab ? [number] : [])));
  }

  /** The file that has this number in the line table and in `DW_AT_decl_file`. @internal */
  symtabNumbered(file: number | undefined): Symtab | undefined {
    return file === undefined ? undefined : this.files().byNumber[file];
  }

  /** Whether a file name in the line table has this ending. It makes no Symtab, and opens no `.dwo` file. @internal */
  mayHaveFile(ending: string): boolean {
    return this.lineHeader()?.files.some((file) => file?.endsWith(ending)) ?? false;
  }

  /** The MD5 that the compiler took of one of its files, if it did. @internal */
  checksumOf(symtab: Symtab): string | undefined {
    const number = this.files().byNumber.indexOf(symtab);
    return number < 0 ? undefined : this.lineHeader()?.checksumOf(number);
  }

  /** A file name from the line table, joined to the folder that the unit was compiled in. @internal */
  buildPathOf(filename: string): string {
    return cached(this.buildPaths, filename, () => {
      const { dirname } = this.facts();
      return this.owner.program.paths.tidy(isAbsolute(filename) || !dirname ? filename : `${dirname}/${filename}`);
    });
  }

  /** The entries of the functions that were compiled, whether or not the linker kept them. @internal */
  definitions(): Die[] {
    return this.withRecovery(() => this.root.unit.functions(), []);
  }

  /** @internal */
  inlinedCalls(): Die[] {
    return this.root.descendants(Tag.inlined_subroutine);
  }

  /**
   * The blocks of the unit's functions, in address order. The blocks nested in them are built on first use.
   * @internal
   */
  readonly functionBlocks = once(() => {
    const blocks = this.withRecovery(() => this.definitions().flatMap((die) => this.functionBlock(die) ?? []), []);
    return blocks.sort((a, b) => a.entry - b.entry);
  });

  /** The block of a function or an inlined call. Undefined if it has no code. @internal */
  blockOf(die: Die): Block | undefined {
    if (die.tag === Tag.subprogram) return this.functionBlock(die);
    let outer = die.parent;
    while (outer && outer.tag !== Tag.subprogram && outer.tag !== Tag.inlined_subroutine) outer = outer.parent;
    const search = (block: Block): Block | undefined => {
      for (const child of block.children) {
        if (die.is(child.die)) return child;
        const found = child.function ? undefined : search(child);
        if (found) return found;
      }
      return undefined;
    };
    const block = outer && this.blockOf(outer);
    return block && search(block);
  }

  /** @internal */
  innermostBlock(pc: FileAddress): Block | undefined {
    const die = this.functionMap().find(pc);
    let innermost = die && this.functionBlock(die);
    for (let block = innermost; block; block = block.childAt(pc)) innermost = block;
    return innermost;
  }

  protected get noun(): string {
    return 'compilation unit';
  }

  protected describe(): string {
    return `unit ${this.name} (${this.language}, ${this.debugFormat})`;
  }

  private get root(): Die {
    return this.debugData.contentsOf(this.unit).root;
  }

  private functionBlock(die: Die): Block | undefined {
    return cached(this.functions, die, () => {
      const ranges = rangesOf(die);
      return ranges.length ? new Block(this, 'function', this.staticBlock, ranges, die) : undefined;
    });
  }

  private readonly facts = once(() => {
    const text = (at: At): string | undefined =>
      this.withRecovery(() => this.unit.root.string(at) ?? this.root.string(at), undefined);
    const language =
      this.withRecovery(() => languageOf(this.root.unit), undefined) ?? this.debugData.prevailingLanguage();
    return {
      name: text(At.name),
      producer: text(At.producer),
      dirname: text(At.comp_dir) ?? this.debugData.buildFolderOf(this.unit),
      language,
    };
  });

  private readonly buildPaths = new Map<string, string>();

  private readonly lineHeader = once(() => {
    this.giveWay();
    return this.withRecovery(() => readLineHeader(this.unit), undefined);
  });

  private readonly files = once(() => {
    this.giveWay();
    // One file often has several numbers, and several spellings.
    const byPath = new Map<string, Symtab>();
    const symtabFor = (name: string): Symtab => cached(byPath, this.buildPathOf(name), () => new Symtab(name, this));
    const names = this.lineHeader()?.files ?? [];
    symtabFor(this.name);
    return {
      byNumber: names.map((name) => (name === undefined ? undefined : symtabFor(name))),
      symtabs: [...byPath.values()],
    };
  });

  private readonly topBlocks = once(() => {
    const global = new Block(this, 'global', undefined, this.ranges());
    return { global, static: new Block(this, 'static', global, this.ranges()) };
  });

  private readonly functionMap = once(() => {
    this.giveWay();
    const entriesOf = (value: Die): RangeEntry<Die>[] =>
      rangesOf(value).map(({ start, end }) => ({ start, end, value }));
    return new RangeMap(this.withRecovery(() => this.definitions().flatMap(entriesOf), []));
  });

  private readonly macroTable = once(() => {
    const events = this.withRecovery(() => [...macroEvents(this.root.unit)], []);
    return events.length ? new MacroTable(this, events) : undefined;
  });
}
