// The index from names to entries, built from the scans of the units or read from the cache.
import { Die, type Unit } from '../info';
import { hashName } from './unit-scanner';

export { Indexed } from './unit-scanner';

const KIND_BITS = 8;
/** So few buckets can be filled within the processor's cache. In OpenJDK's libjvm, each has about 4,000 entries. */
const BUCKETS = 1024;
/** The header holds the number of units, where each bucket starts, and where the last one ends. */
const HEADER_WORDS = 1 + BUCKETS + 1;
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
    const header = new Uint32Array(HEADER_WORDS);
    for (const scan of scans) measure(scan, header);
    header[1] = HEADER_WORDS;
    for (let slot = 2; slot < HEADER_WORDS; slot++) header[slot] += header[slot - 1];
    header[0] = units.length;
    const words = new Uint32Array(header[HEADER_WORDS - 1]);
    words.set(header);
    scans.forEach((scan, unit) => distribute(scan, unit, header, words));
    return new NameIndex(units, words);
  }

  /** An index of `name` alone, which takes a tenth of the time. */
  static narrowed(units: readonly Unit[], scans: readonly Uint32Array[], name: string): NameIndex {
    const hash = hashName(Buffer.from(name), 0);
    return NameIndex.of(
      units,
      scans.map((scan) => entriesWith(hash, scan)),
    );
  }

  /** Opens a cached index. Returns undefined unless `bytes` hold an index of this many units. */
  static fromBytes(units: readonly Unit[], bytes: Buffer, load: Load): NameIndex | undefined {
    load(0, HEADER_WORDS * WORD_SIZE);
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

  /** All the entries of the given kinds, in file order. */
  *all(kinds: number): Generator<Die> {
    const { words } = this;
    const unitAt = (at: number): number => words[at + Entry.owner] >>> KIND_BITS;
    const entries = this.select(HEADER_WORDS, words.length, kinds);
    entries.sort((a, b) => unitAt(a) - unitAt(b) || words[a + Entry.offset] - words[b + Entry.offset]);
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

  private dieAt(at: number): Die {
    return new Die(this.units[this.words[at + Entry.owner] >>> KIND_BITS], this.words[at + Entry.offset]);
  }
}

function entriesWith(hash: number, scan: Uint32Array): Uint32Array {
  const kept: number[] = [];
  for (let at = scan.indexOf(hash); at >= 0; at = scan.indexOf(hash, at + 1)) {
    if (at % Entry.length === 0) kept.push(hash, scan[at + Entry.offset], scan[at + Entry.owner]);
  }
  return Uint32Array.from(kept);
}

/** Adds the size of each entry to the slot after that of its bucket. */
function measure(scan: Uint32Array, header: Uint32Array): void {
  for (let at = 0; at < scan.length; at += Entry.length) header[slotOf(scan[at + Entry.hash]) + 1] += Entry.length;
}

/** Copies a unit's entries into their buckets. `ends` says how far each bucket has been filled. */
function distribute(scan: Uint32Array, unit: number, ends: Uint32Array, words: Uint32Array): void {
  for (let from = 0; from < scan.length; from += Entry.length) {
    const hash = scan[from + Entry.hash];
    const to = ends[slotOf(hash)];
    ends[slotOf(hash)] = to + Entry.length;
    words[to + Entry.hash] = hash;
    words[to + Entry.offset] = scan[from + Entry.offset];
    words[to + Entry.owner] = (unit << KIND_BITS) | scan[from + Entry.owner];
  }
}
