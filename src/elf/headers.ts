// The ELF header and the two tables that it points to (System V gABI, chapters 4 and 5).
import { DebuggerError, FormatError } from '../support/errors';
import type { FileAddress } from '../support/address';
import type { ByteSource } from './byte-source';
import { Cursor, type Section, stringAt } from './cursor';

export const enum FileType {
  relocatable = 1,
  executable = 2,
  shared = 3,
  core = 4,
}

export const enum SegmentType {
  load = 1,
  dynamic = 2,
  interpreter = 3,
  note = 4,
  tls = 7,
  ehFrameHeader = 0x6474e550,
}

export const enum SectionType {
  progbits = 1,
  symtab = 2,
  rela = 4,
  note = 7,
  nobits = 8,
  dynsym = 11,
}

export const enum SectionFlag {
  alloc = 0x2,
  execute = 0x4,
  compressed = 0x800,
}

export interface Segment {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly address: FileAddress;
  readonly fileSize: number;
  readonly memorySize: number;
  readonly alignment: number;
}

export interface SectionHeader {
  readonly name: string;
  readonly type: number;
  readonly flags: number;
  readonly address: FileAddress;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

export interface Headers {
  readonly type: number;
  readonly entry: FileAddress;
  readonly segments: readonly Segment[];
  readonly sections: readonly SectionHeader[];
}

const X86_64 = 62;
const MACHINES: Record<number, string> = {
  3: '32-bit x86',
  8: 'MIPS',
  20: 'PowerPC',
  21: '64-bit PowerPC',
  22: 's390',
  40: '32-bit Arm',
  [X86_64]: 'the x32 ABI',
  183: 'AArch64',
  243: 'RISC-V',
  258: 'LoongArch',
};
const HEADER_SIZE = 64;
const SEGMENT_SIZE = 56;
const SECTION_SIZE = 64;

export function readPart(source: ByteSource, file: string, name: string, offset: number, size: number): Section {
  if (offset + size > source.size) throw new FormatError({ file, name }, offset, 'the file ends too early');
  return { file, name, bytes: source.read(offset, size) };
}

export function readHeaders(source: ByteSource, file: string): Headers {
  checkIdentity(source.read(0, Math.min(source.size, HEADER_SIZE)), file);
  const header = new Cursor(readPart(source, file, 'the ELF header', 0, HEADER_SIZE), 16);
  const type = header.u16();
  header.skip(6);
  const [entry, segmentTable, sectionTable] = [header.u64(), header.u64(), header.u64()];
  header.skip(8);
  const segmentCount = header.u16();
  header.skip(2);
  const sections = sectionTable ? readSections(source, file, sectionTable, header.u16(), header.u16()) : [];
  const table = new Cursor(readPart(source, file, 'the program headers', segmentTable, segmentCount * SEGMENT_SIZE));
  return { type, entry, sections, segments: Array.from({ length: segmentCount }, () => readSegment(table)) };
}

function checkIdentity(start: Buffer, file: string): void {
  if (start.toString('latin1', 0, 2) === '#!') {
    throw new DebuggerError(`${file} is a script, not an ELF program; debug the program that it starts.`);
  }
  if (start.length < 20 || start.toString('latin1', 0, 4) !== '\x7fELF') {
    throw new DebuggerError(`${file} is not an ELF file; name the compiled program.`);
  }
  const [is64Bit, isLittleEndian] = [start[4] === 2, start[5] === 1];
  const machine = isLittleEndian ? start.readUInt16LE(18) : start.readUInt16BE(18);
  if (machine !== X86_64 || !is64Bit || !isLittleEndian) {
    const built = MACHINES[machine] ?? `another architecture (ELF machine ${machine})`;
    throw new DebuggerError(`${file} is built for ${built}, and Scopewalk debugs only x86-64 programs.`);
  }
}

function readSegment(table: Cursor): Segment {
  const [type, flags, offset, address] = [table.u32(), table.u32(), table.u64(), table.u64()];
  table.skip(8);
  return { type, flags, offset, address, fileSize: table.u64(), memorySize: table.u64(), alignment: table.u64() };
}

function readSections(source: ByteSource, file: string, at: number, count: number, names: number): SectionHeader[] {
  const read = (entries: number): ReturnType<typeof readSection>[] => {
    const table = new Cursor(readPart(source, file, 'the section headers', at, entries * SECTION_SIZE));
    return Array.from({ length: entries }, () => readSection(table.slice(SECTION_SIZE)));
  };
  // Numbers too large for the ELF header are kept in the first section header.
  const sections = read(count || read(1)[0].size);
  const nameTable = sections.at(names === 0xffff ? sections[0]?.link : names);
  if (!nameTable) throw new FormatError({ file, name: 'the section headers' }, at, 'the table of names is missing');
  const strings = readPart(source, file, 'the section names', nameTable.offset, nameTable.size);
  return sections.map((section) => ({ ...section, name: stringAt(strings, section.name) }));
}

function readSection(entry: Cursor): Omit<SectionHeader, 'name'> & { name: number } {
  return {
    name: entry.u32(),
    type: entry.u32(),
    flags: entry.u64(),
    address: entry.u64(),
    offset: entry.u64(),
    size: entry.u64(),
    link: entry.u32(),
  };
}
