// The floating-point formats of x86-64, including those that a JavaScript number cannot hold.
import { fromInteger, toUnsigned } from '../../support/bytes';
import type { BaseType } from '../../symtab/types/type';
import { DECIMAL_FORMATS, type DecimalFormat, formatDecimal, readDecimal, writeDecimal } from './decimal-floats';
import { type Fraction, fraction, type Real, rounded } from './reals';

export { type Fraction, fraction, type Real };
export type FloatFormat = BinaryFormat | (DecimalFormat & { readonly hasIntegerBit?: false });

interface BinaryFormat {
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

/**
 * The format of a floating-point type. DWARF gives only a size, so the type's name tells the two formats of 2 bytes
 * apart, and the two of 16.
 */
export function floatFormat(type: BaseType, size: number): FloatFormat {
  const { spelling, representation } = type;
  if (representation.format === 'decimal') return DECIMAL_FORMATS[size];
  if (size === 2) return spelling.includes('bf16') ? BRAIN : HALF;
  if (size === 16) return spelling.includes('128') || representation.format === 'quad' ? QUAD : EXTENDED;
  return size === 4 ? SINGLE : DOUBLE;
}

/** Infinities and NaN come back as numbers. */
function decode(bytes: Buffer, { exponentBits, fractionBits, hasIntegerBit }: BinaryFormat): Finite | number {
  const bits = toUnsigned(bytes);
  const stored = fractionBits + (hasIntegerBit ? 1 : 0);
  const biased = Number(BigInt.asUintN(exponentBits, bits >> BigInt(stored)));
  const isNegative = ((bits >> BigInt(stored + exponentBits)) & 1n) === 1n;
  if (biased === 2 ** exponentBits - 1) {
    if (BigInt.asUintN(fractionBits, bits)) return NaN;
    return isNegative ? -Infinity : Infinity;
  }
  const mantissa = BigInt.asUintN(stored, bits) | (biased && !hasIntegerBit ? 1n << BigInt(fractionBits) : 0n);
  return { isNegative, mantissa, exponent: Math.max(biased, 1) - (2 ** (exponentBits - 1) - 1) - fractionBits };
}

export function readReal(bytes: Buffer, format: FloatFormat): Real {
  if ('digits' in format) return readDecimal(bytes, format);
  const value = decode(bytes, format);
  if (typeof value === 'number') return value;
  const { isNegative, mantissa, exponent } = value;
  if (mantissa === 0n) return isNegative ? -0 : 0;
  const signed = isNegative ? -mantissa : mantissa;
  return exponent < 0 ? fraction(signed, 1n << BigInt(-exponent)) : fraction(signed << BigInt(exponent));
}

export function readFloat(bytes: Buffer, format: FloatFormat): number {
  if (format === SINGLE) return bytes.readFloatLE();
  return (format === DOUBLE ? bytes : writeFloat(readReal(bytes, format), DOUBLE, 8)).readDoubleLE();
}

/** Rounds to the nearest value of the format, ties to even. */
export function writeFloat(value: Real, format: FloatFormat, size: number): Buffer {
  if (typeof value === 'number' && Number.isFinite(value) && value !== 0) {
    const double = Buffer.alloc(8);
    double.writeDoubleLE(value);
    return format === DOUBLE ? double : writeFloat(readReal(double, DOUBLE), format, size);
  }
  if ('digits' in format) return writeDecimal(value, format);
  const { exponentBits, fractionBits, hasIntegerBit } = format;
  const [one, largest] = [1n << BigInt(fractionBits), 2 ** exponentBits - 1];
  const isNegative = typeof value === 'number' ? value < 0 || Object.is(value, -0) : value.numerator < 0n;
  let [biased, mantissa] = value === 0 ? [0, 0n] : [largest, Number.isNaN(value) ? one | (one >> 1n) : one];
  if (typeof value !== 'number') {
    const magnitude = { ...value, numerator: isNegative ? -value.numerator : value.numerator };
    const bias = largest >> 1;
    biased = Math.max(floorOfLog2(magnitude) + bias, 1);
    mantissa = rounded(scaled(magnitude, bias + fractionBits - biased));
    if (mantissa === 2n * one) [biased, mantissa] = [biased + 1, one];
    if (mantissa < one) biased = 0;
    if (biased >= largest) [biased, mantissa] = [largest, one];
  }
  const stored = fractionBits + (hasIntegerBit ? 1 : 0);
  const head = (BigInt(isNegative) << BigInt(exponentBits)) | BigInt(biased);
  return fromInteger((head << BigInt(stored)) | BigInt.asUintN(stored, mantissa), size);
}

function scaled({ numerator, denominator }: Fraction, power: number): Fraction {
  return power < 0
    ? { numerator, denominator: denominator << BigInt(-power) }
    : { numerator: numerator << BigInt(power), denominator };
}

function floorOfLog2(value: Fraction): number {
  const guess = value.numerator.toString(2).length - value.denominator.toString(2).length;
  const { numerator, denominator } = scaled(value, -guess);
  return numerator < denominator ? guess - 1 : guess;
}

/** The shortest decimal that reads back as the same value. */
export function formatFloat(bytes: Buffer, format: FloatFormat): string {
  if ('digits' in format) return formatDecimal(bytes, format) ?? notFinite(readFloat(bytes, format));
  const value = decode(bytes, format);
  if (typeof value === 'number') return notFinite(value);
  const sign = value.isNegative ? '-' : '';
  if (format === DOUBLE || value.mantissa === 0n) return sign + String(Math.abs(readFloat(bytes, format)));

  // `exact` is the value and `quarter` is a quarter of the gap to the next value, both as whole numbers of
  // 10^-`places`.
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

function notFinite(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  return value < 0 ? '-inf' : 'inf';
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
