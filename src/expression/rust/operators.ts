// Rust's operators and casts: nothing is promoted, and a result that does not fit is an error.
import { fail } from '../../support/errors';
import { RUST_TYPES } from '../../symtab/types/builtin-types';
import { BaseType, PointerType, type Type } from '../../symtab/types/type';
import { isSameType } from '../../symtab/types/type-relations';
import { convert, isFloat, isTrue } from '../../values/convert';
import type { Value } from '../../values/value';
import { compareReals, COMPARISONS, limitsOf, negate, ON_INTEGERS, ON_REALS, refuse } from '../arithmetic';
import { ANY_FLOAT, ANY_INTEGER } from '../syntax/literals';
import { applyBinary, truth, wrapped } from '../c/operators';

export function applyRustUnary(operator: string, value: Value): Value {
  const type = value.type.resolved;
  if (type.kind !== 'base') refuse(operator, value.type);
  if (operator === '!' && type.encoding === 'boolean') return truth(value, !isTrue(value));
  if (operator === '-' && isFloat(type)) return value.from(type, negate(value.toReal()));
  if (!isNumeral(type) || (operator === '-' && !type.isSigned)) refuse(operator, type);
  if (operator === '!') return value.from(type, ~value.toBigInt());
  return checkedInteger(value, type, -value.toBigInt());
}

export function applyRustBinary(operator: string, left: Value, right: Value): Value {
  const [a, b] = [left.type.resolved, right.type.resolved];
  if (a.kind === 'pointer' || b.kind === 'pointer') return applyBinary(operator, left, right);
  const compare = COMPARISONS[operator];
  if (compare && (a.kind === 'enum' || b.kind === 'enum')) {
    if (!isSameType(a, b)) mismatch(operator, a, b);
    return truth(left, compare(Number(left.toBigInt() - right.toBigInt())));
  }
  if (a.kind !== 'base' || b.kind !== 'base') refuse(operator, a.kind === 'base' ? b : a);
  if (operator === '<<' || operator === '>>') return shift(operator, left, a, right);
  // Integers of two types can be compared without doubt about the answer, so that is allowed.
  if (compare && isNumeral(a) && isNumeral(b)) return truth(left, compare(Number(left.toBigInt() - right.toBigInt())));
  if (!adopts(a, b) && !adopts(b, a) && !isSameType(a, b)) mismatch(operator, a, b);
  const type = adopts(a, b) ? b : a;
  const [x, y] = [left, right].map((value) =>
    isFloat(type) ? convert(value, type) : checkedInteger(value, type, value.toBigInt()),
  );
  if (compare) return truth(left, compare(compareReals(x.toReal(), y.toReal())));
  if (isFloat(type) && operator === '%') return left.from(type, x.toNumber() % y.toNumber());
  if (isFloat(type)) return left.from(type, (ON_REALS[operator] ?? refuse(operator, type))(x.toReal(), y.toReal()));
  const apply =
    isNumeral(type) || (type.encoding === 'boolean' && '&|^'.includes(operator)) ? ON_INTEGERS[operator] : undefined;
  // The remainder overflows where the quotient does.
  if (operator === '%' && y.toBigInt() === -1n) checkedInteger(left, type, -x.toBigInt());
  return checkedInteger(left, type, (apply ?? refuse(operator, type))(x.toBigInt(), y.toBigInt()));
}

/** `value as type`. A float saturates, and an integer is cut short. */
export function castInRust(value: Value, type: Type): Value {
  const to = type.resolved;
  if (to.kind !== 'base' || !isNumeral(to) || !isFloat(value.type.resolved)) return convert(value, type);
  const { least, most } = limitsOf(to);
  const real = value.toReal();
  if (Number.isNaN(real)) return value.from(type, 0n);
  if (real === Infinity || real === -Infinity) return value.from(type, real === Infinity ? most : least);
  const whole = value.toBigInt();
  if (whole < least) return value.from(type, least);
  return value.from(type, whole > most ? most : whole);
}

export function borrow(value: Value): Value {
  return value.from(new PointerType(() => value.type, '*', `&${value.type.shortName}`), value.pointer().toBigInt());
}

/** Gives a literal whose type is still open Rust's default type, or a wider one if its value needs that. */
export function defaultTyped(value: Value): Value {
  if (value.type === ANY_FLOAT) return convert(value, RUST_TYPES.f64);
  if (value.type !== ANY_INTEGER) return value;
  const number = value.toBigInt();
  const { i32, i64, i128, u128 } = RUST_TYPES;
  return checkedInteger(value, [i32, i64, i128].find((type) => wrapped(number, type) === number) ?? u128, number);
}

function shift(operator: string, left: Value, type: BaseType, right: Value): Value {
  if (!isNumeral(type) || !isNumeral(right.type.resolved as BaseType))
    refuse(operator, isNumeral(type) ? right.type : type);
  const count = right.toBigInt();
  if (count < 0n || count >= Math.min(type.size * 8, 128))
    fail(`A value of type ${type.name} cannot be shifted by ${count} bits.`);
  return left.from(type, operator === '<<' ? left.toBigInt() << count : left.toBigInt() >> count);
}

export function isNumeral({ encoding, size }: BaseType): boolean {
  return size > 0 && (encoding.startsWith('signed') || encoding.startsWith('unsigned'));
}

/** Whether `literal` is an open type that can become `other`. */
function adopts(literal: BaseType, other: BaseType): boolean {
  return literal === ANY_INTEGER ? isNumeral(other) || isFloat(other) : literal === ANY_FLOAT && isFloat(other);
}

/** An integer of `type`. It throws if the number overflows that type. `near` is any value of the same frame. */
export function checkedInteger(near: Value, type: BaseType, number: bigint): Value {
  return wrapped(number, type) === number
    ? near.from(type, number)
    : fail(`${number} overflows the type ${type.name}.`);
}

function mismatch(operator: string, a: Type, b: Type): never {
  return fail(`The operator ${operator} does not apply to ${a.name} and ${b.name}; convert one of them with "as".`);
}
