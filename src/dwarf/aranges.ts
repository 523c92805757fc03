// .debug_aranges: which unit covers which addresses (DWARF 5 §6.1.2).
import { Cursor, type Section } from '../elf/cursor';
import type { RangeEntry } from '../support/range-map';
import { ADDRESS_SIZE, readInitialLength } from './forms';

/** Each range with the offset of its unit in `.debug_info`. */
export function readAranges(section: Section): RangeEntry<number>[] {
  const ranges: RangeEntry<number>[] = [];
  for (const cursor = new Cursor(section); !cursor.done;) {
    const setStart = cursor.position;
    const { body, offsetSize } = readInitialLength(cursor);
    body.skip(2);
    const value = body.unsigned(offsetSize);
    body.skip(2);
    body.skip(-(body.position - setStart) & (2 * ADDRESS_SIZE - 1));
    while (!body.done) {
      const start = body.u64();
      const length = body.u64();
      if (length > 0) ranges.push({ start, end: start + length, value });
    }
  }
  return ranges;
}
