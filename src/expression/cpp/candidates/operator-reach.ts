// How far to look for an operator's overloads. Searching other units indexes the program, and `&object` or
// `state == idle` is too common to wait for that, so there the linker's symbols are asked first.
import { cached } from '../../../support/collections';
import { splitName } from '../../../symtab/names/names';
import type { Objfile } from '../../../symtab/objfile';
import { unaliased } from '../../../symtab/types/type';
import type { Origin } from '../../../values/origin';
import type { Value } from '../../../values/value';
import type { Reach } from './function-lookup';

/** How the Itanium C++ ABI (§5.1.5.3) mangles the operators that only read. */
// prettier-ignore
const BINARY_CODES: Record<string, string | undefined> = {
  '+': 'pl', '-': 'mi', '*': 'ml', '/': 'dv', '%': 'rm', '&': 'an', '|': 'or', '^': 'eo', '<<': 'ls', '>>': 'rs',
  '==': 'eq', '!=': 'ne', '<': 'lt', '>': 'gt', '<=': 'le', '>=': 'ge', '<=>': 'ss', '&&': 'aa', '||': 'oo', ',': 'cm',
};
const UNARY_CODES: Record<string, string | undefined> = { '-': 'ng', '&': 'ad', '~': 'co', '!': 'nt' };
const linkedOperators = new WeakMap<Objfile, Map<string, string[]>>();

export function reachOfOperator({ program }: Origin, symbol: string, operands: readonly Value[]): Reach {
  const types = operands.map(({ type }) => unaliased(type));
  const linked = (code: string): string[] => program.ownObjfiles.flatMap((objfile) => symbolsOf(objfile, code));
  const code = (operands.length === 1 ? UNARY_CODES : BINARY_CODES)[symbol];
  if (code === undefined) return 'program';
  // Any object has these two without an overload. For the others it needs one, which may be an instance in any unit.
  if (code === 'ad' || code === 'cm') return linked(code).length > 0 ? 'program' : 'unit';
  if (types.some(({ kind }) => kind === 'struct')) return 'program';
  const enumerations = types.filter(({ kind }) => kind === 'enum').map(({ name }) => splitName(name).at(-1) ?? '');
  // One with no name of its own is mangled by that of its typedef.
  const isMentioned = (name: string): boolean =>
    enumerations.some((each) => each.endsWith('{…}') || name.includes(each));
  return linked(code).some(isMentioned) ? 'program' : 'unit';
}

/** False if no function outside a class overloads that binary operator, for any types. */
export function hasFreeOperator({ program, frame }: Origin, symbol: string): boolean {
  const unit = frame?.block?.sourceUnit;
  const units = unit ? [unit, ...unit.includes] : [];
  return (
    units.some((each) => each.fileScope().functionsNamed(`operator${symbol}`).length > 0) ||
    program.ownObjfiles.some((objfile) => symbolsOf(objfile, BINARY_CODES[symbol]!).length > 0)
  );
}

/** The names of the functions that may be that operator. */
function symbolsOf(objfile: Objfile, code: string): string[] {
  const find = (): string[] =>
    objfile
      .elfSymbolTables()
      .flatMap((table) => [`_Z${code}`, `${code}E`].flatMap((text) => table.containing(text)))
      .map(({ name }) => name)
      .filter((name) => isOperator(name, code));
  return cached(
    cached(linkedOperators, objfile, () => new Map<string, string[]>()),
    code,
    find,
  );
}

/** Whether the code comes after the namespaces, and is not the end of a name such as `Thread` or `Class`. */
function isOperator(symbol: string, code: string): boolean {
  let at = symbol.startsWith('_ZN') ? 3 : 2;
  for (let length; (length = /^\d+/.exec(symbol.slice(at))?.[0]);) at += length.length + Number(length);
  return symbol.startsWith(code, at);
}
