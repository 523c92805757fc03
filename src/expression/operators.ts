// C's operators on scalars, with its promotions, its wrap-around and its truncating division.
import { Tag } from '../dwarf/constants';
import { fail } from '../support/errors';
import { BOOL, builtinType, INT, integerType, LONG, RUST_TYPES } from '../symtab/builtin-types';
import type { BaseType, PointerType } from '../symtab/type';
import { isSameType } from '../symtab/type-relations';
import { complexOf, convert, decay, halfOf, isComplex, isFloat, isScalar, isTrue, partsOf } from '../values/convert';
import { floatFormat } from '../values/floats';
import { findBase } from '../values/members';
import { widthOf } from '../values/place';
import type { Value } from '../values/value';
import { add, compareReals, COMPARISONS, multiply, negate, ON_INTEGERS, ON_REALS, refuse } from './arithmetic';
import { languageOf } from './names';

/** A comparison is an `int` in C, and a `bool` elsewhere. */
export function truth(near: Value, isSo: boolean): Value {
  const language = languageOf(near.origin);
  if (language === 'rust') return near.from(RUST_TYPES.bool, Number(isSo));
  return near.from(language === 'c++' ? BOOL : INT, Number(isSo));
}

export function applyUnary(operator: string, value: Value): Value {
  if (operator === '!') return truth(value, !isTrue(value));
  if (isComplex(value.type.resolved) && operator !== '~')
    return applyBinary('*', value, value.from(INT, Number(`${operator}1`)));
  const type = promoted(value, operator);
  if (operator === '+') return convert(value, type);
  if (!isFloat(type)) return value.from(type, operator === '-' ? -value.toBigInt() : ~value.toBigInt());
  return operator === '-' ? value.from(type, negate(value.toReal())) : refuse(operator, value.type);
}

export function applyBinary(operator: string, leftOperand: Value, rightOperand: Value): Value {
  const [left, right] = [decay(leftOperand), decay(rightOperand)];
  const types = [left.type.resolved, right.type.resolved];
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
  if (compare) return truth(left, compare(Number(addressAgainst(left, right) - addressAgainst(right, left))));
  const stride = BigInt(
    target.size ?? (target.resolved.kind === 'struct' ? fail(`The size of ${target.name} is not known.`) : 1),
  );
  if (otherType.kind === 'pointer') {
    if (operator !== '-') refuse(operator, pointer.type);
    if (otherType.target.size !== target.size)
      fail(`Pointers of the types ${left.type.shortName} and ${right.type.shortName} cannot be subtracted.`);
    return left.from(LONG, (left.toBigInt() - right.toBigInt()) / (stride || 1n));
  }
  if (operator !== '+' && (operator !== '-' || pointer !== left)) refuse(operator, pointer.type);
  return left.from(pointer.type, pointer.toBigInt() + (operator === '+' ? stride : -stride) * other.toBigInt());
}

/** A pointer to a class is compared with a pointer to its base by the address of that base. */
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

/** The integer promotions: whatever fits an `int` becomes one, narrow bit fields included. */
export function promoted(value: Value, operator: string): BaseType {
  const type = value.type.resolved;
  if (!isScalar(type) || (type.kind !== 'base' && type.kind !== 'enum')) refuse(operator, value.type);
  if (type.kind === 'base' && isFloat(type)) return type;
  if ((widthOf(value.place) ?? type.size * 8) < 32) return INT;
  // Compilers store an enumeration as unsigned if they can. In C a variable of it then is, but not its enumerators.
  const fitsInt = type.kind === 'enum' && type.size === 4 && type.enumerators.every(({ value }) => value < 2 ** 31);
  if (fitsInt && (languageOf(value.origin) !== 'c' || value.symbol?.die.tag === Tag.enumerator)) return INT;
  const named = type.size === 8 ? builtinType(type.name) : undefined;
  return named?.kind === 'base' ? named : (integerType(type.size, type.isSigned) ?? refuse(operator, type));
}

/** The usual arithmetic conversions. */
export function commonType(a: BaseType, b: BaseType): BaseType {
  if (isFloat(a) !== isFloat(b)) return isFloat(a) ? a : b;
  if (isFloat(a)) return floatFormat(a, a.size).fractionBits >= floatFormat(b, b.size).fractionBits ? a : b;
  if (a.size !== b.size) return a.size > b.size ? a : b;
  return a.isSigned && !b.isSigned ? b : a;
}
