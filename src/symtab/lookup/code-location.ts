// Locations as users write them: `file:line`, a function's name, or `*0xADDRESS`.
import { type Address, hex } from '../../support/address';
import { fail } from '../../support/errors';

/** A place in the code, already parsed: a source line, a function, or an address. */
export type CodeLocation =
  | { readonly file: string; readonly line: number; readonly column?: number }
  | { readonly function: string }
  | { readonly address: Address };

/** Parses `file:line`, `file:line:column`, a function's name or `*0xADDRESS`. It throws for any other text. */
export function parseLocation(location: string | CodeLocation): CodeLocation {
  if (typeof location !== 'string') return location;
  const text = location.trim();
  if (/^\*\s*(0x[\da-f]{1,16}|\d{1,19})$/i.test(text)) return { address: BigInt(text.slice(1)) };
  const [, file, line, column] = (/^(.*?[^:]):(\d+)(?::(\d+))?$/s.exec(text) ?? []) as (string | undefined)[];
  if (file && Number(line) > 0) return { file, line: Number(line), column: column ? Number(column) : undefined };
  if (/^(::)?[\p{L}_~$(<]/u.test(text) && !/(?<!:):(?!:)/.test(text)) return { function: text };
  return fail(`"${location}" is not a location; write file:line, a function's name, or *0xADDRESS.`);
}

export function formatLocation(location: CodeLocation): string {
  if ('file' in location) return `${location.file}:${location.line}`;
  return 'function' in location ? location.function : `*${hex(location.address)}`;
}
