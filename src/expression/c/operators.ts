// C's operators on scalars, with its promotions, its wrap-around and its truncating division.
import { fail } from '../../support/errors';
import { BOOL, INT, LONG, RUST_TYPES } from '../../symtab/types/builtin-types';
import type { BaseType, PointerType } from '../../symtab/types/type';
import { isSameType } from '../../symtab/types/type-relations';
import { complexOf, convert, decay, halfOf, isComplex, isFloat, isScalar, isTrue, partsOf } from '../../values/convert';
import { findBase } from '../../values/members';
import type { Value } from '../../values/value';
import { add, compareReals, COMPARISONS, multiply, negate, ON_INTEGERS, ON_REALS, refuse } from '../arithmetic';
import { languageOf } from '../names';
import { commonType, promoted } from './promotions';
import { byElements, isVector } from './vectors';

/** The result of a comparison: an `int` in C, and a `bool` elsewhere. `near` is any value of the same frame. */
export function truth(near: Value, isSo: boolean): Value {
  const language = languageOf(near.origin);
  if (language === 'rust') return near.from(RUST_TYPES.bool, Number(isSo));
  return near.from(language === 'c++' ? BOOL : INT, Number(isSo));
}

export function applyUnary(operator: string, value: Value): Value {
  if (isVector(value.type)) return byElements(operator, [value], (element) => applyUnary(operator, element));
  if (operator === '!') return truth(value, !isTrue(value));
  if (isComplex(value.type.resolved) && operator !== '~')
    return applyBinary('*', value, value.from(INT, Number(`${operator}1`)));
  const pointer = operator === '+' ? decay(value) : value;
  if (operator === '+' && pointer.type.resolved.kind === 'pointer') return convert(pointer, pointer.type);
  const type = promoted(value, operator);
  if (operator === '+') return convert(value, type);
  if (!isFloat(type)) return value.from(type, operator === '-' ? -value.toBigInt() : ~value.toBigInt());
  return operator === '-' ? value.from(type, negate(value.toReal())) : refuse(operator, value.type);
}

export function applyBinary(operator: string, leftOperand: Value, rightOperand: Value): Value {
  const [left, right] = [decay(leftOperand), decay(rightOperand)];
  const types = [left.type.resolved, right.type.resolved];
  if (types.some(isVector)) return byElements(operator, [left, right], (a, b) => applyBinary(operator, a, b));
  if (types.some(({ kind }) => kind === 'member-pointer')) return onMemberPointers(operator, left, right);
  if (operator === '<=>') {
    const [isLess, isGreater] = ['<', '>'].map((test) => Number(isTrue(applyBinary(test, left, right))));
    if (!isLess && !isGreater && !isTrue(applyBinary('==', left, right))) fail('A NaN has no order among numbers.');
    return left.from(INT, isGreater - isLess);
  }
  if (types.some(({ kind }) => kind === 'pointer')) return onPointers(operator, left, right);
  if (types.some(isComplex)) return onComplex(operator, left, right);
  if (operator === '<<' || operator === '>>') return shift(operator, left, right);
  const type = commonType(promoted(left, operator), promoted(right, operator));
  const compare = COMPARISONS[operator];
  if (isFloat(type)) {
    const [a, b] = [convert(left, type).toReal(), convert(right, type).toReal()];
    return compare
      ? truth(left, compare(compareReals(a, b)))
      : left.from(type, (ON_REALS[operator] ?? refuse(operator, type))(a, b));
  }
  const [a, b] = [left, right].map((value) => wrapped(value.toBigInt(), type));
  return compare
    ? truth(left, compare(Number(a - b)))
    : left.from(type, (ON_INTEGERS[operator] ?? refuse(operator, type))(a, b));
}

/** Wraps a number around into the range of an integer type. */
export function wrapped(number: bigint, { size, isSigned }: BaseType): bigint {
  return isSigned ? BigInt.asIntN(size * 8, number) : BigInt.asUintN(size * 8, number);
}

function shift(operator: string, left: Value, right: Value): Value {
  const type = promoted(left, operator);
  if (isFloat(type) || isFloat(promoted(right, operator))) refuse(operator, isFloat(type) ? type : right.type);
  const count = right.toBigInt();
  if (count < 0n || count >= type.size * 8) fail(`A value of type ${type.name} cannot be shifted by ${count} bits.`);
  return left.from(type, operator === '<<' ? left.toBigInt() << count : left.toBigInt() >> count);
}

function onPointers(operator: string, left: Value, right: Value): Value {
  const [pointer, other] = left.type.resolved.kind === 'pointer' ? [left, right] : [right, left];
  const [{ target }, otherType] = [pointer.type.resolved as PointerType, other.type.resolved];
  if (isFloat(otherType) || !isScalar(otherType)) refuse(operator, other.type);
  const compare = COMPARISONS[operator];
  if (compare) return truth(left, compare(Number(distance(left, right))));
  const stride = BigInt(
    target.size ?? (target.resolved.kind === 'struct' ? fail(`The size of ${target.name} is not known.`) : 1),
  );
  if (otherType.kind === 'pointer') {
    if (operator !== '-') refuse(operator, pointer.type);
    if (otherType.target.size !== target.size)
      fail(`Pointers of the types ${left.type.shortName} and ${right.type.shortName} cannot be subtracted.`);
    return left.from(LONG, distance(left, right) / (stride || 1n));
  }
  if (operator !== '+' && (operator !== '-' || pointer !== left)) refuse(operator, pointer.type);
  const [{ place, type }, step] = [pointer, (operator === '+' ? stride : -stride) * other.toBigInt()];
  if (place.kind === 'implicit-pointer') return pointer.with(type, { ...place, offset: place.offset + Number(step) });
  return left.from(type, pointer.toBigInt() + step);
}

/**
 * The distance between two pointers in bytes. A synthetic pointer has no address, but it has an offset into its target,
 * and is never null.
 */
function distance(left: Value, right: Value): bigint {
  const [a, b] = [left.place, right.place];
  if (a.kind === 'implicit-pointer' && b.kind === 'implicit-pointer' && a.target.is(b.target))
    return BigInt(a.offset - b.offset);
  if (a.kind === 'implicit-pointer' && !isTrue(right)) return 1n;
  if (b.kind === 'implicit-pointer' && !isTrue(left)) return -1n;
  return addressAgainst(left, right) - addressAgainst(right, left);
}

function onMemberPointers(operator: string, left: Value, right: Value): Value {
  const [pointer, other] = left.type.resolved.kind === 'member-pointer' ? [left, right] : [right, left];
  const isComparable = isSameType(pointer.type, other.type) || !isTrue(other);
  if ((operator !== '==' && operator !== '!=') || !isComparable) refuse(operator, pointer.type);
  const isEqual = isTrue(other) ? pointer.bytes().equals(other.bytes()) : !isTrue(pointer);
  return truth(left, isEqual === (operator === '=='));
}

/**
 * The address by which `pointer` is compared with `other`. If `other` points to a base class, that is the address of
 * the base subobject.
 */
function addressAgainst(pointer: Value, other: Value): bigint {
  const [address, own, theirs] = [BigInt.asUintN(64, pointer.toBigInt()), pointer.type.resolved, other.type.resolved];
  if (!address || own.kind !== 'pointer' || theirs.kind !== 'pointer' || isSameType(own, theirs)) return address;
  return (
    (languageOf(pointer.origin) === 'c++' ? findBase(pointer.dereference(), theirs.target)?.address : undefined) ??
    address
  );
}

function onComplex(operator: string, left: Value, right: Value): Value {
  const [first, second] = [left, right].map((value) => {
    const type = value.type.resolved;
    return isComplex(type) ? halfOf(type) : promoted(value, operator);
  });
  const half = commonType(first, second);
  const [a, b, c, d] = [...partsOf(left), ...partsOf(right)].map((part) => convert(part, half).toReal());
  if (operator === '==' || operator === '!=')
    return truth(left, (compareReals(a, c) === 0 && compareReals(b, d) === 0) === (operator === '=='));
  const apply = ON_REALS[operator] ?? refuse(operator, left.type);
  // Dividing is multiplying by the conjugate, over the square of the magnitude.
  const e = operator === '/' ? negate(d) : d;
  const product = [add(multiply(a, c), negate(multiply(b, e))), add(multiply(a, e), multiply(b, c))];
  let parts = operator === '+' || operator === '-' ? [apply(a, c), apply(b, d)] : product;
  if (operator === '/') parts = parts.map((part) => apply(part, add(multiply(c, c), multiply(d, d))));
  const bytes = Buffer.concat(parts.map((part) => left.from(half, part).bytes()));
  return left.from(complexOf(half), bytes);
}
