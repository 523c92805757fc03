// The source language and the compiler of a unit.
import { At, LANGUAGE_CODES } from '../dwarf/constants';
import type { Unit } from '../dwarf/info';

/** The source language of a compilation unit. */
export type Language = 'c' | 'c++' | 'rust' | 'asm' | 'unknown';

const CODES = Object.entries(LANGUAGE_CODES) as [Language, number[]][];

/** Undefined for a unit that does not say, such as a partial one. */
export function languageOf(unit: Unit): Language | undefined {
  const code = unit.root.number(At.language);
  return code === undefined ? undefined : (CODES.find(([, codes]) => codes.includes(code))?.[0] ?? 'unknown');
}

/** Whether GCC compiled a unit. Callers ask where GCC and Clang describe or compile the same source differently. */
export function isFromGcc(unit: { readonly producer: string | undefined } | undefined): boolean {
  return unit?.producer?.startsWith('GNU') ?? false;
}
