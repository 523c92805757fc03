// Ruling units out for one name by searching their bytes, which is ten times as fast as walking their entries.
import { Cursor, type Section } from '../../elf/cursor';
import { At, Form, Tag } from '../constants';
import type { DwarfFile, Unit } from '../info';

/** A short name is a suffix of many strings, and each of their offsets costs a search. Above this many we give up. */
const MOST_PATTERNS = 6;

/**
 * Makes a test that is true for every unit in which the index could find `name`, and perhaps for others. Returns
 * undefined if the search is not worth its time, or could miss a unit.
 */
export function mayName(name: string, info: DwarfFile): ((unit: Unit) => boolean) | undefined {
  const strings = info.section('.debug_str').bytes;
  // The index ignores template arguments.
  const [stem] = name.split('<');
  const texts = [`${stem}\0`, `${stem}<`].map((text) => Buffer.from(text));
  const patterns = [...texts];
  for (const text of texts) {
    for (let at = strings.indexOf(text); at >= 0; at = strings.indexOf(text, at + 1)) {
      if (patterns.push(Buffer.from(Uint32Array.of(at).buffer)) > MOST_PATTERNS) return undefined;
    }
  }
  if (!areNamedLocally(info.section('.debug_abbrev'))) return undefined;
  return (unit) => {
    if (unit.offsetSize !== 4) return true;
    const bytes = unit.readTransient();
    return patterns.some((pattern) => bytes.includes(pattern));
  };
}

/** Whether every entry's name, or its offset in `.debug_str`, is in the bytes of the entry's own unit. */
function areNamedLocally(abbreviations: Section): boolean {
  const cursor = new Cursor(abbreviations);
  const { bytes, end } = cursor;
  while (!cursor.done) {
    if (cursor.uleb() === 0) continue;
    const tag: Tag = cursor.uleb();
    for (let at = cursor.position + 1; ;) {
      let attribute: At = bytes[at];
      let form: Form = bytes[at + 1];
      at += 2;
      if (at > end || (attribute | form) >= 0x80 || form === Form.implicit_const) {
        cursor.position = at - 2;
        attribute = cursor.uleb();
        form = cursor.uleb();
        if (form === Form.implicit_const) cursor.uleb();
        at = cursor.position;
      }
      if (attribute === At.name) {
        if (form !== Form.strp && form !== Form.string && tag !== Tag.compile_unit) return false;
      } else if (attribute === At.abstract_origin || attribute === At.specification) {
        if (form !== Form.ref4) return false;
      } else if (attribute === At.dwo_name || attribute === At.GNU_dwo_name) return false;
      else if (!attribute) {
        cursor.position = at;
        break;
      }
    }
  }
  return true;
}
