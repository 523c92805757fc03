// The source language and the compiler of a unit.
import { At } from '../dwarf/constants';
import type { Unit } from '../dwarf/info';

/** The source language of a compilation unit. */
export type Language = 'c' | 'c++' | 'rust' | 'asm' | 'unknown';

/** The `DW_LANG_*` codes of each language (DWARF 5 §7.12, and the registry of later ones). */
const CODES: [Language, number[]][] = [
  ['c', [0x01, 0x02, 0x0c, 0x1d, 0x2c, 0x3e]],
  ['c++', [0x04, 0x19, 0x1a, 0x21, 0x2a, 0x2b, 0x3a]],
  ['rust', [0x1c]],
  ['asm', [0x8001, 0x31]],
];

/** Undefined for a unit that does not say, such as a partial one. */
export function languageOf(unit: Unit): Language | undefined {
  const code = unit.root.number(At.language);
  return code === undefined ? undefined : (CODES.find(([, codes]) => codes.includes(code))?.[0] ?? 'unknown');
}

/** Whether GCC compiled a unit. Callers ask where GCC and Clang describe or compile the same source differently. */
export function isFromGcc(unit: { readonly producer: string | undefined } | undefined): boolean {
  return unit?.producer?.startsWith('GNU') ?? false;
}
