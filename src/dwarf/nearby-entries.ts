// Finding an entry's parent and children by reading only the bytes around it. A search by name meets a few entries in
// each of hundreds of units, and building an EntryTree for each of those would read the whole file.
import type { Cursor } from '../elf/cursor';
import type { Abbreviation } from './abbrev';
import type { Tag } from './constants';
import { DEEPEST_NESTING } from './entry-tree';

/** An entry whose parent the name index has recorded. Each of its ancestors, but the root, is a landmark too. */
export interface Landmark {
  readonly offset: number;
  readonly parent: number;
}

/** The last landmark of a unit that is at or before an offset. */
export type Landmarks = (offset: number) => Landmark | undefined;

/** What a walk needs of its unit. */
export interface Walkable {
  readonly header: { readonly rootOffset: number };
  cursorInEntry(offset: number): Cursor;
  /** Loads the entry at the cursor, and moves to its attributes. Undefined is the null entry. */
  readEntry(cursor: Cursor): Abbreviation | undefined;
}

/** Gives the same answers as an EntryTree. */
export class NearbyEntries {
  /** How many bytes have been walked. Once that is a good part of the unit, a tree is the cheaper way. */
  walked = 0;
  private readonly parents = new Map<number, number | undefined>();

  constructor(
    private readonly unit: Walkable,
    private readonly landmarks: Landmarks,
  ) {}

  parentOf(offset: number): number | undefined {
    const { rootOffset } = this.unit.header;
    if (offset <= rootOffset) return undefined;
    if (this.parents.has(offset)) return this.parents.get(offset);
    const landmark = this.landmarks(offset);
    const cursor = this.unit.cursorInEntry(landmark?.offset ?? rootOffset);
    // `open` has the entries that this walk has entered, and `outer` is the one around those.
    const open: number[] = [];
    let outer = landmark?.parent;
    while (cursor.position < offset) {
      const start = cursor.position;
      const abbreviation = this.pass(cursor);
      if (abbreviation?.hasChildren) open.push(start);
      else if (!abbreviation && open.pop() === undefined && outer !== undefined) outer = this.parentOf(outer);
    }
    [...open, offset].forEach((entry, depth) => this.parents.set(entry, depth > 0 ? open[depth - 1] : outer));
    return open.at(-1) ?? outer;
  }

  childrenOf(offset: number, tags?: readonly Tag[]): number[] {
    return this.below(offset, (tag, depth) => depth === 1 && (!tags || tags.includes(tag)));
  }

  descendantsOf(offset: number, tags: readonly Tag[]): number[] {
    return this.below(offset, (tag) => tags.includes(tag));
  }

  private below(offset: number, isWanted: (tag: Tag, depth: number) => boolean): number[] {
    const cursor = this.unit.cursorInEntry(offset);
    const found: number[] = [];
    const open = this.pass(cursor)?.hasChildren ? [offset] : [];
    while (open.length > 0 && !cursor.done) {
      const start = cursor.position;
      const abbreviation = this.pass(cursor);
      if (!abbreviation) open.pop();
      else if (isWanted(abbreviation.tag, open.length)) {
        found.push(start);
        this.parents.set(start, open[open.length - 1]);
      }
      if (abbreviation?.hasChildren && open.push(start) > DEEPEST_NESTING) cursor.fail('entries nest too deeply');
    }
    return found;
  }

  /** Moves past one entry, but not past its children. */
  private pass(cursor: Cursor): Abbreviation | undefined {
    const start = cursor.position;
    const abbreviation = this.unit.readEntry(cursor);
    if (abbreviation) cursor.position = abbreviation.endOfAttributes(cursor, cursor.position);
    this.walked += cursor.position - start;
    return abbreviation;
  }
}
