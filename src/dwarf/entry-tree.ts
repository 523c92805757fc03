// The nesting of the entries in a unit (DWARF 5 §2.3).
import type { Cursor } from '../elf/cursor';
import { lastAtMost } from '../support/collections';
import type { Abbreviation, AbbreviationTable } from './abbrev';
import { Tag } from './constants';

const NO_PARENT = -1;
/** Real programs stay below 100. The limit keeps every recursion over entries within the stack. */
export const DEEPEST_NESTING = 500;

/** Reads the code that starts an entry. Undefined is the null entry, which ends a list of children. */
export function readAbbreviationCode(cursor: Cursor, table: AbbreviationTable): Abbreviation | undefined {
  const at = cursor.position;
  const code = cursor.uleb();
  return code === 0 ? undefined : (table[code] ?? cursor.fail(`abbreviation ${code} is not defined`, at));
}

interface Columns {
  readonly offsets: Uint32Array;
  readonly parents: Int32Array;
  readonly ends: Uint32Array;
  readonly tags: Uint16Array;
}

let scratch: Columns | undefined;

/** Arrays to build a tree in, which are reused for the next. The pages that are never written to take no memory. */
function scratchFor(count: number): Columns {
  if (scratch && scratch.tags.length >= count) return scratch;
  const [offsets, ends] = [new Uint32Array(count), new Uint32Array(count)];
  return (scratch = { offsets, parents: new Int32Array(count), ends, tags: new Uint16Array(count) });
}

/** How one unit's entries nest, as flat arrays in file order: 14 bytes an entry, and no objects. */
export class EntryTree {
  /** The offsets of the functions that have code. */
  readonly functions: number[] = [];
  private readonly offsets: Uint32Array;
  private readonly parents: Int32Array;
  /** For each entry, the index just past its last descendant. */
  private readonly ends: Uint32Array;
  private readonly tags: Uint16Array;

  constructor(cursor: Cursor, table: AbbreviationTable) {
    // No entry is shorter than a byte.
    const { offsets, parents, ends, tags } = scratchFor(Math.max(1, cursor.end - cursor.position));
    let count = 0;
    let depth = 0;
    let parent = NO_PARENT;
    const { bytes, end } = cursor;
    let at = cursor.position;
    // For speed we read the bytes directly, and use the cursor only for a long code, a varying size, or damage.
    do {
      const offset = at;
      const code = at < end ? bytes[at++] : 0x80;
      let abbreviation = code < 0x80 && code < table.length && code > 0 ? table[code] : undefined;
      if (abbreviation === undefined && code !== 0) {
        cursor.position = offset;
        abbreviation = readAbbreviationCode(cursor, table);
        at = cursor.position;
      }
      if (abbreviation === undefined) {
        if (depth-- === 0) break;
        ends[parent] = count;
        parent = parents[parent];
        continue;
      }
      const { size } = abbreviation;
      at = size >= 0 && at + size <= end ? at + size : abbreviation.endOfAttributes(cursor, at);
      if (abbreviation.hasCode && abbreviation.tag === Tag.subprogram) this.functions.push(offset);
      offsets[count] = offset;
      parents[count] = parent;
      tags[count] = abbreviation.tag;
      ends[count] = count + 1;
      if (abbreviation.hasChildren) {
        if (++depth > DEEPEST_NESTING) cursor.fail('entries nest too deeply', at);
        parent = count;
      }
      count++;
    } while (depth > 0 && at < end);
    for (; parent !== NO_PARENT; parent = parents[parent]) ends[parent] = count;
    [this.offsets, this.ends] = [offsets.slice(0, count), ends.slice(0, count)];
    [this.parents, this.tags] = [parents.slice(0, count), tags.slice(0, count)];
  }

  parentOf(offset: number): number | undefined {
    const parent = this.parents[this.indexOf(offset)] ?? NO_PARENT;
    return parent === NO_PARENT ? undefined : this.offsets[parent];
  }

  childrenOf(offset: number, tags?: readonly Tag[]): number[] {
    const index = this.indexOf(offset);
    const children: number[] = [];
    for (let child = index + 1; child < this.ends[index]; child = this.ends[child]) {
      if (!tags || tags.includes(this.tags[child])) children.push(this.offsets[child]);
    }
    return children;
  }

  descendantsOf(offset: number, tags: readonly Tag[]): number[] {
    const index = this.indexOf(offset);
    const found: number[] = [];
    const below = this.tags.subarray(0, this.ends[index] ?? 0);
    for (const tag of new Set(tags)) {
      for (let at = below.indexOf(tag, index + 1); at >= 0; at = below.indexOf(tag, at + 1))
        found.push(this.offsets[at]);
    }
    return tags.length > 1 ? found.sort((a, b) => a - b) : found;
  }

  private indexOf(offset: number): number {
    return lastAtMost(this.offsets.length, (index) => this.offsets[index], offset);
  }
}
