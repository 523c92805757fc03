import type { FileAddress, FileRange } from './address';
import { lastAtMost } from './collections';

export interface RangeEntry<T> extends FileRange {
  readonly value: T;
}

/** Finds what covers an address among ranges that may overlap. */
export class RangeMap<T> {
  private readonly entries: RangeEntry<T>[];
  /** The highest end among the entries up to each index, which tells a search when to stop looking back. */
  private readonly reach: Float64Array;

  constructor(entries: RangeEntry<T>[]) {
    // Reversed first, so that among equal ranges the one given first is found first.
    this.entries = entries.toReversed().sort((a, b) => a.start - b.start);
    this.reach = new Float64Array(entries.length);
    for (let i = 0, reach = 0; i < entries.length; i++) this.reach[i] = reach = Math.max(reach, this.entries[i].end);
  }

  /** The covering entry that starts nearest to `address`. */
  find(address: FileAddress): T | undefined {
    const { entries, reach } = this;
    for (let i = lastAtMost(entries.length, (at) => entries[at].start, address); i >= 0 && reach[i] > address; i--) {
      if (address < entries[i].end) return entries[i].value;
    }
    return undefined;
  }
}
