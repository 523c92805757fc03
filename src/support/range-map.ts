import type { FileAddress, FileRange } from './address';
import { lastAtMost, once } from './collections';

export interface RangeEntry<T> extends FileRange {
  readonly value: T;
}

/**
 * The first lookups scan the entries, since a first stop makes only a few, and sorting costs as much as twenty scans.
 */
const PLAIN_SEARCHES = 12;

/** Finds what covers an address among ranges that may overlap. */
export class RangeMap<T> {
  private searches = 0;

  constructor(private readonly entries: readonly RangeEntry<T>[]) {}

  /** The covering entry that starts nearest to `address`; of several, the one given first. */
  find(address: FileAddress): T | undefined {
    return ++this.searches <= PLAIN_SEARCHES ? this.scanFor(address) : this.searchFor(address);
  }

  private scanFor(address: FileAddress): T | undefined {
    const { entries } = this;
    let best: RangeEntry<T> | undefined;
    for (let i = 0; i < entries.length; i++) {
      const entry = entries[i];
      if (entry.start <= address && address < entry.end && (!best || entry.start > best.start)) best = entry;
    }
    return best?.value;
  }

  private searchFor(address: FileAddress): T | undefined {
    const { entries, reach } = this.sorted();
    for (let i = lastAtMost(entries.length, (at) => entries[at].start, address); i >= 0 && reach[i] > address; i--) {
      if (address < entries[i].end) return entries[i].value;
    }
    return undefined;
  }

  /** `reach` is the highest end among the entries up to each index, which tells a search when to stop looking back. */
  private readonly sorted = once(() => {
    const entries = this.entries.toReversed().sort((a, b) => a.start - b.start);
    const reach = new Float64Array(entries.length);
    for (let i = 0, end = 0; i < entries.length; i++) reach[i] = end = Math.max(end, entries[i].end);
    return { entries, reach };
  });
}
