// The index from names to entries, built from the scans of the units or read from the cache.
import { cached, lastAtMost, once } from '../../support/collections';
import { Die, type Unit } from '../info';
import type { Landmark, Landmarks } from '../nearby-entries';
import { hashName, Indexed, Noted } from './unit-scanner';

export { Indexed };

const KIND_BITS = 8;
/** So few buckets can be filled within the processor's cache. In OpenJDK's libjvm, each has a few thousand entries. */
const BUCKETS = 1024;
/** Two more buckets follow those of the names. */
const THREAD_LOCAL_SLOT = 1 + BUCKETS;
const LANDMARK_SLOT = THREAD_LOCAL_SLOT + 1;
/** The header holds the number of units, where each bucket starts, and where the last one ends. */
const HEADER_WORDS = LANDMARK_SLOT + 2;
const WORD_SIZE = Uint32Array.BYTES_PER_ELEMENT;

/** The words of an entry. Its owner is the number of its unit, and in the low bits its kind. */
const enum Entry {
  hash,
  offset,
  owner,
  length,
}

/** The place in the header that says where a name's bucket starts. The lowest bit of a hash is always set. */
const slotOf = (hash: number): number => 1 + ((hash >>> 1) & (BUCKETS - 1));

function slotOfEntry(scan: Uint32Array, at: number): number {
  const kind: Noted = scan[at + Entry.owner];
  if (kind === Noted.landmark) return LANDMARK_SLOT;
  return kind === Noted.threadLocal ? THREAD_LOCAL_SLOT : slotOf(scan[at + Entry.hash]);
}

/** Makes sure that a range of an index's bytes has been read. */
type Load = (start: number, end: number) => void;

/**
 * Finds entries by their unqualified names. It is one typed array, of which a search reads one bucket. It holds no
 * strings: a caller checks the name of what it gets.
 */
export class NameIndex {
  private readonly landmarks = new Map<number, Landmarks>();

  private constructor(
    private readonly units: readonly Unit[],
    private readonly words: Uint32Array,
    private readonly load?: Load,
  ) {}

  /** Builds an index. `scans` has what `scanUnit` found in each of the units. */
  static of(units: readonly Unit[], scans: readonly Uint32Array[]): NameIndex {
    return new NameIndex(units, sortScans(scans));
  }

  /** Opens an index that a worker or an earlier run has made. Undefined unless it is one of this many units. */
  static fromBytes(units: readonly Unit[], bytes: Buffer, load?: Load): NameIndex | undefined {
    load?.(0, HEADER_WORDS * WORD_SIZE);
    const words = new Uint32Array(bytes.buffer, bytes.byteOffset, Math.floor(bytes.length / WORD_SIZE));
    const fits = words[0] === units.length && words[HEADER_WORDS - 1] === words.length;
    return fits ? new NameIndex(units, words, load) : undefined;
  }

  get bytes(): Buffer {
    return Buffer.from(this.words.buffer, this.words.byteOffset, this.words.byteLength);
  }

  /** The entries of the given kinds that may be called `name`, in file order. */
  *find(name: string, kinds: number): Generator<Die> {
    const hash = hashName(Buffer.from(name), 0);
    const slot = slotOf(hash);
    for (const at of this.select(this.words[slot], this.words[slot + 1], kinds, hash)) yield this.dieAt(at);
  }

  /**
   * All the entries of the given kinds, in file order. If only thread-local variables are asked for, each comes once,
   * and the rest of the index is not read.
   */
  *all(kinds: number): Generator<Die> {
    const { words } = this;
    const [first, end] = kinds & ~Indexed.threadLocal ? [1, THREAD_LOCAL_SLOT] : [THREAD_LOCAL_SLOT, LANDMARK_SLOT];
    const entries = this.select(words[first], words[end], kinds);
    entries.sort((a, b) => this.unitAt(a) - this.unitAt(b) || words[a + Entry.offset] - words[b + Entry.offset]);
    for (const at of entries) yield this.dieAt(at);
  }

  private select(start: number, end: number, kinds: number, hash?: number): number[] {
    const { words } = this;
    this.load?.(start * WORD_SIZE, end * WORD_SIZE);
    const entries: number[] = [];
    for (let at = start; at < end; at += Entry.length) {
      if ((hash === undefined || words[at + Entry.hash] === hash) && words[at + Entry.owner] & kinds) entries.push(at);
    }
    return entries;
  }

  private unitAt(at: number): number {
    return this.words[at + Entry.owner] >>> KIND_BITS;
  }

  private dieAt(at: number): Die {
    const number = this.unitAt(at);
    const unit = this.units[number];
    unit.useLandmarks(cached(this.landmarks, number, () => this.landmarksOf(number)));
    return new Die(unit, this.words[at + Entry.offset]);
  }

  private landmarksOf(unit: number): Landmarks {
    const { words } = this;
    const range = once(() => {
      const [start, end] = [this.landmarksAfter(unit - 1), this.landmarksAfter(unit)];
      this.load?.(start * WORD_SIZE, end * WORD_SIZE);
      return { start, count: (end - start) / Entry.length };
    });
    return (wanted): Landmark | undefined => {
      const { start, count } = range();
      const at =
        start + Entry.length * lastAtMost(count, (index) => words[start + index * Entry.length + Entry.offset], wanted);
      const offset = words[at + Entry.offset];
      return at < start ? undefined : { offset, parent: offset - words[at + Entry.hash] };
    };
  }

  /** Where the landmarks of the units after this one start. */
  private landmarksAfter(unit: number): number {
    const start = this.words[LANDMARK_SLOT];
    const unitOf = (index: number): number => {
      const at = start + index * Entry.length;
      this.load?.(at * WORD_SIZE, (at + Entry.length) * WORD_SIZE);
      return this.unitAt(at);
    };
    return start + Entry.length * (1 + lastAtMost((this.words.length - start) / Entry.length, unitOf, unit));
  }
}

/** The words of an index, from what `scanUnit` found in each unit. */
export function sortScans(scans: readonly Uint32Array[]): Uint32Array {
  const header = new Uint32Array(HEADER_WORDS);
  for (const scan of scans) measure(scan, header);
  header[1] = HEADER_WORDS;
  for (let slot = 2; slot < HEADER_WORDS; slot++) header[slot] += header[slot - 1];
  header[0] = scans.length;
  const words = new Uint32Array(header[HEADER_WORDS - 1]);
  words.set(header);
  scans.forEach((scan, unit) => distribute(scan, unit, header, words));
  return words;
}

/** Adds the size of each entry to the slot after that of its bucket. */
function measure(scan: Uint32Array, header: Uint32Array): void {
  for (let at = 0; at < scan.length; at += Entry.length) header[slotOfEntry(scan, at) + 1] += Entry.length;
}

/** Copies a unit's entries into their buckets. `ends` says how far each bucket has been filled. */
function distribute(scan: Uint32Array, unit: number, ends: Uint32Array, words: Uint32Array): void {
  for (let from = 0; from < scan.length; from += Entry.length) {
    const slot = slotOfEntry(scan, from);
    const to = ends[slot];
    ends[slot] = to + Entry.length;
    words[to + Entry.hash] = scan[from + Entry.hash];
    words[to + Entry.offset] = scan[from + Entry.offset];
    words[to + Entry.owner] = (unit << KIND_BITS) | scan[from + Entry.owner];
  }
}
