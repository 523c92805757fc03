import { BLOCK_SIZE } from '../support/cache-entry';
import type { Section } from './cursor';

/** A section of which only the parts that are asked for are read. The rest is zeros, and takes no memory. */
export class SparseSection implements Section {
  readonly bytes: Buffer;
  private readonly isLoaded: Uint8Array;

  constructor(
    readonly file: string,
    readonly name: string,
    size: number,
    /** Reads a run of whole blocks to its own place in `bytes`. */
    private readonly fill: (bytes: Buffer, start: number, end: number) => void,
  ) {
    this.bytes = Buffer.alloc(size);
    this.isLoaded = new Uint8Array(Math.ceil(size / BLOCK_SIZE));
  }

  load(start: number, end: number): void {
    const { bytes, isLoaded } = this;
    const limit = Math.min(Math.ceil(end / BLOCK_SIZE), isLoaded.length);
    for (let block = Math.floor(start / BLOCK_SIZE); block < limit; block++) {
      const first = block;
      while (block < limit && !isLoaded[block]) block++;
      if (block > first) this.fill(bytes, first * BLOCK_SIZE, Math.min(block * BLOCK_SIZE, bytes.length));
      isLoaded.fill(1, first, block);
    }
  }
}
