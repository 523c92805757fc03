// Finding a fully qualified name among what is declared outside functions.
import { Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { Indexed } from '../../dwarf/index/name-index';
import { rangesOf } from '../../dwarf/lists';
import type { CompunitSymtab } from '../compunit';
import { isSameName, matchesScopes, scopesOf } from '../names/names';
import type { Objfile } from '../objfile';
import { variablesBehind } from '../names/rust-thread-locals';
import type { DebugSymbol, Domain } from '../symbol';

export interface SymbolTest {
  (symbol: DebugSymbol): boolean;
  /** True if no function passes. A search then skips the thousands of constructors that share a class's name. */
  readonly excludesFunctions?: boolean;
}

/** Makes a test that also rejects every function. */
export function exceptFunctions(test: SymbolTest): SymbolTest {
  return Object.assign((symbol: DebugSymbol) => !symbol.isFunction && test(symbol), { excludesFunctions: true });
}

/** Makes a test that a symbol passes if it passes both. */
export function narrowed(test: SymbolTest, also: (symbol: DebugSymbol) => boolean): SymbolTest {
  const { excludesFunctions } = test;
  return Object.assign((symbol: DebugSymbol) => also(symbol) && test(symbol), { excludesFunctions });
}

const NAMED =
  Indexed.function |
  Indexed.variable |
  Indexed.threadLocal |
  Indexed.enumerator |
  Indexed.type |
  Indexed.namespace |
  Indexed.localStatic;

/** Outside C, the name of a class is an ordinary name too. */
export function inDomain(symbol: DebugSymbol, domain: Domain): boolean {
  if (domain === 'undef' || symbol.domain === domain) return true;
  return domain === 'var' && symbol.domain === 'struct' && symbol.symtab.compunit.language !== 'c';
}

/** The symbols of one unit, and of those that it includes, that `path` names. */
export function* symbolsInUnit(compunit: CompunitSymtab, path: readonly string[]): Generator<DebugSymbol> {
  for (const unit of [compunit, ...compunit.includes]) {
    // Only C++ has so many names that it pays to pass over the scopes that the path does not name.
    const scopes = unit.language === 'c++' ? path.slice(0, -1) : undefined;
    yield* named(unit.owner, unit.fileScope().named(path[path.length - 1], scopes), path);
  }
}

/** The symbols of a whole objfile that `path` names, less some that would fail `test`. It needs the index. */
export function symbolsInObjfile(objfile: Objfile, path: readonly string[], test?: SymbolTest): Iterable<DebugSymbol> {
  const kinds = test?.excludesFunctions ? NAMED & ~Indexed.function : NAMED;
  return named(objfile, objfile.indexed(path[path.length - 1], kinds), path);
}

function* named(objfile: Objfile, candidates: Iterable<Die>, path: readonly string[]): Generator<DebugSymbol> {
  for (const die of candidates) {
    const compunit = objfile.compunitOf(die.unit);
    const isMatch = (): boolean => {
      // Most copies of an inline function were dropped by the linker, and that is the cheapest thing to test.
      if (die.tag === Tag.subprogram && rangesOf(die).length === 0) return false;
      if (!isSameName(die.name ?? '', path[path.length - 1], die.tag === Tag.subprogram ? 'any-arguments' : 'exact'))
        return false;
      // C has no scopes but functions, wherever the compiler puts an entry.
      const scopes = scopesOf(die).filter((scope) => compunit.language !== 'c' || scope.die.tag === Tag.subprogram);
      return matchesScopes(scopes, path.slice(0, -1), 'exact', true);
    };
    if (!compunit.withRecovery(isMatch, false)) continue;
    const hidden = compunit.language === 'rust' ? compunit.withRecovery(() => variablesBehind(die), []) : [];
    for (const entry of hidden.length ? hidden : [die]) yield objfile.symbolOf(entry);
  }
}

/** Ranks the symbols of one name, the best highest. One unit may only declare what another defines. */
function rank(symbol: DebugSymbol): number {
  if (symbol.addrClass === 'unresolved') return 0;
  if (symbol.addrClass === 'optimized-out') return 1;
  // `stat` the function hides `struct stat`.
  return symbol.domain === 'struct' ? 2 : 3;
}

/**
 * Of the symbols that pass `test`, the one that a name means: a definition before a declaration, and a value before a
 * struct.
 */
export function best(symbols: Iterable<DebugSymbol>, test: SymbolTest): DebugSymbol | undefined {
  let found: DebugSymbol | undefined;
  let types = 0;
  for (const symbol of symbols) {
    if (!test(symbol)) continue;
    if (!found || rank(symbol) > rank(found)) found = symbol;
    // A class is repeated in every unit that uses it, and is not worth following through all of them.
    if (rank(found) === 3 || (rank(symbol) === 2 && ++types > 1)) break;
  }
  return found;
}

/** Searches objfiles in turn. A system library's debug information is opened only if its symbol table has the name. */
export function bestAmong(
  objfiles: Iterable<Objfile>,
  path: readonly string[],
  test: SymbolTest,
): DebugSymbol | undefined {
  for (const objfile of objfiles) {
    const symbol = objfile.mayDefine(path[path.length - 1])
      ? best(symbolsInObjfile(objfile, path, test), test)
      : undefined;
    if (symbol) return symbol;
  }
  return undefined;
}
