// Listing a module's thread-local variables, with or without debug information.
import { basename } from 'node:path';
import { Indexed } from '../../dwarf/index/name-index';
import { At } from '../../dwarf/constants';
import { locationAt } from '../../dwarf/lists';
import { cached, uniqueBy } from '../../support/collections';
import { fixedLocation } from '../../symtab/address-class';
import { demangle } from '../../symtab/names/demangle';
import type { Objfile } from '../../symtab/objfile';
import { withoutMacroScopes } from '../../symtab/names/rust-thread-locals';
import { allSymbols } from '../../symtab/lookup/search';
import type { DebugSymbol } from '../../symtab/symbol';
import type { ElfSymbol } from '../../elf/symbols';
import type { Origin } from '../origin';
import { errnoIn, readElfSymbol } from './linker-values';
import { nonLocalVariable } from './non-locals';
import { type Variable, withUniqueNames } from './variable';

interface Listing {
  readonly described: readonly DebugSymbol[];
  readonly others: readonly ElfSymbol[];
}

/** The flags with which C++ notes that a `thread_local` has been constructed, and the linker's own marker. */
const BOOKKEEPING = /^(_ZGV|__tls_guard|_TLS_MODULE_BASE_|\.L)/;

const listings = new WeakMap<Objfile, Listing>();

export function hasThreadLocals(origin: Origin, objfile: Objfile): boolean {
  return objfile.module.threadLocalSegment !== undefined || errnoIn(origin, objfile) !== undefined;
}

/** The copies that belong to the origin's thread, in the order of their declarations. */
export function threadLocalsOf(origin: Origin, objfile: Objfile): Variable[] {
  const { described, others } = cached(listings, objfile, () => list(objfile));
  const variables = [
    ...described.map((symbol) => nonLocalVariable(origin, symbol)),
    ...others.map((symbol) => ({
      name: withoutMacroScopes(demangle(symbol.name)),
      expression: `'${basename(objfile.filename)}'::${symbol.name.replace(/^.*\W.*$/, "'$&'")}`,
      value: readElfSymbol(origin, objfile, symbol),
    })),
  ];
  const errno = variables.some(({ name }) => name === 'errno') ? undefined : errnoIn(origin, objfile);
  return withUniqueNames(errno ? [...variables, { name: 'errno', expression: 'errno', value: errno }] : variables);
}

function list(objfile: Objfile): Listing {
  if (!objfile.module.threadLocalSegment) return { described: [], others: [] };
  const all = [...allSymbols(objfile, Indexed.threadLocal)].filter((symbol) => symbol.addrClass === 'thread-local');
  // An inline variable is described by every unit that uses it.
  const unique = uniqueBy(all, offsetOf);
  const offsets = new Set(unique.map(offsetOf));
  const linked = objfile.elfSymbolTables().flatMap((table) => table.threadLocals());
  const others = linked.filter(
    ({ name, size, address }) => size > 0 && !offsets.has(address) && !BOOKKEEPING.test(name),
  );
  return {
    described: unique.filter(({ identifier, die }) => !BOOKKEEPING.test(identifier) && !die.flag(At.artificial)),
    others: uniqueBy(
      others.sort((a, b) => a.address - b.address || a.name.length - b.name.length),
      ({ address }) => address,
    ),
  };
}

function offsetOf({ die, owner }: DebugSymbol): number | undefined {
  const expression = locationAt(die, At.location, undefined);
  const fixed = expression && fixedLocation(expression, owner.module);
  return fixed && 'offset' in fixed ? fixed.offset : undefined;
}
