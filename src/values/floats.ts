// The floating-point formats of x86-64, including those that a JavaScript number cannot hold.
import { fromInteger, toUnsigned } from '../support/bytes';
import type { BaseType } from '../symtab/type';

export interface FloatFormat {
  readonly exponentBits: number;
  /** The bits after the binary point. */
  readonly fractionBits: number;
  /** The x87 format stores the leading 1 that the others imply. */
  readonly hasIntegerBit?: boolean;
}

const HALF: FloatFormat = { exponentBits: 5, fractionBits: 10 };
const BRAIN: FloatFormat = { exponentBits: 8, fractionBits: 7 };
const SINGLE: FloatFormat = { exponentBits: 8, fractionBits: 23 };
const DOUBLE: FloatFormat = { exponentBits: 11, fractionBits: 52 };
const EXTENDED: FloatFormat = { exponentBits: 15, fractionBits: 63, hasIntegerBit: true };
const QUAD: FloatFormat = { exponentBits: 15, fractionBits: 112 };

/** `mantissa` × 2^`exponent`. */
interface Finite {
  readonly isNegative: boolean;
  readonly mantissa: bigint;
  readonly exponent: number;
}

/** DWARF gives only a size, which two pairs of formats share; their names tell them apart. */
export function floatFormat({ spelling }: BaseType, size: number): FloatFormat {
  if (size === 2) return spelling.includes('bf16') ? BRAIN : HALF;
  if (size === 16) return spelling.includes('128') ? QUAD : EXTENDED;
  return size === 4 ? SINGLE : DOUBLE;
}

/** Infinities and NaN come back as numbers. */
function decode(bytes: Buffer, { exponentBits, fractionBits, hasIntegerBit }: FloatFormat): Finite | number {
  const bits = toUnsigned(bytes);
  const stored = fractionBits + (hasIntegerBit ? 1 : 0);
  const biased = Number(BigInt.asUintN(exponentBits, bits >> BigInt(stored)));
  const isNegative = ((bits >> BigInt(stored + exponentBits)) & 1n) === 1n;
  if (biased === 2 ** exponentBits - 1)
    return BigInt.asUintN(fractionBits, bits) ? NaN : isNegative ? -Infinity : Infinity;
  const mantissa = BigInt.asUintN(stored, bits) | (biased && !hasIntegerBit ? 1n << BigInt(fractionBits) : 0n);
  return { isNegative, mantissa, exponent: Math.max(biased, 1) - (2 ** (exponentBits - 1) - 1) - fractionBits };
}

export function readFloat(bytes: Buffer, format: FloatFormat): number {
  const value = decode(bytes, format);
  if (typeof value === 'number') return value;
  // In two steps, since the power alone may be out of range where the product is not.
  const half = Math.trunc(value.exponent / 2);
  const magnitude = value.mantissa ? Number(value.mantissa) * 2 ** half * 2 ** (value.exponent - half) : 0;
  return value.isNegative ? -magnitude : magnitude;
}

/** Rounds to the nearest value of the format, ties to even. */
export function writeFloat(value: number, format: FloatFormat, size: number): Buffer {
  const { exponentBits, fractionBits, hasIntegerBit } = format;
  const double = Buffer.alloc(8);
  double.writeDoubleLE(value);
  const source = decode(double, DOUBLE);
  const [one, largest, stored] = [
    1n << BigInt(fractionBits),
    2 ** exponentBits - 1,
    fractionBits + (hasIntegerBit ? 1 : 0),
  ];
  let [biased, mantissa] = [largest, Number.isNaN(value) ? one | (one >> 1n) : one];
  if (typeof source !== 'number') {
    const bias = largest >> 1;
    biased = Math.max(source.mantissa ? source.mantissa.toString(2).length - 1 + source.exponent + bias : 0, 1);
    mantissa = shiftRounding(source.mantissa, source.exponent - (biased - bias - fractionBits));
    if (mantissa === 2n * one) [biased, mantissa] = [biased + 1, one];
    if (mantissa < one) biased = 0;
    if (biased >= largest) [biased, mantissa] = [largest, one];
  }
  const sign = value < 0 || Object.is(value, -0) ? 1n : 0n;
  return fromInteger(
    (((sign << BigInt(exponentBits)) | BigInt(biased)) << BigInt(stored)) | BigInt.asUintN(stored, mantissa),
    size,
  );
}

function shiftRounding(value: bigint, left: number): bigint {
  if (left >= 0) return value << BigInt(left);
  const [kept, half] = [value >> BigInt(-left), 1n << BigInt(-left - 1)];
  const dropped = BigInt.asUintN(-left, value);
  return dropped > half || (dropped === half && kept & 1n) ? kept + 1n : kept;
}

/** The shortest decimal that reads back as the same value. */
export function formatFloat(bytes: Buffer, format: FloatFormat): string {
  const value = decode(bytes, format);
  if (typeof value === 'number') return Number.isNaN(value) ? 'nan' : value < 0 ? '-inf' : 'inf';
  const sign = value.isNegative ? '-' : '';
  if (format === DOUBLE || value.mantissa === 0n) return sign + String(Math.abs(readFloat(bytes, format)));

  // Exactly, as whole numbers over a power of ten: the value, and a quarter of the gap to the next one.
  const places = Math.max(0, 2 - value.exponent);
  const quarter = places ? 5n ** BigInt(places) : 1n << BigInt(value.exponent - 2);
  const exact = value.mantissa * 4n * quarter;
  const below = value.mantissa === 1n << BigInt(format.fractionBits) ? quarter : 2n * quarter;
  for (let dropped = exact.toString().length - 1; ; dropped--) {
    const unit = 10n ** BigInt(dropped);
    const digits = (exact + unit / 2n) / unit;
    if (digits * unit > exact - below && digits * unit < exact + 2n * quarter)
      return sign + spell(digits.toString(), dropped - places);
  }
}

/** `digits` × 10^`power`, laid out as JavaScript lays out a number. */
function spell(allDigits: string, power: number): string {
  const digits = allDigits.replace(/0+$/, '');
  const point = allDigits.length + power;
  if (point > 21 || point < -5)
    return `${digits[0]}${digits.length > 1 ? '.' : ''}${digits.slice(1)}e${point > 0 ? '+' : ''}${point - 1}`;
  if (point <= 0) return `0.${'0'.repeat(-point)}${digits}`;
  return point >= digits.length ? digits.padEnd(point, '0') : `${digits.slice(0, point)}.${digits.slice(point)}`;
}
