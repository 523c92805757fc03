import type { Cursor } from '../elf/cursor';
import { lastAtMost, Uint32List } from '../support/collections';
import type { Abbreviation, AbbreviationTable } from './abbrev';
import type { Tag } from './constants';

const NO_PARENT = 0xffffffff;
/** Real programs stay below 100. The limit keeps every recursion over entries within the stack. */
export const DEEPEST_NESTING = 500;

/** Reads the code that starts an entry. Undefined is the null entry, which ends a list of children. */
export function readAbbreviationCode(cursor: Cursor, table: AbbreviationTable): Abbreviation | undefined {
  const at = cursor.position;
  const code = cursor.uleb();
  return code === 0 ? undefined : (table[code] ?? cursor.fail(`abbreviation ${code} is not defined`, at));
}

/** How one unit's entries nest, as flat arrays in file order: 14 bytes an entry, and no objects. */
export class EntryTree {
  private readonly offsets: Uint32Array;
  private readonly parents: Uint32Array;
  /** For each entry, the index just past its last descendant. */
  private readonly ends: Uint32Array;
  private readonly tags: Uint16Array;

  constructor(cursor: Cursor, table: AbbreviationTable) {
    const [offsets, parents, ends, tags] = [new Uint32List(), new Uint32List(), new Uint32List(), new Uint32List()];
    const open: number[] = [];
    do {
      const offset = cursor.position;
      const abbreviation = readAbbreviationCode(cursor, table);
      if (!abbreviation) {
        ends.items[open.pop() ?? 0] = offsets.length;
        continue;
      }
      abbreviation.skipAttributes(cursor);
      parents.push(open.length ? open[open.length - 1] : NO_PARENT);
      if (abbreviation.hasChildren && open.push(offsets.length) > DEEPEST_NESTING)
        cursor.fail('entries nest too deeply');
      offsets.push(offset);
      ends.push(offsets.length);
      tags.push(abbreviation.tag);
    } while (open.length && !cursor.done);
    for (const index of open) ends.items[index] = offsets.length;
    [this.offsets, this.parents, this.ends] = [offsets.toArray(), parents.toArray(), ends.toArray()];
    this.tags = Uint16Array.from(tags.items.subarray(0, tags.length));
  }

  parentOf(offset: number): number | undefined {
    const parent = this.parents[this.indexOf(offset)] ?? NO_PARENT;
    return parent === NO_PARENT ? undefined : this.offsets[parent];
  }

  childrenOf(offset: number): number[] {
    const index = this.indexOf(offset);
    const children: number[] = [];
    for (let child = index + 1; child < this.ends[index]; child = this.ends[child]) children.push(this.offsets[child]);
    return children;
  }

  descendantsOf(offset: number, tags: readonly Tag[]): number[] {
    const index = this.indexOf(offset);
    const found: number[] = [];
    for (let at = index + 1; at < this.ends[index]; at++)
      if (tags.includes(this.tags[at])) found.push(this.offsets[at]);
    return found;
  }

  private indexOf(offset: number): number {
    return lastAtMost(this.offsets.length, (index) => this.offsets[index], offset);
  }
}
