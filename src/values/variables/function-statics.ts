// `function::variable`: a static, thread-local or constant that is declared inside a function, named from outside it.
import { At, Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { Indexed } from '../../dwarf/index/name-index';
import { cached, groupBy, uniqueBy } from '../../support/collections';
import { fail } from '../../support/errors';
import type { CompunitSymtab } from '../../symtab/compunit';
import { isSameName, joinScopes, matchesScopes, scopesOf, withoutArguments } from '../../symtab/names/names';
import type { Objfile } from '../../symtab/objfile';
import type { DebugSymbol } from '../../symtab/symbol';
import { parameterList } from '../../symtab/types/type-names';
import { isConst } from '../../symtab/types/type-relations';
import { isSameParameterList, splitParameters } from '../../symtab/names/written-name';

interface Search {
  /** Whether the path starts at the global namespace. */
  readonly isAnchored?: boolean;
  /** A unit in which to find even a function that has left no code. */
  readonly near?: CompunitSymtab;
}

/**
 * Finds `function::variable`. The function may be written with its parameters, and must be if several overloads have
 * such a variable.
 */
export function findInFunction(
  objfiles: readonly Objfile[],
  path: readonly string[],
  { isAnchored = false, near }: Search = {},
): DebugSymbol | undefined {
  if (path.length < 2 || path[0] === '') return undefined;
  const identifier = path[path.length - 1];
  const { name, parameters } = splitParameters(path[path.length - 2]);
  for (const objfile of objfiles.filter((candidate) => candidate.mayDefine(withoutArguments(name)))) {
    const isMeant = (die: Die): boolean =>
      matchesScopes(scopesOf(die), [...path.slice(0, -2), name], 'any-arguments', isAnchored) &&
      (parameters === undefined || isSameParameterList(parametersAround(objfile, die), parameters));
    const symbolsOf = (dies: readonly Die[]): DebugSymbol[] => dies.filter(isMeant).map((die) => objfile.symbolOf(die));
    const stored = symbolsOf(within(name, staticsNamed(objfile, identifier))).filter(
      ({ addrClass }) => addrClass === 'static' || addrClass === 'thread-local',
    );
    const variables = variablesOf(objfile, name, near).filter((die) => die.name === identifier);
    const constants = symbolsOf(variables).filter((symbol) => !stored.includes(symbol) && isConstantOrLost(symbol));
    const all = [...stored, ...constants];
    const [symbol, rival] = (all.length > 1 ? uniqueBy(all, nameWithParameters) : all) as (DebugSymbol | undefined)[];
    if (symbol && rival)
      fail(`${path.join('::')} is ambiguous: write ${nameWithParameters(symbol)} or ${nameWithParameters(rival)}.`);
    if (symbol) return symbol;
  }
  return undefined;
}

/** Throws if `function::variable` names a static of another overload as well as this one. */
export function checkOverloads(symbol: DebugSymbol): void {
  const scopes = symbol.isObject && symbol.symtab.compunit.language === 'c++' ? scopesOf(symbol.die) : [];
  if (scopes.at(-1)?.die.tag === Tag.subprogram)
    findInFunction([symbol.owner], [...scopes.map(({ name }) => name), symbol.identifier], { isAnchored: true });
}

/** `addSale(double)::total` */
export function nameWithParameters({ die, owner, identifier }: DebugSymbol): string {
  const scopes = scopesOf(die).filter(({ isOptional }) => !isOptional);
  return `${joinScopes(scopes.slice(0, -1), scopes.at(-1)?.name ?? '')}${parametersAround(owner, die)}::${identifier}`;
}

/**
 * Whether a local is a constant or a static. Only a static is marked external, and one that the optimiser dropped is
 * still found, so that it can be shown as optimised out.
 */
function isConstantOrLost({ isConstant, type, die }: DebugSymbol): boolean {
  return (isConstant && type !== undefined && isConst(type)) || die.flag(At.external);
}

function parametersAround(objfile: Objfile, variable: Die): string {
  const type = objfile.types.of(scopesOf(variable).findLast(({ die }) => die.tag === Tag.subprogram)?.die);
  return type.kind === 'function' ? parameterList(type) : '';
}

/**
 * The variables of the functions called `name`. The name index has no local constants, so they are found through their
 * function. The original is searched, since an optimised copy has constants that the programmer did not write.
 */
function variablesOf(objfile: Objfile, name: string, near: CompunitSymtab | undefined): Die[] {
  const declared = near?.owner === objfile ? near.fileScope().functionsNamed(withoutArguments(name)) : [];
  const all = [...declared, ...within(name, copiesOf(objfile, withoutArguments(name)))];
  const originals = all.map((copy) => copy.lineage().find((die) => !die.has(At.abstract_origin)) ?? copy);
  return uniqueBy(originals, ({ offset }) => offset).flatMap((die) => die.descendants(Tag.variable));
}

/** Entries by the name of their function. Each instance of a template has its own statics, and a listing asks for all. */
type ByFunction = ReadonlyMap<string | undefined, readonly Die[]>;

const statics = new WeakMap<Objfile, Map<string, ByFunction>>();
const copies = new WeakMap<Objfile, Map<string, ByFunction>>();

function remembered(table: typeof statics, objfile: Objfile, key: string, make: () => ByFunction): ByFunction {
  const hasDebugInformation = objfile.debugData() !== undefined;
  return hasDebugInformation
    ? cached(
        cached(table, objfile, () => new Map<string, ByFunction>()),
        key,
        make,
      )
    : make();
}

function staticsNamed(objfile: Objfile, identifier: string): ByFunction {
  return remembered(statics, objfile, identifier, () => {
    const found = [...objfile.indexed(identifier, Indexed.localStatic | Indexed.threadLocal)];
    return groupBy(
      found.filter(({ name }) => name === identifier),
      (die) => scopesOf(die).findLast(({ isOptional }) => !isOptional)?.name,
    );
  });
}

function copiesOf(objfile: Objfile, stem: string): ByFunction {
  return remembered(copies, objfile, stem, () =>
    groupBy([...objfile.indexed(stem, Indexed.function | Indexed.inlined)], ({ name }) => name),
  );
}

function within(written: string, entries: ByFunction): Die[] {
  return [...entries].flatMap(([name = '', dies]) => (isSameName(name, written, 'any-arguments') ? dies : []));
}
