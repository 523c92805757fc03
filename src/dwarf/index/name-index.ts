// The index from names to entries, built from the scans of the units or read from the cache.
import { Die, type Unit } from '../info';
import { hashName, Indexed } from './unit-scanner';

export { Indexed };

const KIND_BITS = 8;
/** So few buckets can be filled within the processor's cache. In OpenJDK's libjvm, each has a few thousand entries. */
const BUCKETS = 1024;
/** The thread-local variables have a bucket of their own after those, so that listing them reads no other. */
const THREAD_LOCAL_SLOT = 1 + BUCKETS;
/** The header holds the number of units, where each bucket starts, and where the last one ends. */
const HEADER_WORDS = THREAD_LOCAL_SLOT + 2;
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

const slotOfEntry = (scan: Uint32Array, at: number): number =>
  scan[at + Entry.owner] === Indexed.threadLocal ? THREAD_LOCAL_SLOT : slotOf(scan[at + Entry.hash]);

/** Makes sure that a range of an index's bytes has been read. */
type Load = (start: number, end: number) => void;

/**
 * Finds entries by their unqualified names. It is one typed array, of which a search reads one bucket. It holds no
 * strings: a caller checks the name of what it gets.
 */
export class NameIndex {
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
  find(name: string, kinds: number): Generator<Die> {
    const hash = hashName(Buffer.from(name), 0);
    return this.select(slotOf(hash), slotOf(hash) + 1, kinds, hash);
  }

  /** All the entries of the given kinds, in file order. */
  all(kinds: number): Generator<Die> {
    return this.select(1, THREAD_LOCAL_SLOT, kinds);
  }

  /** Searches the buckets from `firstSlot` up to `endSlot`, and that of the thread-local variables. */
  private *select(firstSlot: number, endSlot: number, kinds: number, hash?: number): Generator<Die> {
    const { words } = this;
    const entries: number[] = [];
    const search = (start: number, end: number): void => {
      this.load?.(start * WORD_SIZE, end * WORD_SIZE);
      for (let at = start; at < end; at += Entry.length) {
        if ((hash === undefined || words[at + Entry.hash] === hash) && words[at + Entry.owner] & kinds)
          entries.push(at);
      }
    };
    if (kinds & ~Indexed.threadLocal) search(words[firstSlot], words[endSlot]);
    if (kinds & Indexed.threadLocal) search(words[THREAD_LOCAL_SLOT], words.length);
    const unitAt = (at: number): number => words[at + Entry.owner] >>> KIND_BITS;
    entries.sort((a, b) => unitAt(a) - unitAt(b) || words[a + Entry.offset] - words[b + Entry.offset]);
    for (const at of entries) yield this.dieAt(at);
  }

  private dieAt(at: number): Die {
    return new Die(this.units[this.words[at + Entry.owner] >>> KIND_BITS], this.words[at + Entry.offset]);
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
