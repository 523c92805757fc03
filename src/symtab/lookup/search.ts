// Listing the symbols of an objfile, and searching them by pattern.
import { Indexed } from '../../dwarf/index/name-index';
import { uniqueBy } from '../../support/collections';
import { fail, messageOf } from '../../support/errors';
import type { Objfile } from '../objfile';
import type { DebugSymbol } from '../symbol';

/** The kind of symbol that `Program.searchSymbols` looks for. */
export type SearchKind = 'variables' | 'functions' | 'types';

const KINDS: Record<SearchKind, number | undefined> = {
  variables: Indexed.variable | Indexed.threadLocal,
  functions: Indexed.function,
  types: Indexed.type,
};

/** Every symbol of an objfile of the given `Indexed` kinds, less the functions that the linker dropped. */
export function* allSymbols(objfile: Objfile, kinds: number): Generator<DebugSymbol> {
  for (const die of objfile.debugData()?.index().all(kinds) ?? []) {
    const symbol = objfile.symbolOf(die);
    if (!symbol.isFunction || symbol.body) yield symbol;
  }
}

/** The symbols outside functions whose qualified names match, sorted by name. What many units repeat is listed once. */
export function searchSymbols(objfiles: readonly Objfile[], pattern: string | RegExp, kind: SearchKind): DebugSymbol[] {
  const kinds = KINDS[kind] ?? fail(`Symbols are searched among 'variables', 'functions' or 'types', not '${kind}'.`);
  const expression = compile(pattern);
  const found = objfiles.flatMap((objfile) => {
    const matches = [...allSymbols(objfile, kinds)].filter((symbol) => symbol.name.search(expression) >= 0);
    const placedFirst = matches.sort(
      (a, b) => Number(a.addrClass === 'optimized-out') - Number(b.addrClass === 'optimized-out'),
    );
    return uniqueBy(
      placedFirst,
      (symbol) =>
        `${symbol.name} ${symbol.domain} ${symbol.body?.entry ?? `${symbol.line && symbol.symtab.buildPath}:${symbol.line}`}`,
    );
  });
  return found.sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)));
}

function compile(pattern: string | RegExp): RegExp {
  try {
    return new RegExp(pattern);
  } catch (error) {
    return fail(`The search pattern is not valid (${messageOf(error)}).`);
  }
}
