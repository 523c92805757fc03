import type { CacheEntry } from '../support/cache-entry';
import { once } from '../support/collections';
import { inflateInBackground, LONGEST_HEADER, readPacking, unpack } from './compression';
import type { Section } from './cursor';
import type { ElfFile } from './elf-file';
import { SectionFlag, type SectionHeader } from './headers';
import { SparseSection } from './sparse-section';

/** A section below this size is read and unpacked in a few milliseconds. */
export const LARGE_SECTION = 1 << 20;
/** Pieces start small, so that scanning starts soon, and grow, so that the inflater seldom waits for the next. */
const FIRST_PIECE = 32 << 10;
const LARGEST_PIECE = 8 << 20;

/** The ways to get at one section's contents: at once, part by part, or in the background; from the file or the cache. */
export class SectionReader {
  private contents?: Section;

  constructor(
    private readonly elf: ElfFile,
    private readonly header: SectionHeader,
  ) {}

  /** Once unpacked. */
  get size(): number {
    return this.packing()?.size ?? this.header.size;
  }

  get isPacked(): boolean {
    return this.packing() !== undefined;
  }

  whole(): Section {
    return (this.contents ??= this.fromCache() ?? this.fromFile());
  }

  /** Undefined where it saves no work. */
  sparse(): SparseSection | undefined {
    const { elf, header, size } = this;
    const isStored = this.packing() ? this.entry() !== undefined : header.offset + size <= elf.size;
    if (this.contents || size < LARGE_SECTION || !isStored) return undefined;
    return new SparseSection(elf.path, header.name, size, (room, start) => {
      if (!this.packing()) elf.readInto(room, header.offset + start);
      else if (!this.entry()?.readInto(room, start)) this.whole().bytes.copy(room, 0, start);
    });
  }

  /** Inflates it on another thread, if it is large and that is still to do. Damage is left for `whole` to report. */
  async prepare(onGrowth?: (partial: Section, length: number) => void): Promise<void> {
    const packing = this.packing();
    if (this.contents || packing?.method !== 'zlib' || packing.size < LARGE_SECTION || this.entry()) return;
    const bytes = await inflateInBackground(this.pieces(packing.start), packing.size, (partial, length) =>
      onGrowth?.(this.sectionOf(partial), length),
    );
    if (bytes) this.contents ??= this.keep(bytes);
  }

  private *pieces(start: number): Generator<Buffer> {
    // Someone who could not wait may have unpacked it meanwhile.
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
    const packing = this.packing();
    const stored = this.stored(0, this.header.size);
    return packing ? this.keep(unpack(stored, packing)) : stored;
  }

  private keep(bytes: Buffer): Section {
    if (bytes.length >= LARGE_SECTION) this.elf.toCache(this.cachedAs, () => bytes);
    return this.sectionOf(bytes);
  }

  private entry(): CacheEntry | undefined {
    const entry = this.packing() && this.size >= LARGE_SECTION ? this.elf.fromCache(this.cachedAs) : undefined;
    return entry?.size === this.size ? entry : undefined;
  }

  private get cachedAs(): string {
    return `section-${this.header.offset}`;
  }

  private readonly packing = once(() => {
    const { flags, name, size } = this.header;
    const isFlagged = Boolean(flags & SectionFlag.compressed);
    if (!isFlagged && !name.startsWith('.zdebug_')) return undefined;
    // What the file cannot hold must not count towards what it may unpack to.
    return readPacking(this.stored(0, LONGEST_HEADER), Math.min(size, this.elf.size), !isFlagged);
  });

  private stored(start: number, most: number): Section {
    const { name, offset, size } = this.header;
    return this.elf.part(name, offset + start, Math.min(most, size - start));
  }

  private sectionOf(bytes: Buffer): Section {
    return { file: this.elf.path, name: this.header.name, bytes };
  }
}
