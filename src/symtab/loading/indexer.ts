// Getting an objfile's name index: from the cache, at once, or in the background.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { EarlyScan } from '../../dwarf/index/early-scan';
import type { DebugInfo } from '../../dwarf/debug-info';
import type { Die, Unit } from '../../dwarf/info';
import { mayName } from '../../dwarf/index/name-filter';
import { NameIndex } from '../../dwarf/index/name-index';
import { scanUnit } from '../../dwarf/index/unit-scanner';
import type { ElfFile } from '../../elf/elf-file';
import { LARGE_SECTION } from '../../elf/section-reader';
import { SparseSection } from '../../elf/sparse-section';
import { cached, once } from '../../support/collections';
import { attempt, DebuggerError, ignore } from '../../support/errors';

/**
 * The index's name in the cache. Raise the number whenever what is indexed, the hash of names or the layout changes.
 */
const CACHED_AS = 'index-1';
/** How long scanning may hold the event loop. The inflater gets its next piece of input only between turns. */
const LONGEST_TURN_MS = 4;
/**
 * A first stop needs only a name or two, so the first few are found without building the whole index. Up to this size
 * of `.debug_info`, only the units that may mention the name are scanned.
 */
const LARGEST_SEARCHED = 32 << 20;
const MOST_SEARCHES = 4;
/**
 * The sections to inflate in the background: first those that scanning reads, and then those that the first stop will.
 */
const FOR_SCANNING = ['.debug_abbrev', '.debug_str', '.debug_str_offsets'];
const FOR_STOPPING = ['.debug_line', '.debug_rnglists', '.debug_ranges', '.debug_loclists', '.debug_loc'];

export interface IndexerHost {
  /** The units in the debug file and its supplement. */
  storedUnits(): Unit[];
  contentsOf(unit: Unit): Unit;
  /** Complete once `contentsOf` has been asked about every unit. */
  splitTypeUnits(): Unit[];
  reportDamage(unit: Unit, error: DebuggerError): void;
  /** False where an index depends on `.dwo` files, or where reading it back would lose a warning. */
  isSelfContained(): boolean;
}

/** Work on an index that goes on in the background. */
export interface Indexing {
  /** From 0 to 1. */
  progress: number;
  /** Resolves even if the file is damaged, or is closed meanwhile. */
  readonly done: Promise<void>;
}

/** What `scanUnit` found in every unit. */
interface Scanned {
  readonly units: readonly Unit[];
  readonly scans: readonly Uint32Array[];
}

export class Indexer {
  indexing?: Indexing;
  /** The scans, until they are sorted into an index. */
  private built?: Scanned | NameIndex;
  /** For each name that was looked up early, a small index that is complete for that name only. */
  private readonly partial = new Map<string, NameIndex | undefined>();
  private early?: EarlyScan;
  /** The scan in progress. Blocking and background callers advance the same one, so that no unit is scanned twice. */
  private steps?: Generator<void>;

  constructor(
    private readonly file: ElfFile,
    private readonly info: DebugInfo,
    private readonly host: IndexerHost,
  ) {}

  /** The whole index. It finishes the work at once, even if that is under way in the background. */
  index(): NameIndex {
    return this.fromCache() ?? this.buildNow();
  }

  /** The entries of the given `Indexed` kinds that may be called `name`. */
  find(name: string, kinds: number): Iterable<Die> {
    return (this.partialFor(name) ?? this.index()).find(name, kinds);
  }

  /** Starts indexing in the background. Undefined if `name` can be found without a long wait. */
  prepare(name: string): Indexing | undefined {
    if (this.indexing || this.size() < LARGE_SECTION || this.built || this.fromCache() || this.partialFor(name))
      return this.indexing;
    const done = this.work()
      .catch(leaveForLater)
      .finally(() => (this.indexing = undefined));
    return (this.indexing = { progress: 0, done });
  }

  /** Inflates, in the background, the sections that are read to list a frame in this file. */
  prepareFrames(): void {
    void this.inflate(['.debug_info', '.debug_line']);
  }

  private partialFor(name: string): NameIndex | undefined {
    const { built } = this;
    if (this.size() < LARGE_SECTION || built instanceof NameIndex || this.fromCache()) return undefined;
    if (this.partial.size >= MOST_SEARCHES) return this.partial.get(name);
    if (built) return cached(this.partial, name, () => NameIndex.narrowed(built.units, built.scans, name));
    if (this.size() > LARGEST_SEARCHED || this.file.reader('.debug_info')?.isCompressed) return undefined;
    // Damage is left for the whole index to report.
    return cached(this.partial, name, () => attempt(() => this.search(name)));
  }

  private search(name: string): NameIndex | undefined {
    const all = this.host.storedUnits();
    const test = all.every((unit) => unit.info === this.info) && mayName(name, this.info);
    if (!test) return undefined;
    const units = all.filter(test);
    return 2 * units.length > all.length ? undefined : NameIndex.of(units, units.map(scanUnit));
  }

  private advance(progress: number): void {
    if (this.indexing) this.indexing.progress = Math.max(this.indexing.progress, progress);
  }

  private buildNow(): NameIndex {
    while (!this.built) if (this.step()) this.steps = undefined;
    if (!(this.built instanceof NameIndex)) this.built = NameIndex.of(this.built.units, this.built.scans);
    return this.built;
  }

  private async work(): Promise<void> {
    const early = (this.early = new EarlyScan(this.info.source));
    let wake = (): void => undefined;
    let isInflating = true;
    const inflating = this.file
      .reader('.debug_info')
      ?.prepare((partial, length) => {
        early.grow(partial, length);
        wake();
      })
      .catch(leaveForLater)
      .finally(() => {
        isInflating = false;
        wake();
      });
    await this.inflate(FOR_SCANNING);
    const rest = this.inflate(FOR_STOPPING);
    while (inflating && !this.built) {
      await this.inTurns(() => {
        this.advance(early.position / this.size());
        return early.scanNext();
      });
      if (!isInflating) break;
      await new Promise<void>((resolve) => (wake = resolve));
    }
    await this.inTurns(() => !this.step());
    await rest;
  }

  private async inflate(names: readonly string[]): Promise<void> {
    for (const name of names) await this.file.reader(name)?.prepare().catch(leaveForLater);
  }

  /** Repeats `step` while it returns true and the index is still wanted, and lets other work in between. */
  private async inTurns(step: () => boolean): Promise<void> {
    for (let started = performance.now(); !this.built && this.file.isOpen && step();) {
      if (performance.now() - started < LONGEST_TURN_MS) continue;
      await nextTurn();
      started = performance.now();
    }
  }

  /**
   * Scans one unit, and returns true if the scan is over. A scan that threw is over too, and `buildNow` then starts a
   * new one.
   */
  private step(): boolean {
    return (this.steps ??= this.build()).next().done === true;
  }

  private *build(): Generator<void> {
    const { host } = this;
    const stored = host.storedUnits();
    const own = new Set(this.info.units());
    const units: Unit[] = [];
    const scans: Uint32Array[] = [];
    const add = (unit: Unit): void => {
      const damaged = (error: DebuggerError): Uint32Array => {
        host.reportDamage(unit, error);
        return new Uint32Array();
      };
      units.push(unit);
      scans.push((own.has(unit) ? this.early?.scanOf(unit) : undefined) ?? attempt(() => scanUnit(unit), damaged));
    };
    for (const unit of stored) {
      add(host.contentsOf(unit));
      if (!this.early?.position) this.advance(units.length / stored.length);
      yield;
    }
    for (const unit of host.splitTypeUnits()) {
      add(unit);
      yield;
    }
    this.built = { units, scans };
    this.early = undefined;
    if (this.size() >= LARGE_SECTION && host.isSelfContained())
      this.file.toCache(CACHED_AS, () => this.buildNow().bytes);
  }

  private readonly fromCache = once(() => {
    const entry = this.size() >= LARGE_SECTION ? this.file.fromCache(CACHED_AS) : undefined;
    if (!entry) return undefined;
    // Indexing is deterministic, so a damaged block of the cached index is replaced by the same bytes of a fresh one.
    const stored = new SparseSection(this.file.path, 'the index', entry.size, (room, start) => {
      if (!entry.readInto(room, start)) this.buildNow().bytes.copy(room, 0, start);
    });
    return NameIndex.fromBytes(this.host.storedUnits(), stored.bytes, (start, end) => stored.load(start, end));
  });

  private readonly size = once(() => attempt(() => this.file.reader('.debug_info')?.size) ?? 0);
}

/**
 * Ignores a failure of background work. Whoever reads the damaged or closed file next meets the same error, and can
 * report it.
 */
function leaveForLater(error: unknown): void {
  if (!(error instanceof DebuggerError)) throw error;
  ignore(error);
}
