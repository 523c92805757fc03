// Ruling units out for one name by searching their bytes, which is ten times as fast as walking their entries.
import type { Unit } from './info';

/** A short name is the end of many others, and each costs a search. */
const MOST_PATTERNS = 6;

/**
 * A test that passes at least the units in which the index could find `name`. `strings` is their `.debug_str`.
 * Undefined where the search is not worth it.
 */
export function mayName(name: string, strings: Buffer): ((unit: Unit) => boolean) | undefined {
  // The index ignores template arguments.
  const [stem] = name.split('<');
  const texts = [`${stem}\0`, `${stem}<`].map((text) => Buffer.from(text));
  const patterns = [...texts];
  for (const text of texts) {
    for (let at = strings.indexOf(text); at >= 0; at = strings.indexOf(text, at + 1)) {
      if (patterns.push(Buffer.from(Uint32Array.of(at).buffer)) > MOST_PATTERNS) return undefined;
    }
  }
  return (unit) => {
    if (unit.offsetSize !== 4 || Object.values(unit.abbreviations).some((shape) => !shape?.isNamedLocally)) return true;
    const bytes = unit.cursorAt(unit.offset).take(unit.end - unit.offset);
    return patterns.some((pattern) => bytes.includes(pattern));
  };
}
