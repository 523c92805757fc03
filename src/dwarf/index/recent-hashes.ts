// Remembering the hashes of names, so that indexing reads few of them twice.

const NONE = 0;
const MIXER = 0x01000193;

/** A direct-mapped cache of name hashes by offset: a new one simply replaces whatever was in its slot. */
export class RecentHashes {
  /** Pairs of an offset and a hash. */
  private readonly pairs: Int32Array;
  /** Holds the owner weakly. A `WeakRef` would keep every owner alive until the event loop next turns. */
  private owner?: WeakSet<object>;

  constructor(private readonly bits: number) {
    this.pairs = new Int32Array(2 << bits);
  }

  /** Names the section or unit that the offsets refer to from now on, and empties the cache if that has changed. */
  useFor(owner: object): void {
    if (this.owner?.has(owner)) return;
    if (this.owner) this.pairs.fill(NONE);
    this.owner = new WeakSet([owner]);
  }

  /** Zero if the hash is not known. */
  get(offset: number): number {
    const at = this.placeOf(offset);
    return this.pairs[at] === offset ? this.pairs[at + 1] : NONE;
  }

  set(offset: number, hash: number): number {
    const at = this.placeOf(offset);
    this.pairs[at] = offset;
    return (this.pairs[at + 1] = hash);
  }

  private placeOf(offset: number): number {
    return 2 * (Math.imul(offset, MIXER) & ((1 << this.bits) - 1));
  }
}
