// The SIMD vectors of GNU C, on which operators work element by element.
import { fail } from '../../support/errors';
import { builtinType, integerType } from '../../symtab/types/builtin-types';
import { ArrayType, type Type } from '../../symtab/types/type';
import { convert, isScalar, isTrue } from '../../values/convert';
import type { Value } from '../../values/value';
import { COMPARISONS, refuse } from '../arithmetic';

export function isVector(declared: Type): boolean {
  const type = declared.resolved;
  return type.kind === 'array' && type.isVector;
}

/**
 * Applies an operator to each element. A scalar operand is used for every element. A comparison gives a vector of
 * integers as wide as the elements, with -1 for true.
 */
export function byElements(
  operator: string,
  operands: readonly Value[],
  apply: (...elements: Value[]) => Value,
): Value {
  const vector = operands.find(({ type }) => isVector(type))!;
  const { target, length = 0, size } = vector.type.resolved as ArrayType;
  const isShift = operator === '<<' || operator === '>>';
  const elementOf = (operand: Value, at: number): Value => {
    const type = operand.type.resolved;
    if (isScalar(type) && type.kind !== 'pointer')
      return isShift && operand !== operands[0] ? operand : convert(operand, target);
    if (type.kind !== 'array' || !type.isVector) refuse(operator, operand.type);
    if (type.length !== length || type.size !== size)
      fail(`The vectors ${vector.type.shortName} and ${operand.type.shortName} do not have the same shape.`);
    return operand.index(at);
  };
  const results = Array.from({ length }, (_, at) => apply(...operands.map((operand) => elementOf(operand, at))));
  if (!COMPARISONS[operator] && operator !== '!')
    return vector.from(vector.type, Buffer.concat(results.map((result) => convert(result, target).bytes())));
  const mask = integerType(target.size ?? 0, true) ?? builtinType('signed char')!;
  const bytes = results.map((result) => result.from(mask, -Number(isTrue(result))).bytes());
  return vector.from(new ArrayType(() => mask, length, undefined, true), Buffer.concat(bytes));
}

/** A cast to or from a vector keeps the bits. */
export function castVector(value: Value, type: Type): Value {
  return value.type.size === type.size
    ? value.from(type, value.bytes())
    : fail(`A value of type ${value.type.shortName} cannot be cast to ${type.name}, which has another size.`);
}
