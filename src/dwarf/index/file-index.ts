// The index from the names of source files to the line tables that list them. It is made from `.debug_line` alone, so
// a breakpoint in a file that the program does not have never touches `.debug_info`.
import { Cursor, type Section } from '../../elf/cursor';
import { Uint32List } from '../../support/collections';
import { Form } from '../constants';
import { type Format, readInitialLength, skipForm } from '../forms';
import { Content } from '../line/header';
import { RecentHashes } from './recent-hashes';
import { hashName } from './unit-scanner';

const SLASH = 0x2f;
/** The most bytes that the fields up to and including `header_length` can take. */
const LONGEST_START = 24;

/** For each line table in turn: its offset, the number of its files, and the hash of each one's base name. */
export class FileIndex {
  private readonly words: Uint32Array;

  constructor(bytes: Buffer) {
    this.words = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
  }

  /** The offsets of the line tables that may list a file of this base name. */
  tablesWith(name: string): Set<number> {
    const { words } = this;
    const hash = hashName(Buffer.from(name), 0);
    const tables = new Set<number>();
    let table = 0;
    for (let at = words.indexOf(hash); at >= 0; at = words.indexOf(hash, at + 1)) {
      while (at >= table + 2 + words[table + 1]) table += 2 + words[table + 1];
      tables.add(words[table]);
    }
    return tables;
  }
}

/**
 * The words of a FileIndex. It throws if a header is damaged, or has a path that only its unit could explain. `strings`
 * is `.debug_line_str`.
 */
export function scanLineTables(lines: Section, strings: Section | undefined): Uint32Array {
  const found = new Uint32List();
  const hashes = new RecentHashes(14);
  const hashOfPath = (header: Cursor, form: Form, { offsetSize }: Format): number => {
    if (form === Form.string) return hashBaseName(header);
    if (form !== Form.line_strp || !strings) return header.fail('a path is not where the index of files looks');
    const offset = header.unsigned(offsetSize);
    return hashes.get(offset) || hashes.set(offset, hashBaseName(new Cursor(strings, offset)));
  };
  for (const cursor = new Cursor(lines); !cursor.done;) {
    const start = found.length;
    found.push(cursor.position);
    found.push(0);
    const { header, format } = listsOf(cursor);
    if (format.version >= 5) {
      readEntries(header, format, (form) => skipForm(header, form, format));
      readEntries(header, format, (form) => found.push(hashOfPath(header, form, format)));
    } else readOldEntries(header, found);
    found.items[start + 1] = found.length - start - 2;
  }
  return found.toArray();
}

/** Moves `cursor` past one table, and gives a cursor at that table's lists of directories and files (DWARF 5 §6.2.4). */
function listsOf(cursor: Cursor): { header: Cursor; format: Format } {
  const { body, offsetSize } = readInitialLength(cursor.load(LONGEST_START));
  const version = body.u16();
  if (version < 2 || version > 5) body.fail(`line table version ${version} is unknown`);
  if (version >= 5) body.skip(2);
  const length = body.unsigned(offsetSize);
  const header = body.load(length).slice(length);
  header.skip(version >= 4 ? 5 : 4);
  header.skip(header.u8() - 1);
  return { header, format: { version, offsetSize } };
}

function readEntries(header: Cursor, format: Format, readPath: (form: Form) => void): void {
  const layout = Array.from({ length: header.u8() }, (): [Content, Form] => [header.uleb(), header.uleb()]);
  const count = header.uleb();
  if (count > header.end - header.position) header.fail('it lists more files than it holds');
  for (let entry = 0; entry < count; entry++) {
    for (const column of layout) {
      if (column[0] === Content.path) readPath(column[1]);
      else skipForm(header, column[1], format);
    }
  }
}

function readOldEntries(header: Cursor, found: Uint32List): void {
  while (header.u8() !== 0) header.skipString();
  while (header.u8() !== 0) {
    header.position--;
    found.push(hashBaseName(header));
    // The directory, the time of modification and the size follow.
    for (let field = 0; field < 3; field++) header.uleb();
  }
}

/** Moves past a path, and hashes what follows its last slash. */
function hashBaseName(path: Cursor): number {
  let start = path.position;
  for (let byte; (byte = path.u8()) !== 0;) if (byte === SLASH) start = path.position;
  return hashName(path.bytes, start);
}
