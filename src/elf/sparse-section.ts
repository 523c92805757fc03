import { BLOCK_SIZE } from '../support/cache-entry';
import type { Section } from './cursor';

/** A section of which only the parts that are asked for are read. The rest is zeros, and takes no memory. */
export class SparseSection implements Section {
  readonly bytes: Buffer;
  private readonly isLoaded: Uint8Array;
  private room?: Buffer;

  constructor(
    readonly file: string,
    readonly name: string,
    size: number,
    /** Fills `room` with the run of whole blocks from `start` on. */
    private readonly fill: (room: Buffer, start: number) => void,
  ) {
    // A large plain buffer makes V8 collect all garbage, even if it is never touched. A shared one does not.
    this.bytes = Buffer.from(new SharedArrayBuffer(size));
    this.isLoaded = new Uint8Array(Math.ceil(size / BLOCK_SIZE));
  }

  load(start: number, end: number): void {
    const { bytes, isLoaded } = this;
    const limit = Math.min(Math.ceil(end / BLOCK_SIZE), isLoaded.length);
    for (let block = Math.floor(start / BLOCK_SIZE); block < limit; block++) {
      const first = block;
      while (block < limit && !isLoaded[block]) block++;
      if (block === first) continue;
      this.fill(bytes.subarray(first * BLOCK_SIZE, block * BLOCK_SIZE), first * BLOCK_SIZE);
      isLoaded.fill(1, first, block);
    }
  }

  /**
   * Reads some bytes into a buffer that the next call overwrites. Reusing memory costs a third as much as new memory.
   */
  readTransient(start: number, end: number): Buffer {
    const first = start - (start % BLOCK_SIZE);
    const length = Math.min(Math.ceil(end / BLOCK_SIZE) * BLOCK_SIZE, this.bytes.length) - first;
    if (!this.room || this.room.length < length) this.room = Buffer.allocUnsafeSlow(2 * length);
    this.fill(this.room.subarray(0, length), first);
    return this.room.subarray(start - first, end - first);
  }
}
