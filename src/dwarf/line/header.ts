// The header of a line program: its parameters and its files (DWARF 5 §6.2.4).
import { posix } from 'node:path';
import { Cursor } from '../../elf/cursor';
import { At, Form } from '../constants';
import { type Format, readInitialLength, readNumber, skipForm } from '../forms';
import type { Unit } from '../info';

export interface LineHeader {
  /** By the numbers that rows and `DW_AT_decl_file` use. A path may be relative to the build folder. */
  readonly files: readonly (string | undefined)[];
  /** The MD5 of a file's content, in hexadecimal. Only DWARF 5 has a place for it, which GCC leaves empty. */
  readonly checksumOf: (file: number) => string | undefined;
  readonly instructionLength: number;
  readonly defaultIsStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** The number of operands of each standard opcode, from opcode 1 on. */
  readonly operandCounts: Buffer;
  /** The program's opcodes. In a section that is read on demand, the reader has to load them first. */
  readonly program: Cursor;
}

/** The most bytes that the fields up to and including `header_length` can take. */
const LONGEST_START = 24;
const MD5_SIZE = 16;

/** What a column of DWARF 5's lists of directories and files holds. */
export const enum Content {
  path = 1,
  directory = 2,
  md5 = 5,
}

interface PathEntry {
  path: string;
  directory: number;
  /** Where in the header its checksum is. */
  checksumAt?: number;
}

export function readLineHeader(unit: Unit): LineHeader | undefined {
  const offset = unit.root.number(At.stmt_list);
  if (offset === undefined) return undefined;
  const start = new Cursor(unit.info.onDemand('.debug_line'), offset).load(LONGEST_START);
  const { body, offsetSize } = readInitialLength(start);
  const version = body.u16();
  if (version < 2 || version > 5) body.fail(`line table version ${version} is unknown`, offset);
  if (version >= 5) body.skip(2);
  const length = body.unsigned(offsetSize);
  const header = body.load(length).slice(length);
  const instructionLength = header.u8();
  if (version >= 4) header.skip(1);
  const [defaultIsStatement, lineBase, lineRange] = [header.u8() !== 0, header.s8(), header.u8()];
  if (lineRange === 0) header.fail('the line range is zero');
  const operandCounts = header.take(header.u8() - 1);
  const files =
    version >= 5
      ? readFiles(header, unit, { version, offsetSize })
      : { files: readOldFiles(header), checksumOf: () => undefined };
  return { ...files, instructionLength, defaultIsStatement, lineBase, lineRange, operandCounts, program: body };
}

function readFiles(header: Cursor, unit: Unit, format: Format): Pick<LineHeader, 'files' | 'checksumOf'> {
  const directories = readEntries(header, unit, format).map(({ path }) => path);
  // Directory 0 is the build folder, which relative paths are relative to in any case.
  if (directories[0] === unit.root.string(At.comp_dir)) directories[0] = '';
  const entries = readEntries(header, unit, format);
  const positions = entries.map(({ checksumAt }) => checksumAt);
  return {
    files: entries.map(({ path, directory }) => join(directories[directory], path)),
    checksumOf: checksumReader(header, positions),
  };
}

function checksumReader(header: Cursor, positions: readonly (number | undefined)[]): LineHeader['checksumOf'] {
  return (file) => {
    const at = positions[file];
    const checksum = at === undefined ? '' : header.section.bytes.toString('hex', at, at + MD5_SIZE);
    return /[^0]/.test(checksum) ? checksum : undefined;
  };
}

function readEntries(header: Cursor, unit: Unit, format: Format): PathEntry[] {
  const layout = Array.from({ length: header.u8() }, (): [Content, Form] => [header.uleb(), header.uleb()]);
  const count = header.uleb();
  if (count > header.end - header.position) header.fail('it lists more files than it holds');
  return Array.from({ length: count }, () => {
    const entry: PathEntry = { path: '', directory: 0, checksumAt: undefined };
    for (const [content, form] of layout) {
      if (content === Content.md5 && form === Form.data16) entry.checksumAt = header.position;
      if (content === Content.path)
        entry.path = (unit.findString(header, form, format) ?? header.fail('a path is no string')).string();
      else if (content === Content.directory) entry.directory = readNumber(header, form, format);
      else skipForm(header, form, format);
    }
    return entry;
  });
}

function readOldFiles(header: Cursor): (string | undefined)[] {
  const directories = [''];
  for (let path; (path = header.string());) directories.push(path);
  const files: (string | undefined)[] = [undefined];
  for (let path; (path = header.string());) {
    files.push(join(directories[header.uleb()], path));
    header.uleb(); // The time of modification.
    header.uleb(); // The size.
  }
  return files;
}

function join(directory: string | undefined, path: string): string {
  return !directory || posix.isAbsolute(path) ? path : `${directory}/${path}`;
}
