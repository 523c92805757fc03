// The DWARF of one objfile: its units, split or not, and recovery from damage in them.
import { basename, dirname, resolve } from 'node:path';
import { readAranges } from '../../dwarf/aranges';
import { At, Tag } from '../../dwarf/constants';
import { DebugInfo } from '../../dwarf/debug-info';
import { readGdbIndexRanges } from '../../dwarf/gdb-index';
import type { Unit } from '../../dwarf/info';
import { rangesOf } from '../../dwarf/lists';
import type { NameIndex } from '../../dwarf/index/name-index';
import { SplitFile, splitFileName } from '../../dwarf/split';
import type { ElfFile } from '../../elf/elf-file';
import type { FileAddress } from '../../support/address';
import { cached, once } from '../../support/collections';
import { attempt, DebuggerError, InvalidObjectError, type Warn } from '../../support/errors';
import { realPathOf } from '../../support/paths';
import { type RangeEntry, RangeMap } from '../../support/range-map';
import type { Background } from './background';
import type { DebugFiles } from './debug-files';
import { DebugSections } from './debug-sections';
import { FileIndexer } from './file-indexer';
import { Indexer } from './indexer';
import { type Language, languageOf } from '../language';

const FOR_FRAMES = ['info', 'line', 'abbrev', 'aranges', 'str', 'line_str', 'rnglists'].map((name) => `.debug_${name}`);
const OWNERS_CACHED_AS = 'owners-1';

/** All the DWARF of one objfile, over however many files it is spread, and the ways to find a unit in it. */
export class DebugData {
  readonly indexer: Indexer;
  private readonly fileIndexer: FileIndexer;
  private readonly sections: DebugSections;
  private readonly info: DebugInfo;
  private readonly damaged = new Set<Unit>();
  private readonly splitUnits = new Map<Unit, Unit>();
  private readonly splitFiles = new Map<string, SplitFile | undefined>();

  /** `holder` is the file with the sections: `loaded` itself, or its separate debug file. */
  constructor(
    private readonly loaded: ElfFile,
    private readonly holder: ElfFile,
    private readonly files: DebugFiles,
    private readonly background: Background,
    private readonly warn: Warn,
  ) {
    // While one core unpacks `.debug_info`, another may as well index it, since most sessions come to need a name.
    this.sections = new DebugSections(holder, background, () => void this.indexer.anticipate());
    this.info = this.infoOf(this.sections);
    this.fileIndexer = new FileIndexer(this.sections, background);
    this.indexer = new Indexer(this.sections, this.info, background, {
      storedUnits: () => this.storedUnits(),
      supplementSections: () => this.supplement()?.sections,
      contentsOf: (unit) => this.contentsOf(unit),
      splitTypeUnits: () => [...this.splitFiles.values()].flatMap((file) => attempt(() => file?.typeUnits()) ?? []),
      reportDamage: (unit, error) => this.reportDamage(unit, error),
      isSelfContained: () => this.damaged.size === 0 && this.splitFiles.size === 0,
    });
  }

  /**
   * Runs `work` on a unit. If the unit is damaged, the user is warned once and the result is `fallback`. Other units
   * are not affected.
   */
  withRecovery<T>(unit: Unit, work: () => T, fallback: T): T {
    return attempt(work, (error) => {
      if (error instanceof InvalidObjectError) throw error;
      this.reportDamage(unit, error);
      return fallback;
    });
  }

  /** The units that have code and line tables. For split DWARF, the skeletons. */
  readonly compileUnits = once(() => this.info.units().filter((unit) => this.isCompileUnit(unit)));

  /** The unit that holds the entries: for a skeleton its split unit, and otherwise the unit itself. */
  contentsOf(unit: Unit): Unit {
    return cached(
      this.splitUnits,
      unit,
      () => this.withRecovery(unit, () => this.findSplitUnit(unit), undefined) ?? unit,
    );
  }

  unitAt(pc: FileAddress): Unit | undefined {
    const offset = this.listedRanges().find(pc);
    return offset === undefined ? this.unlistedRanges().find(pc) : this.info.unitStartingAt(offset);
  }

  /** False only if no line table can have a file of this base name. It avoids reading `.debug_info`. */
  mayHaveFile(name: string): boolean {
    return this.fileIndexer.mayHave(name);
  }

  /** The compile units whose line tables may have a file of this base name. */
  unitsThatMayHave(name: string): readonly Unit[] {
    // DWARF 5 shows at once that the units will be needed, so they are unpacked while the line tables are indexed.
    if (this.sections.isSlow('.debug_info') && this.fileIndexer.mentions('.debug_line_str', `\0${name}\0`)) {
      void this.fileIndexer.start();
      this.info.units();
    }
    if (!this.mayHaveFile(name)) return [];
    const tables = this.fileIndexer.tablesWith(name);
    if (!tables) return this.compileUnits();
    const owners = this.lineTableOwners();
    const units: Unit[] = [];
    for (let at = 0; at < owners.length; at += 2) {
      const unit = tables.has(owners[at]) ? this.info.unitStartingAt(owners[at + 1]) : undefined;
      if (unit) units.push(unit);
    }
    return units;
  }

  /** Unpacks, in the background, the sections that are read to list a frame in this file. */
  prepareFrames(): Promise<void> {
    return this.sections.unpack(FOR_FRAMES);
  }

  /**
   * False only if the line tables keep their paths in `.debug_line_str`, as DWARF 5 does, and no path there has this
   * component.
   */
  mayHavePathWith(part: string): boolean {
    const mentions = (text: string): boolean => this.fileIndexer.mentions('.debug_line_str', text);
    return !this.holder.header('.debug_line_str') || mentions(`${part}\0`) || mentions(`${part}/`);
  }

  index(): NameIndex {
    return this.indexer.index();
  }

  /** The language to assume for the units that `dwz` makes, which name none. */
  readonly prevailingLanguage = once((): Language => {
    const languages = new Set(
      this.compileUnits().map((unit) => this.withRecovery(unit, () => languageOf(unit), undefined)),
    );
    if (languages.has('c++')) return 'c++';
    return languages.has('rust') ? 'rust' : 'c';
  });

  /** A type unit names no build folder. It has that of the unit whose line table or `.dwo` file it shares. */
  buildFolderOf(unit: Unit): string | undefined {
    if (!unit.isTypeUnit) return undefined;
    const skeleton = [...this.splitUnits.values()].find(
      (split) => split.skeleton && split.info === unit.info,
    )?.skeleton;
    const owner = unit.info.source.isSplit ? skeleton : this.unitsByLineTable().get(this.lineTableOf(unit));
    return owner && this.withRecovery(owner, () => owner.root.string(At.comp_dir), undefined);
  }

  private isCompileUnit(unit: Unit): boolean {
    return !unit.isTypeUnit && this.withRecovery(unit, () => unit.root.tag !== Tag.partial_unit, false);
  }

  private lineTableOf(unit: Unit): number | undefined {
    return this.withRecovery(unit, () => unit.root.number(At.stmt_list), undefined);
  }

  /** Pairs of the offsets of a line table and of its unit. They are cached, since finding them visits every unit. */
  private readonly lineTableOwners = once(() => {
    const known = this.sections.fromCache(OWNERS_CACHED_AS);
    if (known) return new Float64Array(known.buffer, known.byteOffset, known.length >>> 3);
    const owners = Float64Array.from(
      this.compileUnits().flatMap((unit) => [this.lineTableOf(unit) ?? -1, unit.offset]),
    );
    if (this.damaged.size === 0) this.holder.toCache(OWNERS_CACHED_AS, () => Buffer.from(owners.buffer));
    return owners;
  });

  private readonly unitsByLineTable = once(
    () => new Map(this.compileUnits().map((unit) => [this.lineTableOf(unit), unit])),
  );

  private readonly aranges = once(() => {
    const read = (): RangeEntry<number>[] => {
      const section = this.sections.section('.debug_aranges');
      if (section) return readAranges(section);
      // Clang writes no such section, but a linker may have put the same facts in this one.
      const index = this.sections.sparse('.gdb_index') ?? this.sections.section('.gdb_index');
      return (index && attempt(() => readGdbIndexRanges(index, this.sections.sizeOf('.debug_info')))) ?? [];
    };
    return attempt(read, ({ message }) => void this.warn(message)) ?? [];
  });

  private readonly listedRanges = once(
    () => new RangeMap(this.aranges().filter(({ start }) => this.loaded.isCode(start))),
  );

  /** Clang writes no `.debug_aranges` unless asked, so a program may have it for some of its units only. */
  private readonly unlistedRanges = once(() => {
    const listed = new Set(this.aranges().map(({ value }) => value));
    const unlisted = this.info.units().filter((unit) => !listed.has(unit.offset) && this.isCompileUnit(unit));
    return new RangeMap(
      unlisted.flatMap((value) =>
        this.withRecovery(value, () => rangesOf(value.root), []).map((range) => ({ ...range, value })),
      ),
    );
  });

  private storedUnits(): Unit[] {
    return [...this.info.allUnits(), ...(attempt(() => this.supplement())?.info.units() ?? [])];
  }

  private supplement(): { sections: DebugSections; info: DebugInfo } | undefined {
    const found = this.findSupplement();
    if (found instanceof DebuggerError) throw found;
    return found;
  }

  private readonly findSupplement = once(() => {
    const file = attempt(
      () => this.files.sharedFile(this.holder),
      (error) => error,
    );
    if (!file || file instanceof DebuggerError) return file;
    const sections = new DebugSections(file, this.background);
    return { sections, info: this.infoOf(sections) };
  });

  private infoOf(sections: DebugSections): DebugInfo {
    return new DebugInfo({
      file: sections.file.path,
      section: (name) => sections.section(name),
      sparse: (name) => sections.sparse(name),
      isCode: (address) => this.loaded.isCode(address),
      supplement: () => this.supplement()?.info,
      warn: this.warn,
    });
  }

  private findSplitUnit(skeleton: Unit): Unit | undefined {
    // Clang repeats the name of the `.dwo` file in the type units inside that file, which are not skeletons.
    const name = skeleton.info.source.isSplit ? undefined : splitFileName(skeleton);
    if (name === undefined) return undefined;
    const program = realPathOf(this.loaded.path);
    const beside = dirname(program);
    const recorded = resolve(beside, skeleton.root.string(At.comp_dir) ?? '', name);
    let isStale = false;
    for (const path of [`${program}.dwp`, recorded, resolve(beside, name), resolve(beside, basename(name))]) {
      const file = cached(this.splitFiles, path, () => {
        const elf = this.files.open(path);
        return elf && new SplitFile(elf, this.info.source);
      });
      const unit = file?.unitFor(skeleton);
      if (unit) return unit;
      isStale ||= file !== undefined;
    }
    this.warn(
      `Part of ${this.loaded.path} has no variables, because ${recorded} ${isStale ? 'is from another build' : 'is missing'}.`,
    );
    return undefined;
  }

  private reportDamage(unit: Unit, error: DebuggerError): void {
    const owner = unit.skeleton ?? unit;
    if (!this.damaged.has(owner)) this.warn(error.message);
    this.damaged.add(owner);
  }
}
