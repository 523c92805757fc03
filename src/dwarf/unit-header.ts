// The headers of the units in a section (DWARF 5 §7.5.1).
import { Cursor, type Section } from '../elf/cursor';
import { attempt, FormatError, type Warn } from '../support/errors';
import { UnitType } from './constants';
import { ADDRESS_SIZE, type Format, readInitialLength } from './forms';

export interface UnitHeader extends Format {
  readonly offset: number;
  readonly end: number;
  readonly type: UnitType;
  readonly abbreviationOffset: number;
  /** A type unit's signature, or the id that ties a skeleton to its split unit. */
  readonly id?: bigint;
  /** Where a type unit's type is, from the start of the unit. */
  readonly typeOffset: number;
  readonly rootOffset: number;
}

/** Reads every header. A damaged one loses only its own unit, even if the damage is in the length that leads on. */
export function readUnitHeaders(section: Section, warn: Warn): UnitHeader[] {
  const headers: UnitHeader[] = [];
  const report = ({ message }: Error): undefined => void warn(message);
  for (let offset = 0; offset < section.bytes.length;) {
    const header = attempt(() => readUnitHeader(section, offset), report);
    const next = header && startsUnit(section, header.end) ? header.end : nextUnit(section, offset);
    // If no unit starts where this one ends, one of the two is damaged.
    const isSound =
      header && (header.end === next || (header.end < next && hasMostOfHeader(section, header.end, next)));
    if (isSound) headers.push(header);
    else if (header) report(new FormatError(section, offset, 'the length of a unit is wrong'));
    offset = isSound ? header.end : next;
  }
  return headers;
}

/** Whether a unit with a damaged header lies from `start` to `end`: its length or its other fields are still right. */
function hasMostOfHeader(section: Section, start: number, end: number): boolean {
  return endOfUnit(section, start) === end || hasHeaderFields(section.bytes, start);
}

/** The first offset past `after` at which a unit starts whose end is the start of another. */
function nextUnit(section: Section, after: number): number {
  let offset = after + 1;
  while (offset < section.bytes.length && !(startsUnit(section, offset) && leadsOn(section, offset))) offset++;
  return offset;
}

function leadsOn(section: Section, offset: number): boolean {
  return startsUnit(section, endOfUnit(section, offset) ?? Infinity);
}

/** Whether a unit seems to start at `offset`. The end of the section counts too. */
function startsUnit(section: Section, offset: number): boolean {
  return (
    offset === section.bytes.length ||
    (hasHeaderFields(section.bytes, offset) && endOfUnit(section, offset) !== undefined)
  );
}

function endOfUnit(section: Section, offset: number): number | undefined {
  return attempt(() => readInitialLength(new Cursor(section, offset)).body.end);
}

/** Whether the bytes have a known version, and the right address size in the place where that version keeps it. */
function hasHeaderFields(bytes: Buffer, offset: number): boolean {
  const fits = (at: number, offsetSize: number): boolean => {
    const version = bytes[at] | (bytes[at + 1] << 8);
    return version >= 2 && version <= 5 && bytes[at + (version === 5 ? 3 : 2 + offsetSize)] === ADDRESS_SIZE;
  };
  return fits(offset + 4, 4) || (bytes[offset] === 0xff && fits(offset + 12, 8));
}

function readUnitHeader(section: Section, start: number): UnitHeader {
  const { body: cursor, offsetSize } = readInitialLength(new Cursor(section, start));
  const version = cursor.u16();
  if (version < 2 || version > 5) cursor.fail(`DWARF version ${version} is unknown`, start);
  let type: UnitType, addressSize: number, abbreviationOffset: number;
  if (version === 5) {
    [type, addressSize, abbreviationOffset] = [cursor.u8(), cursor.u8(), cursor.unsigned(offsetSize)];
  } else {
    type = cursor.section.name.includes('debug_types') ? UnitType.type : UnitType.compile;
    [abbreviationOffset, addressSize] = [cursor.unsigned(offsetSize), cursor.u8()];
  }
  if (addressSize !== ADDRESS_SIZE) cursor.fail(`addresses cannot be ${addressSize} bytes long`, start);
  const id = type === UnitType.compile || type === UnitType.partial ? undefined : cursor.big64();
  const typeOffset = type === UnitType.type || type === UnitType.split_type ? cursor.unsigned(offsetSize) : 0;
  return {
    offset: start,
    end: cursor.end,
    version,
    offsetSize,
    type,
    abbreviationOffset,
    id,
    typeOffset,
    rootOffset: cursor.position,
  };
}
