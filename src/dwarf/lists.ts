// Range lists and location lists (DWARF 5 §2.17.3, §2.6.2), in their DWARF 5 and earlier encodings.
import { Cursor } from '../elf/cursor';
import { type FileAddress, type FileRange, inRange } from '../support/address';
import { At, Form } from './constants';
import { readNumber } from './forms';
import type { Die, Unit } from './info';

/** An expression, with the unit that its indexes and references are relative to. */
export interface Expression {
  readonly code: Cursor;
  readonly unit?: Unit;
}

export interface LocationEntry extends FileRange {
  readonly expression: Expression;
}

type EntryKind =
  | 'end'
  | 'base-index'
  | 'index-index'
  | 'index-length'
  | 'offsets'
  | 'default'
  | 'base'
  | 'start-end'
  | 'start-length'
  | 'views';

const COMMON_KINDS: EntryKind[] = ['end', 'base-index', 'index-index', 'index-length', 'offsets'];
const RANGE_KINDS: EntryKind[] = [...COMMON_KINDS, 'base', 'start-end', 'start-length'];
const LOCATION_KINDS: EntryKind[] = [...COMMON_KINDS, 'default', 'base', 'start-end', 'start-length', 'views'];
const EVERYWHERE: FileRange = { start: 0, end: Infinity };
/** The most bytes that a list entry takes, including the length field of an expression that follows it. */
const LONGEST_ENTRY = 64;
/** An address with all bits set, as a double rounds it. It marks an entry that sets the base address. */
const ALL_ONES = 2 ** 64;

/** The code that an entry covers, in the order listed, less what the linker dropped. */
export function rangesOf(die: Die): FileRange[] {
  return declaredRanges(die).filter(({ start, end }) => start < end && die.unit.info.source.isCode(start));
}

function declaredRanges(die: Die): FileRange[] {
  const { unit } = die;
  if (die.has(At.ranges)) {
    if (unit.version >= 5)
      return [...entries(listOf(die, At.ranges, '.debug_rnglists', At.rnglists_base), unit, RANGE_KINDS)];
    const base = unit.skeleton?.root.number(At.GNU_ranges_base) ?? 0;
    const section = (unit.skeleton ?? unit).info.onDemand('.debug_ranges');
    return [...pairs(new Cursor(section, base + (die.number(At.ranges) ?? 0)), unit)];
  }
  const start = die.address(At.low_pc);
  if (start === undefined) return [];
  return [{ start, end: die.address(At.high_pc) ?? start + (die.number(At.high_pc) ?? 0) }];
}

/** Every place that an attribute such as `DW_AT_location` names, each with the code for which it holds. */
export function* locationsOf(die: Die, attribute: At): Generator<LocationEntry> {
  const { unit } = die;
  const single = die.block(attribute);
  if (single) yield { ...EVERYWHERE, expression: { code: single, unit } };
  if (single || !die.has(attribute)) return;

  const isModern = unit.version >= 5;
  const cursor = listOf(die, attribute, isModern ? '.debug_loclists' : '.debug_loc', At.loclists_base);
  const ranges = isModern || unit.info.source.isSplit ? entries(cursor, unit, LOCATION_KINDS) : pairs(cursor, unit);
  // Each range is followed by its expression, which is read here between one range and the next.
  for (const { start, end } of ranges) {
    const length = isModern ? cursor.uleb() : cursor.u16();
    yield { start, end, expression: { code: cursor.load(length).slice(length), unit } };
  }
}

/** The expression that holds at `pc`. Without a `pc`, only one that holds everywhere. */
export function locationAt(die: Die, attribute: At, pc: FileAddress | undefined): Expression | undefined {
  const single = die.block(attribute);
  if (single) return { code: single, unit: die.unit };
  let fallback: Expression | undefined;
  for (const entry of locationsOf(die, attribute)) {
    if (entry.end === Infinity) fallback = entry.expression;
    else if (pc !== undefined && inRange(entry, pc)) return entry.expression;
  }
  return fallback;
}

function listOf(die: Die, attribute: At, sectionName: string, baseAttribute: At): Cursor {
  const { unit } = die;
  const section = unit.info.onDemand(sectionName);
  const { form, cursor } = die.seek(attribute);
  const value = readNumber(cursor, form, unit);
  if (form !== Form.rnglistx && form !== Form.loclistx) return new Cursor(section, value);
  // A split unit names no base: its offsets start right after the table's header.
  const base = unit.root.number(baseAttribute) ?? (unit.offsetSize === 8 ? 20 : 12);
  const slot = new Cursor(section, base + value * unit.offsetSize).load(unit.offsetSize);
  return new Cursor(section, base + slot.unsigned(unit.offsetSize));
}

/** Reads a list in the encoding of DWARF 2 to 4. */
function* pairs(cursor: Cursor, unit: Unit): Generator<FileRange> {
  for (let base = unit.baseAddress; ;) {
    const start = cursor.load(LONGEST_ENTRY).u64();
    const end = cursor.u64();
    if (start === 0 && end === 0) return;
    if (start === ALL_ONES) base = end;
    else yield relativeTo(base, start, end, unit);
  }
}

/** Reads a list in the encoding of DWARF 5, or in the early form of it that GNU's split DWARF 4 uses. */
function* entries(cursor: Cursor, unit: Unit, kinds: EntryKind[]): Generator<FileRange> {
  const indexed = (): FileAddress => unit.addressEntry(cursor.uleb()).u64();
  const length = (): number => (unit.version >= 5 ? cursor.uleb() : cursor.u32());
  const sized = (start: FileAddress): FileRange => ({ start, end: start + length() });
  for (let base = unit.baseAddress; ;) {
    const code = cursor.load(LONGEST_ENTRY).u8();
    switch (kinds[code] ?? cursor.fail(`list entry kind ${code} is unknown`)) {
      case 'end':
        return;
      case 'base':
        base = cursor.u64();
        break;
      case 'base-index':
        base = indexed();
        break;
      case 'views':
        cursor.uleb();
        cursor.uleb();
        break;
      case 'default':
        yield EVERYWHERE;
        break;
      case 'offsets':
        yield relativeTo(base, cursor.uleb(), cursor.uleb(), unit, true);
        break;
      case 'index-index':
        yield { start: indexed(), end: indexed() };
        break;
      case 'index-length':
        yield sized(indexed());
        break;
      case 'start-end':
        yield { start: cursor.u64(), end: cursor.u64() };
        break;
      case 'start-length':
        yield sized(cursor.u64());
        break;
    }
  }
}

/**
 * Adds the base to a pair of offsets, and gives an empty range for code that the linker dropped. Such code has a base
 * of 0, and an offset from that may well fall into code that was kept. Only the old encoding uses a base of 0 on
 * purpose, for absolute addresses.
 */
function relativeTo(base: FileAddress, start: number, end: number, unit: Unit, needsBase = false): FileRange {
  const isDropped = (needsBase || base !== 0) && !unit.info.source.isCode(base);
  return isDropped ? { start: 0, end: 0 } : { start: base + start, end: base + end };
}
