// Finds the entry of .eh_frame or .debug_frame for an address (DWARF 5 §6.4.1; LSB Core, "Exception Frames").
import { Cursor, type Section } from '../elf/cursor';
import type { ElfFile } from '../elf/elf-file';
import { type FileAddress, type FileRange, inRange } from '../support/address';
import { cached, lastAtMost, once } from '../support/collections';
import { attempt } from '../support/errors';
import { type RangeEntry, RangeMap } from '../support/range-map';
import { readInitialLength } from './forms';

/** A common information entry (CIE): what the entries of many functions share. */
export interface CommonEntry {
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readonly returnColumn: number;
  readonly pointerEncoding: number;
  /** Where the section is loaded, which a pc-relative pointer needs. */
  readonly sectionAddress: FileAddress;
  readonly exceptionTableEncoding: number;
  readonly hasAugmentationData: boolean;
  /** Whether a signal interrupted this frame's caller, whose pc is then no return address. */
  readonly isSignalFrame: boolean;
  readonly instructions: Cursor;
}

/** A frame description entry (FDE): how to unwind through one range of code. */
export interface FrameEntry extends FileRange {
  readonly common: CommonEntry;
  /** The address of the function's part of `.gcc_except_table`, if it has one. */
  readonly exceptionTable?: FileAddress;
  readonly instructions: Cursor;
}

/** `DW_EH_PE_omit`: the pointer encoding which says that there is no pointer. */
export const OMITTED = 0xff;
const ABSOLUTE = 0x00;
const PC_RELATIVE = 0x10;
const FORMAT_BITS = 0x0f;
const APPLICATION_BITS = 0x70;
/** Signed 4-byte offsets from the start of `.eh_frame_hdr`: the only table format that linkers write. */
const SEARCH_TABLE_ENCODING = 0x3b;

/** The call-frame information of one section. */
export class FrameSection {
  private readonly commons = new Map<number, CommonEntry>();

  private constructor(
    private readonly elf: ElfFile,
    private readonly section: Section,
    private readonly address: FileAddress,
  ) {}

  static of(elf: ElfFile, name: '.eh_frame' | '.debug_frame'): FrameSection | undefined {
    const section = elf.section(name);
    return section && new FrameSection(elf, section, elf.header(name)?.address ?? 0);
  }

  entryFor(pc: FileAddress): FrameEntry | undefined {
    const offset = this.search()(pc);
    const entry = offset === undefined ? undefined : this.readEntry(new Cursor(this.section, offset));
    return entry && inRange(entry, pc) ? entry : undefined;
  }

  private get isEh(): boolean {
    return this.section.name === '.eh_frame';
  }

  private readonly search = once(() => this.searchLinkersTable() ?? this.searchEveryEntry());

  private searchLinkersTable(): ((pc: FileAddress) => number | undefined) | undefined {
    const section = this.isEh ? this.elf.section('.eh_frame_hdr') : undefined;
    if (!section || section.bytes[3] !== SEARCH_TABLE_ENCODING) return undefined;
    const base = this.elf.header(section.name)?.address ?? 0;
    const header = new Cursor(section, 4);
    readPointer(header, section.bytes[1], base);
    const count = readPointer(header, section.bytes[2], base);
    const table = header.take(count * 8);
    return (pc) => {
      const index = lastAtMost(count, (at) => base + table.readInt32LE(at * 8), pc);
      return index < 0 ? undefined : base + table.readInt32LE(index * 8 + 4) - this.address;
    };
  }

  private searchEveryEntry(): (pc: FileAddress) => number | undefined {
    const ranges: RangeEntry<number>[] = [];
    for (const cursor = new Cursor(this.section); !cursor.done;) {
      const value = cursor.position;
      const entry = this.readEntry(cursor);
      if (entry && this.elf.isCode(entry.start)) ranges.push({ start: entry.start, end: entry.end, value });
    }
    const map = new RangeMap(ranges);
    return (pc) => map.find(pc);
  }

  /** Reads an FDE. Returns undefined for a CIE or a terminator. */
  private readEntry(cursor: Cursor): FrameEntry | undefined {
    const { body, offsetSize } = readInitialLength(cursor);
    if (body.done) return undefined;
    const linkAt = body.position;
    const link = body.unsigned(this.isEh ? 4 : offsetSize);
    if (this.isEh ? link === 0 : link >= 0xffffffff) return undefined;
    const commonOffset = this.isEh ? linkAt - link : link;
    const common = cached(this.commons, commonOffset, () => this.readCommon(commonOffset));
    const start = readPointer(body, common.pointerEncoding, this.address);
    const end = start + readPointer(body, common.pointerEncoding & FORMAT_BITS, 0);
    const data = common.hasAugmentationData ? body.slice(body.uleb()) : undefined;
    const encoding = common.exceptionTableEncoding;
    const exceptionTable =
      data && encoding !== OMITTED ? attempt(() => readPointer(data, encoding, this.address)) : undefined;
    return { start, end, common, exceptionTable, instructions: body };
  }

  private readCommon(offset: number): CommonEntry {
    const { body, offsetSize } = readInitialLength(new Cursor(this.section, offset));
    body.skip(this.isEh ? 4 : offsetSize);
    const version = body.u8();
    const augmentation = body.string();
    if (version >= 4) body.skip(2);
    const [codeAlignment, dataAlignment] = [body.uleb(), body.sleb()];
    const returnColumn = version === 1 ? body.u8() : body.uleb();
    const hasAugmentationData = augmentation.startsWith('z');
    let pointerEncoding = ABSOLUTE;
    let exceptionTableEncoding = OMITTED;
    if (hasAugmentationData) {
      const data = body.slice(body.uleb());
      for (const letter of augmentation) {
        if (letter === 'R') pointerEncoding = data.u8();
        else if (letter === 'L') exceptionTableEncoding = data.u8();
        else if (letter === 'P') readPointer(data, data.u8() & FORMAT_BITS, 0);
      }
    }
    const isSignalFrame = augmentation.includes('S');
    return {
      codeAlignment,
      dataAlignment,
      returnColumn,
      pointerEncoding,
      sectionAddress: this.address,
      exceptionTableEncoding,
      hasAugmentationData,
      isSignalFrame,
      instructions: body,
    };
  }
}

/** Reads a pointer in one of the `DW_EH_PE_*` encodings. */
export function readPointer(cursor: Cursor, encoding: number, sectionAddress: FileAddress): FileAddress {
  const application = encoding & APPLICATION_BITS;
  const base = application === PC_RELATIVE ? sectionAddress + cursor.position : 0;
  if (application === PC_RELATIVE || application === ABSOLUTE) {
    switch (encoding & FORMAT_BITS) {
      case 0x00:
      case 0x04:
        return base + cursor.u64();
      case 0x01:
        return base + cursor.uleb();
      case 0x02:
        return base + cursor.u16();
      case 0x03:
        return base + cursor.u32();
      case 0x09:
        return base + cursor.sleb();
      case 0x0a:
        return base + cursor.s16();
      case 0x0b:
        return base + cursor.s32();
      case 0x0c:
        return base + cursor.s64();
    }
  }
  return cursor.fail(`pointer encoding ${encoding} is unknown`);
}
