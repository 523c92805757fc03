// The constants and methods of Rust's primitive types. The compiler inlines them, so they are computed here.
import { fail } from '../../support/errors';
import { RUST_TYPES } from '../../symtab/types/builtin-types';
import type { BaseType } from '../../symtab/types/type';
import { isFloat } from '../../values/convert';
import type { Origin } from '../../values/origin';
import { makeValue, type Value } from '../../values/value';
import { limitsOf } from '../arithmetic';
import { checkedInteger, isNumeral } from './operators';

const { bool, u32, f32, f64 } = RUST_TYPES;

/** A method of a number, bound to its receiver. `inputs` are the types of its arguments. */
export interface NumberMethod {
  readonly inputs: readonly BaseType[];
  call(inputs: readonly Value[]): Value;
}

/** What `std::f64::consts` has. */
const MATHEMATICAL: Record<string, number | undefined> = {
  PI: Math.PI,
  TAU: 2 * Math.PI,
  E: Math.E,
  SQRT_2: Math.SQRT2,
  LN_2: Math.LN2,
  LN_10: Math.LN10,
  FRAC_PI_2: Math.PI / 2,
  FRAC_PI_4: Math.PI / 4,
};

function float(origin: Origin, type: BaseType, number: number): Value {
  const bytes = Buffer.alloc(type.size);
  if (type.size === 4) bytes.writeFloatLE(number);
  else bytes.writeDoubleLE(number);
  return makeValue(origin, type, bytes);
}

export function limitsIn(type: BaseType): Record<string, bigint | number | undefined> {
  if (isNumeral(type)) return { MIN: limitsOf(type).least, MAX: limitsOf(type).most };
  if (!isFloat(type)) return type.encoding === 'unicode' ? { MAX: 0x10ffffn } : {};
  const [MAX, EPSILON, MIN_POSITIVE] =
    type.size === 4 ? [(2 - 2 ** -23) * 2 ** 127, 2 ** -23, 2 ** -126] : [Number.MAX_VALUE, Number.EPSILON, 2 ** -1022];
  return { MIN: -MAX, MAX, EPSILON, MIN_POSITIVE, INFINITY: Infinity, NEG_INFINITY: -Infinity, NAN: NaN };
}

/** `u8::MAX`, also as `std::u8::MAX`, and `std::f64::consts::PI`. */
export function numberConstant(origin: Origin, path: string): Value | undefined {
  const [, owner, module, name] = /^(?:std::|core::)?(\w+)::(consts::)?([A-Z\d_]+)$/.exec(path) ?? [];
  if (!Object.hasOwn(RUST_TYPES, owner ?? '')) return undefined;
  const type = RUST_TYPES[owner];
  if (name === 'BITS' && isNumeral(type)) return makeValue(origin, u32, type.size * 8);
  const constant = (module && isFloat(type) ? MATHEMATICAL : limitsIn(type))[name];
  if (constant === undefined) return undefined;
  return typeof constant === 'number' ? float(origin, type, constant) : makeValue(origin, type, constant);
}

/** Undefined if the type has no such method that is known here. */
export function numberMethod(self: Value, name: string): NumberMethod | undefined {
  const type = self.type.resolved;
  if (type.kind !== 'base') return undefined;
  const methods = numberMethods(self, type);
  return Object.hasOwn(methods, name) ? methods[name] : undefined;
}

export function numberMethods(self: Value, type: BaseType): Record<string, NumberMethod> {
  if (isFloat(type)) return ofFloat(self, type.size === 4 ? f32 : f64);
  if (type.encoding === 'unicode') return ofCharacter(self);
  if (!isNumeral(type)) return {};
  return { ...ofInteger(self, type), ...(type.name === 'u8' && ofCharacter(self)) };
}

function ofInteger(self: Value, type: BaseType): Record<string, NumberMethod> {
  const [bits, { least, most }] = [type.size * 8, limitsOf(type)];
  const method = (
    inputs: BaseType[],
    result: BaseType,
    compute: (...numbers: bigint[]) => bigint | number | boolean,
  ): NumberMethod => ({
    inputs,
    call: (given) => checkedInteger(self, result, BigInt(compute(...[self, ...given].map((each) => each.toBigInt())))),
  });
  const digits = (n: bigint): string => BigInt.asUintN(bits, n).toString(2).padStart(bits, '0');
  const wrap = (n: bigint): bigint => (type.isSigned ? BigInt.asIntN(bits, n) : BigInt.asUintN(bits, n));
  const [min, max] = [(a: bigint, b: bigint) => (a < b ? a : b), (a: bigint, b: bigint) => (a > b ? a : b)];
  const abs = (n: bigint): bigint => max(n, -n);
  const operations = {
    add: (a: bigint, b: bigint) => a + b,
    sub: (a: bigint, b: bigint) => a - b,
    mul: (a: bigint, b: bigint) => a * b,
  };
  const bounded = Object.entries(operations).flatMap(([name, apply]): [string, NumberMethod][] => [
    [`wrapping_${name}`, method([type], type, (a, b) => wrap(apply(a, b)))],
    [`saturating_${name}`, method([type], type, (a, b) => max(least, min(most, apply(a, b))))],
  ]);
  const remainder = (a: bigint, b: bigint): bigint => {
    checkedInteger(self, type, a / (b || fail('Division by zero.')));
    return ((a % b) + abs(b)) % abs(b);
  };
  const signed = {
    abs: method([], type, abs),
    signum: method([], type, (n) => max(-1n, min(1n, n))),
    is_negative: method([], bool, (n) => n < 0n),
    is_positive: method([], bool, (n) => n > 0n),
  };
  return {
    ...Object.fromEntries(bounded),
    ...(type.isSigned ? signed : { is_power_of_two: method([], bool, (n) => n > 0n && (n & (n - 1n)) === 0n) }),
    min: method([type], type, min),
    max: method([type], type, max),
    clamp: method([type, type], type, (n, low, high) =>
      low > high ? fail('clamp needs min <= max.') : max(low, min(high, n)),
    ),
    pow: method([u32], type, (n, power) =>
      abs(n) > 1n && power > bits ? fail(`The power overflows the type ${type.name}.`) : n ** power,
    ),
    abs_diff: method([type], RUST_TYPES[type.name.replace(/^i/, 'u')] ?? type, (a, b) => abs(a - b)),
    rem_euclid: method([type], type, remainder),
    count_ones: method([], u32, (n) => digits(n).replaceAll('0', '').length),
    count_zeros: method([], u32, (n) => digits(n).replaceAll('1', '').length),
    leading_zeros: method([], u32, (n) => `${digits(n)}1`.indexOf('1')),
    trailing_zeros: method([], u32, (n) => bits - `1${digits(n)}`.lastIndexOf('1')),
  };
}

/** The methods of a float. Only those whose results IEEE 754 fixes are here, so that they agree with the program's. */
function ofFloat(self: Value, type: BaseType): Record<string, NumberMethod> {
  const method = (inputs: BaseType[], compute: (...numbers: number[]) => number | boolean): NumberMethod => ({
    inputs,
    call: (given) => {
      const result = compute(...[self, ...given].map((each) => each.toNumber()));
      return typeof result === 'boolean' ? self.from(bool, BigInt(result)) : float(self.origin, type, result);
    },
  });
  const ignoringNaN = (choose: (...numbers: number[]) => number): NumberMethod =>
    method([type], (a, b) => choose(Number.isNaN(a) ? b : a, Number.isNaN(b) ? a : b));
  return {
    abs: method([], Math.abs),
    sqrt: method([], Math.sqrt),
    floor: method([], Math.floor),
    ceil: method([], Math.ceil),
    trunc: method([], Math.trunc),
    round: method([], (n) => Math.sign(n) * Math.round(Math.abs(n))),
    min: ignoringNaN(Math.min),
    max: ignoringNaN(Math.max),
    is_nan: method([], Number.isNaN),
    is_finite: method([], Number.isFinite),
    is_infinite: method([], (n) => Math.abs(n) === Infinity),
  };
}

function ofCharacter(self: Value): Record<string, NumberMethod> {
  const test = (pattern: RegExp): NumberMethod => ({
    inputs: [],
    call: () => self.from(bool, BigInt(self.toNumber() < 0x80 && pattern.test(String.fromCharCode(self.toNumber())))),
  });
  return {
    is_ascii: test(/^/),
    is_ascii_digit: test(/\d/),
    is_ascii_hexdigit: test(/[\da-f]/i),
    is_ascii_alphabetic: test(/[a-z]/i),
    is_ascii_alphanumeric: test(/[\da-z]/i),
    is_ascii_uppercase: test(/[A-Z]/),
    is_ascii_lowercase: test(/[a-z]/),
    is_ascii_whitespace: test(/[ \t\n\f\r]/),
  };
}
