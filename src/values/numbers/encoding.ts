// How a number of a given type is stored: its format and its byte order.
import { fromInteger } from '../../support/bytes';
import { representationOf, type Type } from '../../symtab/types/type';
import { type FloatFormat, floatFormat, fraction, type Real, writeFloat } from './floats';

/** Undefined unless it is a real floating-point type. */
export function floatFormatOf(declared: Type): FloatFormat | undefined {
  const type = declared.resolved;
  return type.kind === 'base' && type.encoding === 'float' ? floatFormat(type, type.size) : undefined;
}

/** Turns little-endian bytes into the type's own order, or back. */
export function inByteOrderOf(type: Type, bytes: Buffer): Buffer {
  return representationOf(type).isBigEndian ? Buffer.from(bytes).reverse() : bytes;
}

/** The bytes that the program would store for a number. An integer type drops the fraction and the bits that do not fit. */
export function encodeNumber(type: Type, number: bigint | Real): Buffer {
  const size = type.size ?? 0;
  const format = floatFormatOf(type);
  if (format)
    return inByteOrderOf(type, writeFloat(typeof number === 'bigint' ? fraction(number) : number, format, size));
  const whole = typeof number === 'object' ? number.numerator / number.denominator : BigInt(number);
  return inByteOrderOf(type, fromInteger(whole, size));
}
