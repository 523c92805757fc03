// C's conversions between types.
import { fromInteger } from '../support/bytes';
import { attempt, fail } from '../support/errors';
import { CHAR, integerType } from '../symtab/types/builtin-types';
import { isVirtualBase } from '../symtab/types/subobjects';
import { BaseType, pointerTo, type ResolvedType, type Type, unaliased } from '../symtab/types/type';
import { isSameType, pathToOnlyBase } from '../symtab/types/type-relations';
import { completeObject } from './dynamic-type';
import { findBase } from './members';
import { paddedTo } from './place';
import type { Value } from './value';

/** Clang calls every complex type just `complex`. */
const REALS_BY_SIZE: Record<number, string | undefined> = { 2: '_Float16', 8: 'double', 16: 'long double' };

export function isFloat(type: ResolvedType): boolean {
  return type.kind === 'base' && type.encoding === 'float';
}

export function isScalar(type: ResolvedType): boolean {
  return type.kind === 'pointer' || type.kind === 'enum' || (type.kind === 'base' && (type.isInteger || isFloat(type)));
}

/**
 * The value as an operand: a reference becomes what it refers to, and an array or a function becomes a pointer. A SIMD
 * vector is unchanged.
 */
export function decay(operand: Value): Value {
  const value = operand.referent();
  const type = value.type.resolved;
  if (type.kind === 'function') return value.pointer();
  const isArray = type.kind === 'array' && !type.isVector;
  return isArray ? value.from(pointerTo(type.target), value.pointer().toBigInt()) : value;
}

export function isTrue(operand: Value): boolean {
  if (operand.type.resolved.kind === 'array' && isLiteral(operand)) return true;
  const value = decay(operand);
  if (value.place.kind === 'implicit-pointer') return true;
  // A null pointer to a data member is -1, and one to a member function starts with 0 (Itanium C++ ABI §2.3).
  if (value.type.resolved.kind === 'member-pointer')
    return value.bytes().readBigInt64LE() !== (value.type.size === 8 ? -1n : 0n);
  if (isComplex(value.type.resolved)) return partsOf(value).some(isTrue);
  return isFloat(value.type.resolved) ? value.toReal() !== 0 : value.toBigInt() !== 0n;
}

/** The value as assignment or a cast would store it in a `type`. */
export function convert(operand: Value, type: Type): Value {
  const source = operand.referent();
  const [from, to] = [source.type.resolved, type.resolved];
  const refuse = (): never => fail(`A value of type ${source.type.shortName} cannot be converted to ${type.name}.`);
  if (isSameType(from, to)) return source.from(type, source.bytes());
  if (to.kind === 'base' && to.encoding === 'boolean' && from.kind !== 'struct')
    return source.from(type, Number(isTrue(source)));
  if (from.kind === 'array' && isLiteral(source) && to.kind !== 'base') return convertLiteral(source, type) ?? refuse();
  if (to.kind === 'struct') return source.from(type, (findBase(source, to) ?? refuse()).bytes());
  if (isComplex(to))
    return source.from(type, Buffer.concat(partsOf(source).map((part) => convert(part, halfOf(to)).bytes())));
  if (!isScalar(to)) refuse();
  if (isComplex(from) && to.kind === 'base') return convert(partsOf(source)[0], type);
  const scalar = decay(source);
  const have = scalar.type.resolved;
  if (!isScalar(have) || (isFloat(have) && to.kind === 'pointer') || (isFloat(to) && have.kind === 'pointer')) refuse();
  if (to.kind === 'pointer' && have.kind === 'pointer' && scalar.toBigInt() !== 0n)
    return source.from(type, castObject(scalar.dereference(), to.target).address ?? scalar.toBigInt());
  return source.from(type, isFloat(to) ? scalar.toReal() : scalar.toBigInt());
}

/** Casts an object to a base class or to a derived class. If the type is neither, the bytes are reinterpreted. */
export function castObject(object: Value, type: Type): Value {
  const [from, to] = [unaliased(object.type), unaliased(type)];
  if (from.kind !== 'struct' || to.kind !== 'struct' || from.definition.language !== 'c++') return object.part(type, 0);
  const base = findBase(object, to);
  if (base) return base.part(type, 0);
  const path = pathToOnlyBase(to, (other) => isSameType(other, from)) ?? [];
  if (!path.some(isVirtualBase))
    return object.part(type, -path.reduce((offset, { bitOffset = 0 }) => offset + bitOffset / 8, 0));
  // C++ forbids a static cast down from a virtual base, but the object's dynamic type gives the offset.
  const derived = attempt(() => findBase(completeObject(object), to));
  return (
    derived?.part(type, 0) ?? fail(`${from.name} is a virtual base of ${to.name}, and this object is not part of one.`)
  );
}

export function isComplex(type: ResolvedType): type is BaseType & { encoding: 'complex' } {
  return type.kind === 'base' && type.encoding === 'complex';
}

/** The type of each part of a complex number. */
export function halfOf({ spelling, size, representation }: BaseType): BaseType {
  const { format, isBigEndian } = representation;
  if (format !== 'signed' && format !== 'unsigned')
    return new BaseType(
      spelling.replace(/_?complex ?/i, '') || (REALS_BY_SIZE[size / 2] ?? 'float'),
      size / 2,
      'float',
      undefined,
      representation,
    );
  const name = integerType(size / 2, format === 'signed')?.name ?? `${format} char`;
  return new BaseType(name, size / 2, format, undefined, { isBigEndian });
}

/** The complex type that has parts of the type `half`. */
export function complexOf({ name, size, isInteger, isSigned, representation }: BaseType): BaseType {
  const integers = isSigned ? 'signed' : 'unsigned';
  const format = isInteger ? integers : representation.format;
  return new BaseType(`complex ${name}`, 2 * size, 'complex', undefined, { ...representation, format });
}

/** The real and the imaginary part of any number. */
export function partsOf(value: Value): Value[] {
  const type = value.type.resolved;
  return isComplex(type) ? [0, type.size / 2].map((at) => value.part(halfOf(type), at)) : [value, value.from(type, 0)];
}

/** Whether a value was written in an expression or computed by one, and so is not stored in the program. */
export function isLiteral({ place }: Value): boolean {
  return place.kind === 'none' && place.why === undefined;
}

/** A string literal fills an array. For a pointer it is first copied into the program. */
function convertLiteral(literal: Value, type: Type): Value | undefined {
  const [to, bytes] = [type.resolved, literal.bytes()];
  const width = literal.index(0).type.size;
  if (to.kind === 'array' && to.target.size === width && to.size !== undefined) {
    if (bytes.length > to.size) fail(`The text needs ${bytes.length} bytes, and ${type.name} has room for ${to.size}.`);
    return literal.from(type, paddedTo(to.size, bytes));
  }
  if (to.name === '&str') {
    const address = convert(literal, pointerTo(CHAR)).bytes();
    return literal.from(type, Buffer.concat([address, fromInteger(BigInt(bytes.length - 1), 8)]));
  }
  if (to.kind !== 'pointer' || (to.target.size ?? width) !== width) return undefined;
  const { target } = literal.origin.program.host;
  const address = target.allocate(bytes.length);
  target.writeMemory(address, bytes);
  return literal.from(type, address);
}
