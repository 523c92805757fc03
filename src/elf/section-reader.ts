// Reading one section of an ELF file, which may be large and may be compressed.
import type { CacheEntry } from '../support/cache-entry';
import { once } from '../support/collections';
import { decompress, inflateInBackground, LONGEST_HEADER, readCompression } from './compression';
import type { Section } from './cursor';
import { SectionFlag, type SectionHeader } from './headers';
import { SparseSection } from './sparse-section';

/** A section below this size is read and decompressed in a few milliseconds. */
export const LARGE_SECTION = 1 << 20;
/** Pieces start small, so that scanning starts soon, and grow, so that the inflater seldom waits for the next. */
const FIRST_PIECE = 32 << 10;
const LARGEST_PIECE = 8 << 20;

/** What a reader needs of the ELF file that holds its section. */
export interface SectionHolder {
  readonly path: string;
  readonly size: number;
  part(name: string, offset: number, size: number): Section;
  readInto(bytes: Buffer, offset: number): void;
  fromCache(name: string): CacheEntry | undefined;
  toCache(name: string, contents: () => Buffer): void;
}

/** Reads one section at once, part by part, or in the background. A large compressed one is kept in the cache. */
export class SectionReader {
  private contents?: Section;

  constructor(
    private readonly elf: SectionHolder,
    private readonly header: SectionHeader,
  ) {}

  /** The size of the contents after decompression. */
  get size(): number {
    return this.compression()?.size ?? this.header.size;
  }

  get isCompressed(): boolean {
    return this.compression() !== undefined;
  }

  whole(): Section {
    return (this.contents ??= this.fromCache() ?? this.fromFile());
  }

  /** A view that reads only the parts that are asked for, or undefined if that would save no work. */
  sparse(): SparseSection | undefined {
    const { elf, header, size } = this;
    const isStored = this.compression() ? this.entry() !== undefined : header.offset + size <= elf.size;
    if (this.contents || size < LARGE_SECTION || !isStored) return undefined;
    return new SparseSection(elf.path, header.name, size, (room, start) => {
      if (!this.compression()) elf.readInto(room, header.offset + start);
      else if (!this.entry()?.readInto(room, start)) this.whole().bytes.copy(room, 0, start);
    });
  }

  /** Inflates a large section on another thread, unless that has been done. If it is damaged, `whole` reports that. */
  async prepare(onGrowth?: (partial: Section, length: number) => void): Promise<void> {
    const compression = this.compression();
    if (this.contents || compression?.method !== 'zlib' || compression.size < LARGE_SECTION || this.entry()) return;
    const bytes = await inflateInBackground(this.pieces(compression.start), compression.size, (partial, length) =>
      onGrowth?.(this.sectionOf(partial), length),
    );
    if (bytes) this.contents ??= this.keep(bytes);
  }

  private *pieces(start: number): Generator<Buffer> {
    // We stop early if a call of `whole` has decompressed the section meanwhile.
    for (let at = start, size = FIRST_PIECE; at < this.header.size && !this.contents;) {
      yield this.stored(at, size).bytes;
      at += size;
      size = Math.min(4 * size, LARGEST_PIECE);
    }
  }

  private fromCache(): Section | undefined {
    const entry = this.entry();
    const bytes = entry && Buffer.allocUnsafeSlow(entry.size);
    return bytes && entry.readInto(bytes, 0) ? this.sectionOf(bytes) : undefined;
  }

  private fromFile(): Section {
    const compression = this.compression();
    const stored = this.stored(0, this.header.size);
    return compression ? this.keep(decompress(stored, compression)) : stored;
  }

  private keep(bytes: Buffer): Section {
    if (bytes.length >= LARGE_SECTION) this.elf.toCache(this.cachedAs, () => bytes);
    return this.sectionOf(bytes);
  }

  private entry(): CacheEntry | undefined {
    const entry = this.compression() && this.size >= LARGE_SECTION ? this.elf.fromCache(this.cachedAs) : undefined;
    return entry?.size === this.size ? entry : undefined;
  }

  private get cachedAs(): string {
    return `section-${this.header.offset}`;
  }

  private readonly compression = once(() => {
    const { flags, name, size } = this.header;
    const isFlagged = Boolean(flags & SectionFlag.compressed);
    if (!isFlagged && !name.startsWith('.zdebug_')) return undefined;
    // A damaged header may claim more bytes than the file has, and those must not raise the limit on the result.
    return readCompression(this.stored(0, LONGEST_HEADER), Math.min(size, this.elf.size), !isFlagged);
  });

  private stored(start: number, most: number): Section {
    const { name, offset, size } = this.header;
    return this.elf.part(name, offset + start, Math.min(most, size - start));
  }

  private sectionOf(bytes: Buffer): Section {
    return { file: this.elf.path, name: this.header.name, bytes };
  }
}
