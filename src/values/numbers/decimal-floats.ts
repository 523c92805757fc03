// The decimal floating-point formats of IEEE 754 §3.5.2, with the binary coefficient that x86-64 and AArch64 use.
import { fromInteger, toUnsigned } from '../../support/bytes';
import { type Fraction, fraction, type Real, rounded } from './reals';

export interface DecimalFormat {
  /** How many decimal digits the coefficient has. */
  readonly digits: number;
  readonly exponentBits: number;
  /** The size of the coefficient in bits, by which its precision compares with that of a binary format. */
  readonly fractionBits: number;
  readonly bias: number;
}

/** By size in bytes. */
export const DECIMAL_FORMATS: Record<number, DecimalFormat> = {
  4: { digits: 7, exponentBits: 8, fractionBits: 23, bias: 101 },
  8: { digits: 16, exponentBits: 10, fractionBits: 53, bias: 398 },
  16: { digits: 34, exponentBits: 14, fractionBits: 113, bias: 6176 },
};

/** The five bits after the sign. */
const INFINITE = 0b11110n;
const NOT_A_NUMBER = 0b11111n;

/** `coefficient` × 10^`exponent`. */
interface Finite {
  readonly isNegative: boolean;
  readonly coefficient: bigint;
  readonly exponent: number;
}

/** Infinities and NaN come back as numbers. */
function decode(bytes: Buffer, { digits, exponentBits, fractionBits, bias }: DecimalFormat): Finite | number {
  const bits = toUnsigned(bytes);
  const field = (from: number, count: number): bigint => BigInt.asUintN(count, bits >> BigInt(from));
  const signBit = exponentBits + fractionBits;
  const [isNegative, head] = [field(signBit, 1) === 1n, field(signBit - 5, 5)];
  if (head === NOT_A_NUMBER) return NaN;
  if (head === INFINITE) return isNegative ? -Infinity : Infinity;
  // After two set bits, the exponent comes two places later and the coefficient starts with an implied 100.
  const isLarge = head >= 0b11000n;
  const stored = isLarge ? fractionBits - 2 : fractionBits;
  const coefficient = field(0, stored) | (isLarge ? 1n << BigInt(fractionBits) : 0n);
  return {
    isNegative,
    coefficient: coefficient < 10n ** BigInt(digits) ? coefficient : 0n,
    exponent: Number(field(stored, exponentBits)) - bias,
  };
}

export function readDecimal(bytes: Buffer, format: DecimalFormat): Real {
  const value = decode(bytes, format);
  if (typeof value === 'number') return value;
  if (value.coefficient === 0n) return value.isNegative ? -0 : 0;
  const whole = { numerator: value.isNegative ? -value.coefficient : value.coefficient, denominator: 1n };
  const { numerator, denominator } = shifted(whole, value.exponent);
  return fraction(numerator, denominator);
}

/** Rounds to the nearest value of the format, ties to even. A `value` that is a number is a zero, an infinity or NaN. */
export function writeDecimal(value: Real, format: DecimalFormat): Buffer {
  const { exponentBits, fractionBits, bias } = format;
  const signBit = BigInt(exponentBits + fractionBits);
  const isNegative = typeof value === 'number' ? value < 0 || Object.is(value, -0) : value.numerator < 0n;
  const signed = (bits: bigint): Buffer =>
    fromInteger((BigInt(isNegative) << signBit) | bits, (Number(signBit) + 1) / 8);
  if (value === 0) return signed(BigInt(bias) << BigInt(fractionBits));
  if (typeof value === 'number') return signed((Number.isNaN(value) ? NOT_A_NUMBER : INFINITE) << (signBit - 5n));

  const [coefficient, exponent] = nearest({ ...value, numerator: value.numerator * (isNegative ? -1n : 1n) }, format);
  const biased = BigInt(exponent + bias);
  if (biased >= 3n << BigInt(exponentBits - 2)) return signed(INFINITE << (signBit - 5n));
  if (coefficient >> BigInt(fractionBits) === 0n) return signed((biased << BigInt(fractionBits)) | coefficient);
  const stored = fractionBits - 2;
  return signed((0b11n << (signBit - 2n)) | (biased << BigInt(stored)) | BigInt.asUintN(stored, coefficient));
}

/** The coefficient and exponent for a positive number, with no needless zeros after the decimal point. */
function nearest(value: Fraction, { digits, bias }: DecimalFormat): [coefficient: bigint, exponent: number] {
  const magnitude = value.numerator.toString().length - value.denominator.toString().length;
  let exponent = Math.max(magnitude - digits, -bias);
  while (rounded(shifted(value, -exponent)) >= 10n ** BigInt(digits)) exponent++;
  let coefficient = rounded(shifted(value, -exponent));
  for (; exponent < 0 && coefficient % 10n === 0n; exponent++) coefficient /= 10n;
  return [coefficient, exponent];
}

function shifted({ numerator, denominator }: Fraction, places: number): Fraction {
  const power = 10n ** BigInt(Math.abs(places));
  return places < 0 ? { numerator, denominator: denominator * power } : { numerator: numerator * power, denominator };
}

/** Every digit that is stored, so 1.50 differs from 1.5 as it does in the program. Undefined unless it is finite. */
export function formatDecimal(bytes: Buffer, format: DecimalFormat): string | undefined {
  const value = decode(bytes, format);
  if (typeof value === 'number') return undefined;
  const { exponent } = value;
  const [sign, digits] = [value.isNegative ? '-' : '', value.coefficient.toString()];
  const point = digits.length + exponent;
  if (exponent === 0) return sign + digits;
  if (exponent < 0 && point > 0) return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`;
  if (exponent < 0 && point > -6) return `${sign}0.${'0'.repeat(-point)}${digits}`;
  return `${sign}${digits.replace(/^.(?=.)/, '$&.')}e${point > 0 ? '+' : ''}${point - 1}`;
}
