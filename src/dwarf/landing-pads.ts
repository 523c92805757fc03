// .gcc_except_table: where a function goes on when an exception or a panic ends one of its calls. GCC and LLVM write
// the same call-site table for C++ and for Rust.
import { Cursor } from '../elf/cursor';
import type { ElfFile } from '../elf/elf-file';
import type { FileAddress, FileRange } from '../support/address';
import { type FrameEntry, OMITTED, readPointer } from './frame';

/** The calls within the range unwind to `pad`. */
export interface LandingPad extends FileRange {
  readonly pad: FileAddress;
}

/** The landing pads of a function, in the order of the calls' addresses. */
export function landingPadsOf(elf: ElfFile, { start, exceptionTable }: FrameEntry): LandingPad[] {
  const header = elf.header('.gcc_except_table');
  const section = exceptionTable && header ? elf.contentsOf(header) : undefined;
  if (!exceptionTable || !header || !section) return [];
  const cursor = new Cursor(section, exceptionTable - header.address);
  const baseEncoding = cursor.u8();
  const base = baseEncoding === OMITTED ? start : readPointer(cursor, baseEncoding, header.address);
  // We skip the offset of the table of caught types.
  if (cursor.u8() !== OMITTED) cursor.uleb();
  const encoding = cursor.u8();
  const pads: LandingPad[] = [];
  for (const table = cursor.slice(cursor.uleb()); !table.done; table.uleb()) {
    const [offset, length, pad] = [0, 1, 2].map(() => readPointer(table, encoding, 0));
    if (pad) pads.push({ start: start + offset, end: start + offset + length, pad: base + pad });
  }
  return pads;
}
