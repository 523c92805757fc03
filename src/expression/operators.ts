// C's operators on values, with its promotions, its wrap-around and its truncating division.
import { fail } from '../support/errors';
import { BOOL, INT, integerType, LONG } from '../symtab/builtin-types';
import type { BaseType, PointerType, Type } from '../symtab/type';
import { convert, decay, isFloat, isScalar, isTrue } from '../values/convert';
import type { Value } from '../values/value';

const COMPARISONS: Record<string, (<T extends number | bigint>(a: T, b: T) => boolean) | undefined> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};

const ON_INTEGERS: Record<string, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b ? a / b : fail('Division by zero.')),
  '%': (a, b) => (b ? a % b : fail('Division by zero.')),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
};

const ON_FLOATS: Record<string, ((a: number, b: number) => number) | undefined> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
};

/** A comparison is an `int` in C, and a `bool` elsewhere. */
export function truth(near: Value, isSo: boolean): Value {
  const language = near.origin.frame?.block?.compunit.language;
  return near.from(language === 'c++' || language === 'rust' ? BOOL : INT, Number(isSo));
}

export function applyUnary(operator: string, operand: Value): Value {
  if (operator === '&') return operand.pointer();
  if (operator === '*') return operand.referent().dereference();
  if (operator === '!') return truth(operand, !isTrue(operand));
  const value = operand.referent();
  const type = promoted(value, operator);
  if (operator === '+') return convert(value, type);
  if (!isFloat(type)) return value.from(type, operator === '-' ? -value.toBigInt() : ~value.toBigInt());
  return operator === '-' ? value.from(type, -value.toNumber()) : refuse(operator, value.type);
}

export function applyBinary(operator: string, leftOperand: Value, rightOperand: Value): Value {
  const [left, right] = [decay(leftOperand), decay(rightOperand)];
  if (left.type.resolved.kind === 'pointer' || right.type.resolved.kind === 'pointer')
    return onPointers(operator, left, right);
  if (operator === '<<' || operator === '>>') return shift(operator, left, right);
  const type = commonType(promoted(left, operator), promoted(right, operator));
  const [a, b] = [convert(left, type), convert(right, type)];
  const compare = COMPARISONS[operator];
  if (compare)
    return truth(left, isFloat(type) ? compare(a.toNumber(), b.toNumber()) : compare(a.toBigInt(), b.toBigInt()));
  if (!isFloat(type)) return left.from(type, ON_INTEGERS[operator](a.toBigInt(), b.toBigInt()));
  return left.from(type, (ON_FLOATS[operator] ?? refuse(operator, type))(a.toNumber(), b.toNumber()));
}

function shift(operator: string, left: Value, right: Value): Value {
  const type = promoted(left, operator);
  if (isFloat(type) || isFloat(promoted(right, operator))) refuse(operator, isFloat(type) ? type : right.type);
  const count = right.toBigInt();
  if (count < 0n || count >= type.size * 8) fail(`A value of type ${type.name} cannot be shifted by ${count} bits.`);
  return left.from(type, operator === '<<' ? left.toBigInt() << count : left.toBigInt() >> count);
}

function onPointers(operator: string, left: Value, right: Value): Value {
  const compare = COMPARISONS[operator];
  if (compare) return truth(left, compare(BigInt.asUintN(64, left.toBigInt()), BigInt.asUintN(64, right.toBigInt())));
  const [pointer, other] = left.type.resolved.kind === 'pointer' ? [left, right] : [right, left];
  const stride = BigInt((pointer.type.resolved as PointerType).target.size || 1);
  const otherType = other.type.resolved;
  if (operator === '-' && otherType.kind === 'pointer')
    return left.from(LONG, (left.toBigInt() - right.toBigInt()) / stride);
  const isAllowed =
    otherType.kind !== 'pointer' && !isFloat(otherType) && (operator === '+' || (operator === '-' && pointer === left));
  if (!isAllowed) refuse(operator, pointer.type);
  return left.from(pointer.type, pointer.toBigInt() + (operator === '+' ? stride : -stride) * other.toBigInt());
}

/** The integer promotions: whatever fits an `int` becomes one, narrow bit fields included. */
function promoted(value: Value, operator: string): BaseType {
  const type = value.type.resolved;
  if (!isScalar(type) || (type.kind !== 'base' && type.kind !== 'enum')) refuse(operator, value.type);
  if (type.kind === 'base' && isFloat(type)) return type;
  const width =
    value.place.kind === 'pieces' ? value.place.pieces.reduce((sum, { bitSize }) => sum + bitSize, 0) : type.size * 8;
  return width < 32 ? INT : (integerType(type.size, type.isSigned) ?? refuse(operator, type));
}

/** The usual arithmetic conversions. */
function commonType(a: BaseType, b: BaseType): BaseType {
  if (isFloat(a) !== isFloat(b)) return isFloat(a) ? a : b;
  return a.size !== b.size ? (a.size > b.size ? a : b) : a.isSigned ? b : a;
}

function refuse(operator: string, type: Type): never {
  return fail(`The operator ${operator} does not apply to a value of type ${type.name}.`);
}
