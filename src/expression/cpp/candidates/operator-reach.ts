// Decides how far to search for an operator's overloads. Searching other units means indexing the whole program, which
// is too slow for expressions as common as `&object` and `state == idle`. For those, the linker's symbols are checked
// first for any overload at all.
import { cached } from '../../../support/collections';
import { splitName } from '../../../symtab/names/names';
import type { Objfile } from '../../../symtab/objfile';
import { unaliased } from '../../../symtab/types/type';
import type { Origin } from '../../../values/origin';
import type { Value } from '../../../values/value';
import type { Reach } from './function-lookup';

/** How the Itanium C++ ABI (§5.1.5.3) mangles the operators that do not assign. */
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
  // Unary `&` and the comma apply to any object without an overload. Every other operator on a class needs one, which
  // may be a template instance in any unit.
  if (code === 'ad' || code === 'cm') return linked(code).length > 0 ? 'program' : 'unit';
  if (types.some(({ kind }) => kind === 'struct')) return 'program';
  const enumerations = types.filter(({ kind }) => kind === 'enum').map(({ name }) => splitName(name).at(-1) ?? '');
  // An unnamed enumeration is mangled with its typedef's name, which is not known here, so any symbol may be for it.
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

/** The linkage names in an objfile that may be overloads of the operator with this mangled code. */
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

/**
 * Whether the operator's code follows the namespaces in a mangled name. It could also be the end of an ordinary name,
 * as `ad` is in `Thread`.
 */
function isOperator(symbol: string, code: string): boolean {
  let at = symbol.startsWith('_ZN') ? 3 : 2;
  for (let length; (length = /^\d+/.exec(symbol.slice(at))?.[0]);) at += length.length + Number(length);
  return symbol.startsWith(code, at);
}
