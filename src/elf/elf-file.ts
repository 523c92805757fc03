import type { FileAddress, FileRange } from '../support/address';
import { inRanges } from '../support/address';
import { CacheEntry, storeSoon } from '../support/cache-entry';
import { cached, once } from '../support/collections';
import { attempt, FormatError } from '../support/errors';
import { type ByteSource, openFile } from './byte-source';
import { type Section, stringAt } from './cursor';
import {
  readHeaders,
  readPart,
  SectionFlag,
  type SectionHeader,
  SectionType,
  type Segment,
  SegmentType,
} from './headers';
import { impliedSections } from './implied-sections';
import { buildIdOf } from './notes';
import { SectionReader } from './section-reader';

const EXECUTABLE_SEGMENT = 1;

/** One ELF file. Opening it reads the headers; a section is read when it is first asked for. */
export class ElfFile {
  readonly type: number;
  /** The header's `e_machine`, which says what processor the file is for. */
  readonly machine: number;
  readonly entry: FileAddress;
  readonly segments: readonly Segment[];
  readonly sections: readonly SectionHeader[];
  /** What the file occupies once loaded. */
  readonly loadRanges: readonly FileRange[];
  isOpen = true;
  private readonly codeRanges: readonly FileRange[];
  private readonly contents = new Map<string, Section | undefined>();
  private readonly entries = new Map<string, CacheEntry | undefined>();
  private readonly readers = new Map<SectionHeader, SectionReader>();

  constructor(
    readonly path: string,
    private readonly source: ByteSource = openFile(path),
  ) {
    try {
      const headers = readHeaders(source, path);
      ({ type: this.type, machine: this.machine, entry: this.entry, segments: this.segments } = headers);
      this.sections = headers.sections.length ? headers.sections : impliedSections(source, path, headers.segments);
    } catch (error) {
      source.close();
      throw error;
    }
    const loads = this.segments.filter((segment) => segment.type === SegmentType.load);
    const rangeOf = ({ address, memorySize }: Segment): FileRange => ({ start: address, end: address + memorySize });
    const code = this.sections.filter(({ flags }) => flags & SectionFlag.execute);
    this.loadRanges = loads.map(rangeOf);
    this.codeRanges = code.length
      ? code.map(({ address, size }) => ({ start: address, end: address + size }))
      : loads.filter(({ flags }) => flags & EXECUTABLE_SEGMENT).map(rangeOf);
  }

  get size(): number {
    return this.source.size;
  }

  get descriptor(): number | undefined {
    return this.isOpen ? this.source.descriptor : undefined;
  }

  /** False for the addresses (0, 1, -1, -2) that linkers give to code which they dropped. */
  isCode(address: FileAddress): boolean {
    return inRanges(this.codeRanges, address);
  }

  /** As `isCode`, for the addresses of data. An object of no size may lie at the very end of its section. */
  isAllocated(address: FileAddress): boolean {
    return this.sections.some(
      ({ flags, address: start, size }) => flags & SectionFlag.alloc && address >= start && address <= start + size,
    );
  }

  segment(type: SegmentType): Segment | undefined {
    return this.segments.find((segment) => segment.type === type);
  }

  /** Whether the file has an entry point, which most libraries do not. */
  get isProgram(): boolean {
    return this.entry !== 0;
  }

  /** The dynamic linker that the program asks for. */
  get interpreter(): string | undefined {
    const segment = this.segment(SegmentType.interpreter);
    return segment && stringAt(this.part('PT_INTERP', segment.offset, segment.fileSize), 0);
  }

  header(name: string): SectionHeader | undefined {
    return this.sections.find((header) => isNamed(header, name));
  }

  /** A section's contents, decompressed. Sections of one name, as a `.dwo` file has for its type units, are joined. */
  section(name: string): Section | undefined {
    return cached(this.contents, name, () => {
      const headers = this.sections.filter((header) => isNamed(header, name));
      if (headers.length > 1 && headers.reduce((sum, { size }) => sum + size, 0) > this.size)
        throw new FormatError({ file: this.path, name }, 0, 'the sections of this name overlap');
      const parts = headers.map((header) => this.contentsOf(header));
      return parts.length > 1 ? { ...parts[0], bytes: Buffer.concat(parts.map(({ bytes }) => bytes)) } : parts.at(0);
    });
  }

  /** A reader for a section that may be too large to read at once. Undefined unless exactly one has this name. */
  reader(name: string): SectionReader | undefined {
    const headers = this.sections.filter((header) => isNamed(header, name));
    return headers.length === 1 ? this.readerOf(headers[0]) : undefined;
  }

  contentsOf(header: SectionHeader): Section {
    return this.readerOf(header).whole();
  }

  /** Opens what an earlier run has cached about this file. The entry stays open as long as the file does. */
  fromCache(name: string): CacheEntry | undefined {
    const key = this.isOpen && this.cacheKey();
    return key ? cached(this.entries, name, () => CacheEntry.open(`${key}-${name}`)) : undefined;
  }

  toCache(name: string, contents: () => Buffer): void {
    const key = this.cacheKey();
    if (key) storeSoon(`${key}-${name}`, contents, this);
  }

  /**
   * Names this file's contents in the cache. A build id alone will not do: the linker can be told which to write, and
   * tools such as `dwz` rewrite a file and leave it.
   */
  private readonly cacheKey = once(() => {
    const { status } = this.source;
    if (!status) return undefined;
    const identity = attempt(() => buildIdOf(this))?.slice(0, 64) ?? `${status.dev}-${status.ino}-${status.ctimeMs}`;
    return `${identity}-${status.size}-${status.mtimeMs}`;
  });

  part(name: string, offset: number, size: number): Section {
    return readPart(this.source, this.path, name, offset, size);
  }

  /** Fills `bytes` from `offset` on. The range must lie within the file. */
  readInto(bytes: Buffer, offset: number): void {
    const read = this.source.read(offset, bytes.length, bytes);
    if (read !== bytes) read.copy(bytes);
  }

  /** What `segment` holds from `address` on before any relocation: the file's bytes, then zeros. */
  image(segment: Segment, address: FileAddress, length: number): Buffer {
    const start = address - segment.address;
    const bytes = Buffer.alloc(Math.max(0, Math.min(length, segment.memorySize - start)));
    const stored = Math.min(bytes.length, segment.fileSize - start);
    if (stored > 0) this.part('a segment', segment.offset + start, stored).bytes.copy(bytes);
    return bytes;
  }

  loadSegmentAt(address: FileAddress): Segment | undefined {
    return this.segments.find(
      (segment) =>
        segment.type === SegmentType.load &&
        address >= segment.address &&
        address < segment.address + segment.memorySize,
    );
  }

  /** When the file was last changed, in milliseconds since the epoch. Undefined unless it is on this machine. */
  get modifiedAt(): number | undefined {
    return this.source.status?.mtimeMs;
  }

  /** For a file that the program has unloaded, and may now write over: no later read gives the new file's bytes. */
  preserve(): void {
    if (this.isOpen) this.source.preserve?.();
  }

  close(): void {
    this.isOpen = false;
    this.contents.clear();
    for (const entry of this.entries.values()) entry?.close();
    this.readers.clear();
    this.source.close();
  }

  private readerOf(header: SectionHeader): SectionReader {
    return cached(this.readers, header, () => new SectionReader(this, header));
  }
}

function isNamed(header: SectionHeader, name: string): boolean {
  if (header.type === SectionType.nobits) return false;
  return header.name === name || (header.name.startsWith('.zdebug_') && header.name.slice(2) === name.slice(1));
}
