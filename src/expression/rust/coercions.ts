// The conversions that Rust makes by itself where an argument meets a parameter: from one kind of reference to another.
import { attempt } from '../../support/errors';
import { CHAR } from '../../symtab/types/builtin-types';
import type { Type } from '../../symtab/types/type';
import { isSameType } from '../../symtab/types/type-relations';
import { isLiteral } from '../../values/convert';
import { lengthOfArray } from '../../values/display/sequence';
import type { Value } from '../../values/value';
import { layersOf, operandOf, sliceOf } from '../access';

/**
 * The value to pass for `input`, or undefined if it does not fit the parameter. The user may leave out a `&`, as for
 * the receiver of a method.
 */
export function coerced(input: Value, parameter: Type): Value | undefined {
  const type = parameter.resolved;
  if (type.kind === 'pointer' && type.isTransparent)
    return [...layersOf(input)].find(({ value }) => isSameType(value.type, type.target))?.value;
  if (isSameType(input.type, type)) return input;
  const operand = operandOf(input);
  // A string literal has no address yet. The call copies it into the program later.
  if (type.name === '&str' && isLiteral(operand)) return operand;
  const isText = type.name === '&str';
  const array = isText || /^&(mut )?\[/.test(type.name) ? attempt(() => sliceOf(operand, 0n, undefined)) : undefined;
  const element = array?.index(0).type;
  if (array?.address === undefined || !(isText ? element === CHAR : type.name.endsWith(`[${element?.name}]`)))
    return undefined;
  return input.from(type, Buffer.from(BigUint64Array.of(array.address, BigInt(lengthOfArray(array.type))).buffer));
}
