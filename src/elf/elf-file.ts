import type { FileAddress, FileRange } from '../support/address';
import { inRanges } from '../support/address';
import { cached } from '../support/collections';
import { type ByteSource, openFile } from './byte-source';
import { decompress, decompressLegacy } from './compression';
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

const EXECUTABLE_SEGMENT = 1;

/** One ELF file. Opening it reads the headers; a section is read when it is first asked for. */
export class ElfFile {
  readonly type: number;
  readonly entry: FileAddress;
  readonly segments: readonly Segment[];
  readonly sections: readonly SectionHeader[];
  /** What the file occupies once loaded. */
  readonly loadRanges: readonly FileRange[];
  private readonly codeRanges: readonly FileRange[];
  private readonly contents = new Map<string, Section | undefined>();

  constructor(
    readonly path: string,
    private readonly source: ByteSource = openFile(path),
  ) {
    try {
      const headers = readHeaders(source, path);
      ({ type: this.type, entry: this.entry, segments: this.segments } = headers);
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

  /** False for the addresses (0, 1, -1, -2) that linkers give to code which they dropped. */
  isCode(address: FileAddress): boolean {
    return inRanges(this.codeRanges, address);
  }

  /** Likewise for data. An object of no size may lie at the very end of its section. */
  isAllocated(address: FileAddress): boolean {
    return this.sections.some(
      ({ flags, address: start, size }) => flags & SectionFlag.alloc && address >= start && address <= start + size,
    );
  }

  segment(type: SegmentType): Segment | undefined {
    return this.segments.find((segment) => segment.type === type);
  }

  /** As opposed to a library. */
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

  /** A section's unpacked contents. Sections of one name, as a `.dwo` file has for its type units, are joined. */
  section(name: string): Section | undefined {
    return cached(this.contents, name, () => {
      const parts = this.sections.filter((header) => isNamed(header, name)).map((header) => this.contentsOf(header));
      return parts.length > 1 ? { ...parts[0], bytes: Buffer.concat(parts.map(({ bytes }) => bytes)) } : parts.at(0);
    });
  }

  contentsOf(header: SectionHeader): Section {
    const stored = this.part(header.name, header.offset, header.size);
    if (header.flags & SectionFlag.compressed) return decompress(stored);
    return header.name.startsWith('.zdebug_') ? decompressLegacy(stored) : stored;
  }

  part(name: string, offset: number, size: number): Section {
    return readPart(this.source, this.path, name, offset, size);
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

  close(): void {
    this.contents.clear();
    this.source.close();
  }
}

function isNamed(header: SectionHeader, name: string): boolean {
  if (header.type === SectionType.nobits) return false;
  return header.name === name || (header.name.startsWith('.zdebug_') && header.name.slice(2) === name.slice(1));
}
