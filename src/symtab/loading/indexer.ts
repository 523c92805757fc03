// Getting an objfile's name index: from the cache, from a worker thread, or by scanning on this one.
import type { DebugInfo } from '../../dwarf/debug-info';
import type { Die, Unit } from '../../dwarf/info';
import { mayName } from '../../dwarf/index/name-filter';
import { Indexed, NameIndex } from '../../dwarf/index/name-index';
import { Repeats } from '../../dwarf/index/repeats';
import { SCANNED_SECTIONS } from '../../dwarf/index/scan-file';
import { scanUnit } from '../../dwarf/index/unit-scanner';
import { LARGE_SECTION } from '../../elf/section-reader';
import { countOf, newCounter } from '../../elf/shared-section';
import { SparseSection } from '../../elf/sparse-section';
import { cached, once } from '../../support/collections';
import { attempt, type DebuggerError } from '../../support/errors';
import { blocking, waitFor } from '../../support/not-ready';
import { trace } from '../../support/trace';
import type { Background } from './background';
import { type DebugSections, scanInWorker } from './debug-sections';
import { ListedNames } from './listed-names';

/**
 * The index's name in the cache. Raise the number whenever what is indexed, the hash of names or the layout changes.
 */
const CACHED_AS = 'index-3';
/**
 * A first stop needs only a name or two, so the first few are found without building the whole index. Up to this size
 * of `.debug_info`, only the units that may mention the name are scanned.
 */
const LARGEST_SEARCHED = 32 << 20;
const MOST_SEARCHES = 4;
/** The kinds for which `.debug_names` is complete. */
const LISTED_KINDS = Indexed.function | Indexed.inlined;

export interface IndexerHost {
  /** The units in the debug file and its supplement. */
  storedUnits(): Unit[];
  supplementSections(): DebugSections | undefined;
  contentsOf(unit: Unit): Unit;
  /** Complete once `contentsOf` has been asked about every unit. */
  splitTypeUnits(): Unit[];
  reportDamage(unit: Unit, error: DebuggerError): void;
  /** False where an index depends on `.dwo` files, or where reading it back would lose a warning. */
  isSelfContained(): boolean;
}

export class Indexer {
  private built?: NameIndex;
  /** The index as a worker has sent it. */
  private received?: Buffer;
  /** For each name that was looked up early, a small index that is complete for that name only. */
  private readonly partial = new Map<string, NameIndex | undefined>();
  /** The same for the names that were found through `.debug_names`, and only for `LISTED_KINDS`. */
  private readonly listed = new Map<string, NameIndex | undefined>();
  private readonly listedScans = new Map<Unit, Uint32Array>();
  /** What this thread has scanned so far. It goes on from here after it has let other requests in. */
  private scanned?: { readonly units: Unit[]; readonly scans: Uint32Array[]; readonly repeats: Repeats };

  constructor(
    private readonly sections: DebugSections,
    private readonly info: DebugInfo,
    private readonly background: Background,
    private readonly host: IndexerHost,
  ) {}

  index(): NameIndex {
    const known = this.built ?? this.fromCache();
    if (known) return known;
    const { background, received } = this;
    if (this.isLarge && !received && !background.hasEnded(this)) waitFor(() => background.wait(this.start()));
    return (this.built = (received && NameIndex.fromBytes(this.host.storedUnits(), received)) ?? this.scanHere());
  }

  /** The entries of the given `Indexed` kinds that may be called `name`. */
  find(name: string, kinds: number): Iterable<Die> {
    const listed = kinds & ~LISTED_KINDS ? undefined : this.listedFor(name);
    return (listed ?? this.partialFor(name) ?? this.index()).find(name, kinds);
  }

  /** Starts to index in the background, if that is likely to be needed. */
  async anticipate(): Promise<void> {
    if (!this.built && !this.received && !this.sections.file.fromCache(CACHED_AS)) await this.start();
  }

  private start(): Promise<boolean> {
    const { sections, background } = this;
    const scanned = newCounter();
    const run = async (cancelled: AbortSignal): Promise<boolean> => {
      const files = { own: sections, supplement: this.host.supplementSections() };
      const scanning = scanInWorker('names', files, SCANNED_SECTIONS, cancelled, { scanned });
      sections.unpackForStopping();
      const bytes = (this.received = await scanning);
      if (bytes) sections.file.toCache(CACHED_AS, () => bytes);
      return bytes !== undefined;
    };
    return background.start(this, () => ({ size: this.size(), position: () => countOf(scanned), run }));
  }

  private get isLarge(): boolean {
    return this.size() >= LARGE_SECTION;
  }

  private listedFor(name: string): NameIndex | undefined {
    if (this.built || this.received || this.listedNames().size === 0) return undefined;
    // A compressed file is indexed in the time that it takes to unpack it.
    const isWorthIt =
      (this.isLarge || this.listedNames().size >= LARGE_SECTION) && !this.sections.isSlow('.debug_info');
    if (!isWorthIt || this.fromCache()) return undefined;
    if (this.listed.size >= MOST_SEARCHES) return this.listed.get(name);
    return cached(this.listed, name, () => attempt(() => this.searchListed(name)));
  }

  private searchListed(name: string): NameIndex | undefined {
    const { host, sections } = this;
    const all = host.storedUnits();
    const narrowed = all.every((unit) => unit.info === this.info) ? this.listedNames().narrow(all, name) : undefined;
    if (!narrowed || narrowed.reduce((sum, { offset, end }) => sum + end - offset, 0) > LARGEST_SEARCHED)
      return undefined;
    const units = narrowed.map((unit) => host.contentsOf(unit));
    const scans = units.map((unit) =>
      cached(this.listedScans, unit, () => {
        unit.giveWay();
        return blocking(() => scanUnit(unit));
      }),
    );
    trace(`.debug_names of ${sections.file.path} leaves ${units.length} of ${all.length} units to search for ${name}`);
    return NameIndex.of(units, scans);
  }

  private readonly listedNames = once(() => new ListedNames(this.sections, this.background));

  private partialFor(name: string): NameIndex | undefined {
    if (!this.isLarge || this.built || this.received || this.fromCache()) return undefined;
    if (this.partial.size >= MOST_SEARCHES) return this.partial.get(name);
    if (this.size() > LARGEST_SEARCHED || this.sections.file.reader('.debug_info')?.isCompressed) return undefined;
    // Damage is left for the whole index to report.
    return cached(this.partial, name, () => attempt(() => this.search(name)));
  }

  private search(name: string): NameIndex | undefined {
    const all = this.host.storedUnits();
    all.at(0)?.giveWay();
    const test = all.every((unit) => unit.info === this.info) && mayName(name, this.info);
    if (!test) return undefined;
    const units = all.filter(test);
    if (2 * units.length > all.length) return undefined;
    return blocking(() =>
      NameIndex.of(
        units,
        units.map((unit) => scanUnit(unit)),
      ),
    );
  }

  /** Scans on this thread: a small file, one that is split or damaged, or any for a caller that blocks. */
  private scanHere(): NameIndex {
    const { host } = this;
    const stored = host.storedUnits();
    if (this.isLarge && !this.scanned) trace(`indexing ${this.sections.file.path} on the main thread`);
    const { units, scans, repeats } = (this.scanned ??= { units: [], scans: [], repeats: new Repeats() });
    const add = (unit: Unit): void => {
      const damaged = (error: DebuggerError): Uint32Array => {
        host.reportDamage(unit, error);
        return new Uint32Array();
      };
      unit.giveWay();
      scans.push(blocking(() => attempt(() => scanUnit(unit, unit.info === this.info ? repeats : undefined), damaged)));
      units.push(unit);
    };
    for (const unit of stored.slice(units.length)) add(host.contentsOf(unit));
    for (const unit of host.splitTypeUnits().slice(units.length - stored.length)) add(unit);
    this.scanned = undefined;
    const index = NameIndex.of(units, scans);
    if (this.isLarge && host.isSelfContained()) this.sections.file.toCache(CACHED_AS, () => index.bytes);
    return index;
  }

  private readonly fromCache = once(() => {
    const { file } = this.sections;
    const entry = this.isLarge ? file.fromCache(CACHED_AS) : undefined;
    if (!entry) return undefined;
    // Indexing is deterministic, so a damaged block of the cached index is replaced by the same bytes of a fresh one.
    const stored = new SparseSection(file.path, 'the index', entry.size, (room, start) => {
      if (!entry.readInto(room, start)) (this.built ??= this.scanHere()).bytes.copy(room, 0, start);
    });
    return NameIndex.fromBytes(this.host.storedUnits(), stored.bytes, (start, end) => stored.load(start, end));
  });

  private readonly size = once(() => this.sections.sizeOf('.debug_info'));
}
