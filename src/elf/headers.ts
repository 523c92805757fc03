// The ELF header and the two tables that it points to (System V gABI, chapters 4 and 5).
import { DebuggerError, FormatError } from '../support/errors';
import type { FileAddress } from '../support/address';
import { checkPlatform, WHERE_IT_RUNS } from '../support/platform';
import type { ByteSource } from './byte-source';
import { Cursor, type Section } from './cursor';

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
  readonly info?: number;
}

export interface Headers {
  readonly type: number;
  readonly machine: number;
  readonly entry: FileAddress;
  readonly segments: readonly Segment[];
  readonly sections: readonly SectionHeader[];
}

/** The `e_machine` of each processor that `arch/choose.ts` lists. Any other file is refused as it is opened. */
const SUPPORTED_MACHINES = [62];
const MACHINES: Record<number, string> = {
  3: '32-bit x86',
  8: 'MIPS',
  20: 'PowerPC',
  21: '64-bit PowerPC',
  22: 's390',
  40: '32-bit Arm',
  62: 'the x32 ABI',
  183: 'AArch64',
  243: 'RISC-V',
  258: 'LoongArch',
};
/** By the bytes that their programs start with. */
const OTHER_SYSTEMS = [
  ['cffaedfe', 'macOS'],
  ['4d5a', 'Windows'],
];
const HEADER_SIZE = 64;
const SEGMENT_SIZE = 56;
const SECTION_SIZE = 64;
/** What one Buffer can hold. */
const LARGEST_PART = 2 ** 32 - 1;
const MOST_HEADERS = 1_000_000;
/** The names that we look for are short, and every header could name one enormous string. */
const LONGEST_SECTION_NAME = 128;
/** Stands for a number that is too large for the ELF header, and is kept in the first section header instead. */
const ESCAPED = 0xffff;

export function readPart(source: ByteSource, file: string, name: string, offset: number, size: number): Section {
  if (!(offset >= 0 && size >= 0 && offset + size <= source.size))
    throw new FormatError({ file, name }, offset, 'the file ends too early');
  if (size > LARGEST_PART) throw new FormatError({ file, name }, offset, 'it is larger than 4 GiB');
  return { file, name, bytes: source.read(offset, size) };
}

export function readHeaders(source: ByteSource, file: string): Headers {
  checkIdentity(source.read(0, Math.min(source.size, HEADER_SIZE)), file);
  const header = new Cursor(readPart(source, file, 'the ELF header', 0, HEADER_SIZE), 16);
  const [type, machine] = [header.u16(), header.u16()];
  header.skip(4);
  const [entry, segmentTable, sectionTable] = [header.u64(), header.u64(), header.u64()];
  header.skip(8);
  const statedCount = header.u16();
  header.skip(2);
  const sections = sectionTable ? readSections(source, file, sectionTable, header.u16(), header.u16()) : [];
  const count = (statedCount === ESCAPED && sections.at(0)?.info) || statedCount;
  const table = readTable(source, file, 'the program headers', segmentTable, count, SEGMENT_SIZE);
  return { type, machine, entry, sections, segments: Array.from({ length: count }, () => readSegment(table)) };
}

function readTable(source: ByteSource, file: string, name: string, at: number, count: number, size: number): Cursor {
  if (count > MOST_HEADERS) throw new FormatError({ file, name }, at, `there are more than ${MOST_HEADERS} of them`);
  return new Cursor(readPart(source, file, name, at, count * size));
}

function checkIdentity(start: Buffer, file: string): void {
  if (start.toString('latin1', 0, 2) === '#!') {
    throw new DebuggerError(`${file} is a script, not an ELF program; debug the program that it starts.`);
  }
  const system = OTHER_SYSTEMS.find(([magic]) => start.toString('hex').startsWith(magic))?.[1];
  if (system) throw new DebuggerError(`${file} is a program for ${system}. ${WHERE_IT_RUNS}`);
  if (start.length < 20 || start.toString('latin1', 0, 4) !== '\x7fELF') {
    throw new DebuggerError(`${file} is not an ELF file; name the compiled program.`);
  }
  const [is64Bit, isLittleEndian] = [start[4] === 2, start[5] === 1];
  const machine = isLittleEndian ? start.readUInt16LE(18) : start.readUInt16BE(18);
  if (!SUPPORTED_MACHINES.includes(machine) || !is64Bit || !isLittleEndian) {
    // On a machine of that very architecture, what helps is to hear where Scopewalk does run.
    checkPlatform();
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
    const table = readTable(source, file, 'the section headers', at, entries, SECTION_SIZE);
    return Array.from({ length: entries }, () => readSection(table.slice(SECTION_SIZE)));
  };
  const sections = read(count || read(1)[0].size);
  const nameTable = sections.at(names === ESCAPED ? sections[0]?.link : names);
  if (!nameTable) throw new FormatError({ file, name: 'the section headers' }, at, 'the table of names is missing');
  const strings = readPart(source, file, 'the section names', nameTable.offset, nameTable.size);
  const nameAt = (offset: number): string =>
    strings.bytes.toString('latin1', offset, offset + LONGEST_SECTION_NAME).split('\0', 1)[0];
  return sections.map((section) => ({ ...section, name: nameAt(section.name) }));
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
    info: entry.u32(),
  };
}
