// Scans one unit for the entries that belong in the name index.
import { type Cursor, wordAt } from '../../elf/cursor';
import { Uint32List } from '../../support/collections';
import type { Abbreviation, AbbreviationTable } from '../abbrev';
import { At, Form, Op, Tag } from '../constants';
import { DEEPEST_NESTING, readAbbreviationCode } from '../entry-tree';
import { isBlockForm, readNumber } from '../forms';
import { Die, type Unit } from '../info';
import { RecentHashes } from './recent-hashes';
import { isTypeTag, type Repeats, type RepeatsInUnit } from './repeats';

/** What an entry of the index is. They are bits, so that a search can ask for several. */
export const enum Indexed {
  function = 1,
  inlined = 2,
  variable = 4,
  threadLocal = 8,
  enumerator = 16,
  type = 32,
  namespace = 64,
  /** A static variable inside a function. */
  localStatic = 128,
}

/** What a scan lists besides names. These take the place of an entry's kind. */
export const enum Noted {
  /** Where the hash would be, it has the distance back to the entry's parent. See NearbyEntries. */
  landmark = 0,
  /** The first description of a thread-local variable. The unit of each user repeats an inline one. */
  threadLocal = 0xff,
}

/** A stride is how to get past an entry, in one number: its length, a flag, and its change of depth plus one. */
const enum Stride {
  depthMask = 0b11,
  opensFunction = 0b100,
}

const LENGTH_SHIFT = 3;
/** The stride of an entry that has to be looked at. */
const UNUSUAL = 0;
const LONGEST_ENTRY = 2 ** (31 - LENGTH_SHIFT) - 1;
/** No entry is much further than this from a landmark. */
const LANDMARK_SPACING = 2048;
const NO_FUNCTION = -1;
const FNV_BASIS = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;
const LESS_THAN = 0x3c;
const UNNAMED = 0;
/** An inlined call refers to an abstract instance, and that to a declaration. Longer chains take the slow path. */
const USUAL_ORIGINS = 3;

/** Hashes a name up to its template arguments, so that `max` finds `max<int>`. It fits in a small integer. */
export function hashName(bytes: Uint8Array, start: number): number {
  let hash = FNV_BASIS;
  for (let at = start; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === 0 || byte === LESS_THAN) break;
    hash = Math.imul(hash ^ byte, FNV_PRIME);
  }
  return (hash >>> 2) | 1;
}

/** The hash of `die.name`, without making a string of it. Undefined if the entry has no name. */
export function hashNameOf(die: Die): number | undefined {
  const holder = die.holderOf(At.name);
  const value = holder?.seek(At.name);
  return hashAt(value && holder?.unit.findString(value.cursor, value.form)) || undefined;
}

/**
 * Three numbers for each entry that is worth indexing: the hash of its name, its offset, and its kind. With `repeats`,
 * it leaves out the types that earlier units have described.
 */
export function scanUnit(unit: Unit, repeats?: Repeats): Uint32Array {
  return new UnitScanner(unit, repeats?.inUnit(unit)).scan();
}

// One unit is scanned at a time, so all scans share these. The caches pay because every unit repeats the types of its
// headers, and one function may be inlined thousands of times.
const stringHashes = new RecentHashes(15);
const originHashes = new RecentHashes(11);
const found = new Uint32List();
/**
 * Strides by an entry's first byte. Three entries in four have a fixed size and are not indexed, and need only this.
 */
const strides = new Int32Array(256);
/** For each depth, the number that `Repeats` has given the scope that is open there, or 0. */
const scopes = new Int32Array(DEEPEST_NESTING);
/** For each depth, the offset of the last entry there. */
const path = new Uint32Array(DEEPEST_NESTING);

/** Walks one unit's bytes. It makes no object for an entry that it passes over, which is nearly all of them. */
class UnitScanner {
  /** A second cursor, for looking into attributes without disturbing the walk. */
  private readonly probe: Cursor;
  private readonly table: AbbreviationTable;
  private strings?: Buffer;
  private depth = 0;

  constructor(
    private readonly unit: Unit,
    private readonly repeats: RepeatsInUnit | undefined,
  ) {
    this.probe = unit.cursorAt(0);
    this.table = unit.abbreviations;
    originHashes.useFor(unit);
  }

  scan(): Uint32Array {
    const { unit, table } = this;
    const cursor = unit.cursorAt(unit.header.rootOffset);
    const { bytes, end } = cursor;
    fillStrides(table);
    found.length = 0;
    let depth = 0;
    /** The depth of the outermost function around this place. */
    let functionDepth = NO_FUNCTION;
    let at = cursor.position;
    let lastLandmark = at;
    do {
      const code = at < end ? bytes[at] : 0x80;
      let stride = strides[code];
      if (depth < DEEPEST_NESTING && code !== 0) {
        scopes[depth] = 0;
        path[depth] = at;
        if (at - lastLandmark > LANDMARK_SPACING) {
          noteLandmarks(depth, lastLandmark);
          lastLandmark = at;
        }
      }
      if (stride === UNUSUAL) {
        this.depth = depth;
        cursor.position = at;
        const abbreviation = code < 0x80 ? table[code] : undefined;
        stride = abbreviation
          ? this.visit(abbreviation, cursor, at, at + 1, functionDepth !== NO_FUNCTION)
          : this.visitLong(cursor, functionDepth !== NO_FUNCTION);
      }
      at += stride >> LENGTH_SHIFT;
      if (stride & Stride.opensFunction && functionDepth === NO_FUNCTION) functionDepth = depth;
      depth += (stride & Stride.depthMask) - 1;
      if (depth <= functionDepth) functionDepth = NO_FUNCTION;
    } while (depth > 0 && at < end);
    if (at > end) cursor.fail('the data ends too early', end);
    return found.toArray();
  }

  /** As `visit`, for an entry whose code is longer than a byte, or is not defined. */
  private visitLong(cursor: Cursor, inFunction: boolean): number {
    const offset = cursor.position;
    const abbreviation = readAbbreviationCode(cursor, this.table);
    return abbreviation
      ? this.visit(abbreviation, cursor, offset, cursor.position, inFunction)
      : strideOf(undefined, cursor.position - offset);
  }

  /** Indexes an entry if it is worth it, and gives its stride. */
  private visit(
    abbreviation: Abbreviation,
    cursor: Cursor,
    offset: number,
    attributes: number,
    inFunction: boolean,
  ): number {
    const { size } = abbreviation;
    const next =
      size >= 0 && attributes + size <= cursor.end
        ? attributes + size
        : abbreviation.endOfAttributes(cursor, attributes);
    if (next - offset > LONGEST_ENTRY) cursor.fail('an entry is longer than 256 MiB', offset);
    const kind =
      abbreviation.tag === Tag.variable
        ? this.kindOfVariable(abbreviation, attributes, inFunction)
        : kindOf(abbreviation, inFunction);
    const isRepeat = !inFunction && this.isRepeat(abbreviation, attributes);
    if (kind !== 0 && !isRepeat) this.enter(abbreviation, offset, attributes, kind);
    return strideOf(abbreviation, next - offset);
  }

  /** Whether an earlier unit has the same entry. It also notes the entry as the scope of its children. */
  private isRepeat(abbreviation: Abbreviation, attributes: number): boolean {
    const { depth, repeats } = this;
    if (!repeats || depth === 0 || depth >= DEEPEST_NESTING) return false;
    const parent = depth === 1 ? repeats.root : scopes[depth - 1];
    scopes[depth] = repeats.identify(parent, abbreviation, attributes);
    return repeats.wasRepeat;
  }

  private enter(abbreviation: Abbreviation, offset: number, attributes: number, kind: Indexed): void {
    const { nameOffset, originOffset } = abbreviation;
    const { bytes } = this.probe;
    let hash: number;
    if (nameOffset >= 0) hash = this.hashOfString(wordAt(bytes, attributes + nameOffset));
    else if (originOffset < 0) hash = this.hashOf(abbreviation, offset, attributes);
    else {
      const origin = wordAt(bytes, attributes + originOffset);
      hash = originHashes.get(origin) || originHashes.set(origin, this.hashOf(abbreviation, offset, attributes));
    }
    if (hash === UNNAMED) return;
    note(hash, offset, kind);
    if (kind === Indexed.threadLocal && !this.repeats?.hasThreadLocal(hash, abbreviation, attributes))
      note(hash, offset, Noted.threadLocal);
  }

  private hashOfString(offset: number): number {
    if (!this.strings) stringHashes.useFor((this.strings = this.unit.info.section('.debug_str').bytes));
    return stringHashes.get(offset) || stringHashes.set(offset, hashName(this.strings, offset >>> 0));
  }

  /** Guesses the kind from the first and last bytes of the location. An operand may mislead it, so searches check. */
  private kindOfVariable(abbreviation: Abbreviation, attributes: number, inFunction: boolean): Indexed | 0 {
    const { probe } = this;
    probe.position = attributes;
    const form = abbreviation.seek(probe, At.location);
    const length = isBlockForm(form) ? readNumber(probe, form, this.unit) : 0;
    const first: Op = length ? probe.bytes[probe.position] : Op.nop;
    const last: Op = probe.bytes[probe.position + length - 1];
    const endsThreadLocal = length >= 3 && (last === Op.form_tls_address || last === Op.GNU_push_tls_address);
    if (endsThreadLocal && (first !== Op.addr || length === 10)) return Indexed.threadLocal;
    if (inFunction)
      return first === Op.addr || first === Op.addrx || first === Op.GNU_addr_index ? Indexed.localStatic : 0;
    return abbreviation.isDeclaration && !abbreviation.has(At.const_value) ? 0 : Indexed.variable;
  }

  /** Hashes the name that `Die.name` would find, but makes no objects while the origins are within the unit. */
  private hashOf(first: Abbreviation, offset: number, attributes: number): number {
    const { probe, unit } = this;
    probe.position = attributes;
    let abbreviation: Abbreviation | undefined = first;
    for (let hops = 0; abbreviation && hops < USUAL_ORIGINS; hops++) {
      const nameForm = abbreviation.seek(probe, At.name);
      if (nameForm === Form.strp && unit.offsetSize === 4) return this.hashOfString(probe.s32());
      if (nameForm !== Form.absent) return hashAt(unit.findString(probe, nameForm));
      const form = abbreviation.seek(probe, At.abstract_origin) || abbreviation.seek(probe, At.specification);
      if (form === Form.absent) return UNNAMED;
      if (form !== Form.ref4) break;
      probe.position = unit.offset + probe.u32();
      abbreviation = readAbbreviationCode(probe, this.table);
    }
    return hashNameOf(new Die(unit, offset)) ?? UNNAMED;
  }
}

function note(hash: number, offset: number, kind: Indexed | Noted): void {
  found.push(hash);
  found.push(offset);
  found.push(kind);
}

/** Notes the entry at `depth`, and those of its ancestors that start after the last landmark. */
function noteLandmarks(depth: number, lastLandmark: number): void {
  for (let level = 1; level <= depth; level++) {
    if (path[level] > lastLandmark) note(path[level] - path[level - 1], path[level], Noted.landmark);
  }
}

/** The kind of an entry, or 0 if it is not indexed. This does not do for a variable, whose location decides. */
function kindOf(abbreviation: Abbreviation, inFunction: boolean): Indexed | 0 {
  switch (abbreviation.tag) {
    case Tag.enumerator:
      return inFunction ? 0 : Indexed.enumerator;
    case Tag.inlined_subroutine:
      return Indexed.inlined;
    case Tag.subprogram:
      return abbreviation.hasCode ? Indexed.function : 0;
    case Tag.namespace:
      return Indexed.namespace;
    default:
      return inFunction || abbreviation.isDeclaration || !isTypeTag(abbreviation.tag) ? 0 : Indexed.type;
  }
}

/** The stride of an entry. An undefined abbreviation stands for the null entry, which ends a list of children. */
function strideOf(abbreviation: Abbreviation | undefined, length: number): number {
  if (!abbreviation?.hasChildren) return (length << LENGTH_SHIFT) | (abbreviation ? 1 : 0);
  return (length << LENGTH_SHIFT) | (abbreviation.tag === Tag.subprogram ? Stride.opensFunction : 0) | 2;
}

function fillStrides(table: AbbreviationTable): void {
  strides[0] = strideOf(undefined, 1);
  for (let code = 1; code < 0x80; code++) {
    const abbreviation = code < table.length ? table[code] : undefined;
    const isPlain =
      abbreviation &&
      abbreviation.size >= 0 &&
      abbreviation.size < LONGEST_ENTRY &&
      abbreviation.tag !== Tag.variable &&
      !(abbreviation.hasChildren && isTypeTag(abbreviation.tag)) &&
      !kindOf(abbreviation, false);
    strides[code] = isPlain ? strideOf(abbreviation, 1 + abbreviation.size) : UNUSUAL;
  }
}

function hashAt(name: Cursor | undefined): number {
  return name ? hashName(name.bytes, name.position) : UNNAMED;
}
