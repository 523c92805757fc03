// .debug_names: the compiler's own index (DWARF 5 §6.1.1). It only narrows a search to some units, which are then
// scanned as any other, so an answer never depends on which index gave it.
import { Cursor, type Section } from '../../elf/cursor';
import { Form } from '../constants';
import { readInitialLength, readNumber, skipForm } from '../forms';
import { hashName } from './unit-scanner';

/** LLVM lists every function with code and every inlined call. Other producers, such as GDB, leave some out. */
const COMPLETE_PRODUCER = 'LLVM0700';

const enum Index {
  compileUnit = 1,
}

/** What `searchDebugNames` says of a unit. */
export const enum Listing {
  lacksName,
  mayHaveName,
}

/**
 * Pairs of a unit's offset and a `Listing`, for each compile unit that a complete index covers. It tells only of
 * functions and inlined calls: LLVM leaves out enumerators, constants and variables that have no address.
 */
export function searchDebugNames(names: Section, strings: Section, name: string): Uint32Array {
  const hash = hashName(Buffer.from(name), 0);
  const found: number[] = [];
  // Unless the linker merges them, each object file brings an index of its own.
  for (const cursor = new Cursor(names); !cursor.done;) {
    const { body, offsetSize } = readInitialLength(cursor);
    if (body.u16() === 5) searchOne(body, offsetSize, strings, hash, found);
  }
  return Uint32Array.from(found);
}

function searchOne(body: Cursor, offsetSize: 4 | 8, strings: Section, hash: number, found: number[]): void {
  body.skip(2);
  const [unitCount, localTypeUnits, foreignTypeUnits, buckets] = [body.u32(), body.u32(), body.u32(), body.u32()];
  const [nameCount, abbreviationsSize] = [body.u32(), body.u32()];
  if (body.take(body.u32()).toString('latin1') !== COMPLETE_PRODUCER) return;
  const units = body.slice(unitCount * offsetSize);
  body.skip(localTypeUnits * offsetSize + foreignTypeUnits * 8 + buckets * 4 + (buckets > 0 ? nameCount * 4 : 0));
  const [nameOffsets, entryOffsets] = [body.slice(nameCount * offsetSize), body.slice(nameCount * offsetSize)];
  const abbreviations = body.slice(abbreviationsSize);
  const listing = new Set<number>();
  // The hash table is of no use, since `max` has to find `max<int>` too.
  while (!nameOffsets.done) {
    const [nameOffset, entryOffset] = [nameOffsets.unsigned(offsetSize), entryOffsets.unsigned(offsetSize)];
    if (hashName(strings.bytes, nameOffset) !== hash) continue;
    const entries = new Cursor(body.section, body.position + entryOffset, body.end);
    for (const unit of unitsOfEntries(entries, readAbbreviations(abbreviations.fork()), offsetSize)) listing.add(unit);
  }
  for (let unit = 0; unit < unitCount; unit++)
    found.push(units.unsigned(offsetSize), listing.has(unit) ? Listing.mayHaveName : Listing.lacksName);
}

type Abbreviations = ReadonlyMap<number, readonly (readonly [Index, Form])[]>;

function readAbbreviations(cursor: Cursor): Abbreviations {
  const table = new Map<number, [Index, Form][]>();
  for (let code; (code = cursor.uleb()) !== 0;) {
    const attributes: [Index, Form][] = [];
    cursor.uleb(); // The tag.
    for (let index, form; (index = cursor.uleb()) + (form = cursor.uleb()) > 0;) attributes.push([index, form]);
    table.set(code, attributes);
  }
  return table;
}

/** The numbers of the compile units of one name's entries. An index of one unit does not state the number. */
function* unitsOfEntries(cursor: Cursor, abbreviations: Abbreviations, offsetSize: 4 | 8): Generator<number> {
  const format = { version: 5, offsetSize };
  for (let code; (code = cursor.uleb()) !== 0;) {
    let unit = 0;
    for (const [index, form] of abbreviations.get(code) ?? cursor.fail(`abbreviation ${code} is not defined`)) {
      if (index === Index.compileUnit) unit = readNumber(cursor, form, format);
      else skipForm(cursor, form, format);
    }
    yield unit;
  }
}
