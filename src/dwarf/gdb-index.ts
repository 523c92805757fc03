// .gdb_index: the index that GDB, gold and lld write (GDB's manual, "Index Section Format"). Only its addresses are
// read. Its names say nothing of where a function was inlined, so they cannot place a breakpoint.
import { Cursor, type Section } from '../elf/cursor';
import type { RangeEntry } from '../support/range-map';

const VERSIONS = [7, 8, 9];
const HEADER_SIZE = 20;
const UNIT_SIZE = 16;

/** As `readAranges`. It gives nothing for an index that does not fit a `.debug_info` of `infoSize` bytes. */
export function readGdbIndexRanges(section: Section, infoSize: number): RangeEntry<number>[] {
  const header = new Cursor(section).load(HEADER_SIZE);
  if (!VERSIONS.includes(header.u32())) return [];
  const [unitsAt, typeUnitsAt, addressesAt, namesAt] = [header.u32(), header.u32(), header.u32(), header.u32()];
  const units: number[] = [];
  for (const cursor = new Cursor(section, unitsAt, typeUnitsAt); !cursor.done;) {
    const [offset, length] = [cursor.load(UNIT_SIZE).u64(), cursor.u64()];
    if (offset + length > infoSize) return [];
    units.push(offset);
  }
  const ranges: RangeEntry<number>[] = [];
  for (const cursor = new Cursor(section, addressesAt, namesAt).load(namesAt - addressesAt); !cursor.done;) {
    const [start, end, value] = [cursor.u64(), cursor.u64(), units.at(cursor.u32())];
    if (value !== undefined && start < end) ranges.push({ start, end, value });
  }
  return ranges;
}
