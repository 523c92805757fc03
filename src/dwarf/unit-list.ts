// Reads unit headers from a section that is not all in memory: it is read on demand, or is still being inflated.
import { Cursor, type Section } from '../elf/cursor';
import { SparseSection } from '../elf/sparse-section';
import { attempt, type Warn } from '../support/errors';
import { readInitialLength } from './forms';
import { readUnitHeaders, type UnitHeader } from './unit-header';

const LONGEST_HEADER = 40;

/** As `readUnitHeaders`. It loads only the headers of a sparse section, unless one of them is damaged. */
export function listUnits(section: Section, warn: Warn): UnitHeader[] {
  if (!(section instanceof SparseSection)) return readUnitHeaders(section, warn);
  const headers: UnitHeader[] = [];
  for (let offset = 0; offset < section.bytes.length;) {
    const header = loadHeader(section, offset);
    if (!header) {
      section.load(0, section.bytes.length);
      return readUnitHeaders(section, warn);
    }
    headers.push(header);
    offset = header.end;
  }
  return headers;
}

/** The header of the unit at `offset`, if it is sound, and is followed by another sound one or by the section's end. */
export function loneHeaderAt(section: Section, offset: number): UnitHeader | undefined {
  const header = loadHeader(section, offset);
  return header && (header.end === section.bytes.length || loadHeader(section, header.end)) ? header : undefined;
}

/** Undefined if the header at `offset` is damaged. */
export function loadHeader(section: Section, offset: number): UnitHeader | undefined {
  attempt(() => section.load?.(offset, offset + LONGEST_HEADER));
  return soundHeaderAt(section, offset, section.bytes.length);
}

/** Undefined if the header is damaged, or if its unit does not end by `limit`. */
function soundHeaderAt(section: Section, offset: number, limit: number): UnitHeader | undefined {
  const end = attempt(() => readInitialLength(new Cursor(section, offset, limit)).body.end);
  if (end === undefined) return undefined;
  const alone = { file: section.file, name: section.name, bytes: section.bytes.subarray(offset, end) };
  const header = readUnitHeaders(alone, () => undefined).at(0);
  return header?.offset === 0 ? { ...header, offset, end, rootOffset: offset + header.rootOffset } : undefined;
}
