// C's conversions between types.
import { fail } from '../support/errors';
import { pointerTo, type ResolvedType, type Type } from '../symtab/type';
import type { Value } from './value';

export function isFloat(type: ResolvedType): boolean {
  return type.kind === 'base' && type.encoding === 'float';
}

export function isScalar(type: ResolvedType): boolean {
  return type.kind === 'pointer' || type.kind === 'enum' || (type.kind === 'base' && (type.isInteger || isFloat(type)));
}

/** As an operand: a reference is what it refers to, and an array or a function is a pointer to it. */
export function decay(operand: Value): Value {
  const value = operand.referent();
  const type = value.type.resolved;
  if (type.kind === 'function') return value.pointer();
  return type.kind === 'array' ? value.from(pointerTo(type.target), value.pointer().toBigInt()) : value;
}

export function isTrue(operand: Value): boolean {
  const value = decay(operand);
  return isFloat(value.type.resolved) ? value.toNumber() !== 0 : value.toBigInt() !== 0n;
}

/** The value as assignment would store it in a `type`. */
export function convert(operand: Value, type: Type): Value {
  const source = operand.referent();
  const [from, to] = [source.type.resolved, type.resolved];
  const refuse = (): never => fail(`A value of type ${source.type.name} cannot be converted to ${type.name}.`);
  if (from.name === to.name && from.size === to.size) return source.from(type, source.bytes());
  if (from.kind === 'array' && isLiteral(source)) return convertLiteral(source, type) ?? refuse();
  if (!isScalar(to)) refuse();
  const scalar = decay(source);
  const have = scalar.type.resolved;
  if (!isScalar(have) || (isFloat(have) && to.kind === 'pointer') || (isFloat(to) && have.kind === 'pointer')) refuse();
  if (to.kind === 'base' && to.encoding === 'boolean') return source.from(type, Number(isTrue(scalar)));
  return source.from(type, isFloat(to) ? scalar.toNumber() : scalar.toBigInt());
}

function isLiteral({ place }: Value): boolean {
  return place.kind === 'none' && place.why === undefined;
}

/** A string literal fills an array. For a pointer it is first copied into the program. */
function convertLiteral(literal: Value, type: Type): Value | undefined {
  const [to, bytes] = [type.resolved, literal.bytes()];
  if (to.kind === 'array' && to.target.size === 1 && to.size !== undefined) {
    if (bytes.length > to.size) fail(`The text needs ${bytes.length} bytes, and ${type.name} has room for ${to.size}.`);
    return literal.from(type, Buffer.concat([bytes], to.size));
  }
  if (to.kind !== 'pointer' || (to.target.size ?? 1) !== 1) return undefined;
  const { target } = literal.origin.program.host;
  const address = target.allocate(bytes.length);
  target.writeMemory(address, bytes);
  return literal.from(type, address);
}
