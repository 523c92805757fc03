// The results of `<=>`, and the comparisons that C++20 makes of them and of `==`.
import { fail } from '../../support/errors';
import { INT } from '../../symtab/types/builtin-types';
import { EnumType, type Type, unaliased } from '../../symtab/types/type';
import { isFloat, isScalar, isTrue } from '../../values/convert';
import type { Value } from '../../values/value';
import { COMPARISONS } from '../arithmetic';
import { applyBinary, truth } from '../c/operators';
import type { Match } from './overload-resolution/viable';

const ORDERING = /^std::(__\w+::)?(strong|weak|partial)_ordering$/;

/** Stands in for the library's class in a program whose debug information does not define it. */
function undescribed(name: string, equal: string): EnumType {
  const enumerators = ['less', equal, 'greater'].map((each, at) => ({ name: each, value: BigInt(at - 1) }));
  return new EnumType(name, 1, true, enumerators, 'c++', {}, { isScoped: true });
}

const STRONG = undescribed('std::strong_ordering', 'equal');
const PARTIAL = undescribed('std::partial_ordering', 'equivalent');

/** Gives `sign`, which is -1, 0 or 1, the type that the built-in `<=>` has for these operands ([expr.spaceship]). */
export function asOrdering(sign: Value, operands: readonly Value[]): Value {
  const { program, frame } = sign.origin;
  const standIn = operands.some(({ type }) => isFloat(type.resolved)) ? PARTIAL : STRONG;
  const described = program.lookupType(standIn.name, frame?.block);
  return sign.from(described?.size === 1 ? described : standIn, Buffer.of(sign.toNumber()));
}

export function isOrdering(type: Type): boolean {
  return ORDERING.test(unaliased(type).name);
}

/** -1, 0 or 1, and NaN for `unordered`, which each library stores as some other number. */
export function orderIn(value: Value): number {
  const stored = value.bytes().readInt8();
  return Math.abs(stored) <= 1 ? stored : NaN;
}

/** The result of `symbol`, from that of the `==` or `<=>` that was called in its stead. */
export function fromRewritten(symbol: string, { rewriting }: Match, result: Value): Value {
  if (symbol === '==' || symbol === '!=') return truth(result, isTrue(result) === (symbol === '=='));
  const isNumber = isScalar(result.type.resolved);
  if (!isNumber && !isOrdering(result.type)) fail(`A value of type ${result.type.shortName} is not an ordering.`);
  const stated = isNumber ? applyBinary('<=>', result, result.from(INT, 0)).toNumber() : orderIn(result);
  const order = rewriting === 'reversed' ? -stated : stated;
  const compare = COMPARISONS[symbol];
  if (compare) return truth(result, compare(order));
  return Number.isNaN(order) ? result : result.from(isNumber ? INT : result.type, order);
}
