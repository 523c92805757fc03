// Reading one section of an ELF file, which may be large and may be compressed.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { CacheEntry } from '../support/cache-entry';
import { once } from '../support/collections';
import { runInWorker } from '../support/worker-task';
import { type Compression, decompress, inflateInBackground, LONGEST_HEADER, readCompression } from './compression';
import type { Section } from './cursor';
import { SectionFlag, type SectionHeader } from './headers';
import { countOf, newCounter, type SectionInMemory, setCount, type SharedSection } from './shared-section';
import { SparseSection } from './sparse-section';

/** A section below this size is read and decompressed in a few milliseconds. */
export const LARGE_SECTION = 1 << 20;
/** Pieces start small, so that scanning starts soon, and grow, so that the inflater seldom waits for the next. */
const FIRST_PIECE = 32 << 10;
const LARGEST_PIECE = 2 << 20;
/** From these sizes on, unpacking a section takes more than about 30 ms. */
const SLOW_SIZE = { zlib: 8 << 20, zstd: LARGE_SECTION };

/** What a reader needs of the ELF file that holds its section. */
export interface SectionHolder {
  readonly path: string;
  readonly size: number;
  readonly descriptor: number | undefined;
  part(name: string, offset: number, size: number): Section;
  readInto(bytes: Buffer, offset: number): void;
  fromCache(name: string): CacheEntry | undefined;
  toCache(name: string, contents: () => Buffer): void;
}

/** What the worker's task `zstd` is given. */
export interface ZstdInput {
  readonly compressed: SharedSection;
  readonly result: SectionInMemory;
}

/** Reads one section at once, part by part, or in the background. A large compressed one is kept in the cache. */
export class SectionReader {
  private contents?: Section;
  /** The memory that `prepare` fills. A worker may be reading it meanwhile. */
  private shared?: SectionInMemory;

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

  /** Whether reading any of it means unpacking all of it first. */
  get needsUnpacking(): boolean {
    return !this.contents && this.isCompressed && !this.entry();
  }

  /** Whether that takes long enough to keep a user waiting. */
  get isSlow(): boolean {
    return this.needsUnpacking && this.size >= SLOW_SIZE[this.compression()!.method];
  }

  /** How many bytes `prepare` has got so far. */
  get prepared(): number {
    return this.shared ? countOf(this.shared.filled) : 0;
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

  /** The section for a worker. If that is in memory, the worker gets its bytes only as `prepare` provides them. */
  share(): SharedSection {
    return (this.isCompressed ? undefined : this.inFile(0)) ?? this.inMemory();
  }

  /**
   * Brings the section into shared memory without blocking this thread. Resolves to false if that was cancelled, or if
   * the section is damaged, which `whole` then reports. Call it again only after it has ended or been cancelled.
   */
  async prepare(cancelled: AbortSignal): Promise<boolean> {
    const shared = this.inMemory();
    if (this.contents?.bytes.buffer === shared.memory) return true;
    // Starting a worker for zstd takes longer than unpacking a small section does.
    const isQuicker = this.compression()?.method === 'zstd' && !this.isSlow;
    const compression = this.needsUnpacking && !isQuicker ? this.compression() : undefined;
    // The memory of a failed try is never used again, since an inflater or a worker may still be writing to it.
    const forget = (): void => {
      if (this.shared === shared) this.shared = undefined;
    };
    cancelled.addEventListener('abort', forget);
    let isDone = false;
    try {
      isDone = await (compression ? this.unpack(shared, compression, cancelled) : this.copy(shared, cancelled));
    } finally {
      cancelled.removeEventListener('abort', forget);
      if (!isDone) forget();
    }
    const bytes = Buffer.from(shared.memory);
    if (isDone) this.contents ??= compression ? this.keep(bytes) : this.sectionOf(bytes);
    return isDone;
  }

  private inMemory(): SectionInMemory {
    const { elf, header, size } = this;
    this.shared ??= { file: elf.path, name: header.name, memory: new SharedArrayBuffer(size), filled: newCounter() };
    return this.shared;
  }

  /** The stored bytes from `start` on. Undefined unless they are all in a file on this machine. */
  private inFile(start: number): SharedSection | undefined {
    const { path: file, descriptor } = this.elf;
    const { name, offset, size } = this.header;
    if (descriptor === undefined || offset + size > this.elf.size) return undefined;
    return { file, name, descriptor, offset: offset + start, size: size - start };
  }

  private async unpack(
    result: SectionInMemory,
    { method, start }: Compression,
    cancelled: AbortSignal,
  ): Promise<boolean> {
    if (method === 'zlib') return inflateInBackground(this.pieces(start, cancelled), result);
    const compressed = this.inFile(start) ?? copyOf(this.stored(start, Infinity));
    return (
      (await runInWorker({ name: 'zstd', input: { compressed, result } satisfies ZstdInput }, cancelled)) !== undefined
    );
  }

  /** Copies the section from where it can be read without unpacking, and lets other work in between the pieces. */
  private async copy({ memory, filled }: SectionInMemory, cancelled: AbortSignal): Promise<boolean> {
    const bytes = Buffer.from(memory);
    const sparse = this.sparse();
    for (let at = countOf(filled); at < bytes.length; at += LARGEST_PIECE) {
      if (at > 0) await nextTurn();
      if (cancelled.aborted) return false;
      const end = Math.min(at + LARGEST_PIECE, bytes.length);
      bytes.set(sparse?.readTransient(at, end) ?? this.whole().bytes.subarray(at, end), at);
      setCount(filled, end);
    }
    return true;
  }

  /** The stored bytes from `start` on, in three buffers that take turns. */
  private *pieces(start: number, cancelled: AbortSignal): Generator<Buffer> {
    const { elf, header } = this;
    const end = Math.min(header.size, elf.size - header.offset);
    const rooms = [0, 1, 2].map(() => Buffer.allocUnsafeSlow(Math.min(LARGEST_PIECE, header.size)));
    for (let at = start, size = FIRST_PIECE, turn = 0; at < end && !cancelled.aborted; turn++) {
      const piece = rooms[turn % rooms.length].subarray(0, Math.min(size, end - at));
      elf.readInto(piece, header.offset + at);
      yield piece;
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

function copyOf({ file, name, bytes }: Section): SectionInMemory {
  const copy = { file, name, memory: new SharedArrayBuffer(bytes.length), filled: newCounter() };
  bytes.copy(Buffer.from(copy.memory));
  setCount(copy.filled, bytes.length);
  return copy;
}
