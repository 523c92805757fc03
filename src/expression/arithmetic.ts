// Exact arithmetic on integers and fractions. Each language's operators wrap or round the result afterwards.
import { fail } from '../support/errors';
import type { BaseType, Type } from '../symtab/types/type';
import { fraction, type Real } from '../values/numbers/floats';

/** The comparison operators. Each takes the sign of left minus right, which is NaN if either operand is NaN. */
export const COMPARISONS: Record<string, ((order: number) => boolean) | undefined> = {
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '>': (order) => order > 0,
  '<=': (order) => order <= 0,
  '>=': (order) => order >= 0,
};

export const ON_INTEGERS: Record<string, ((a: bigint, b: bigint) => bigint) | undefined> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b ? a / b : fail('Division by zero.')),
  '%': (a, b) => (b ? a % b : fail('Division by zero.')),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
};

/** These compute exact fractions, so the result is rounded only once, whatever its floating-point format. */
export const ON_REALS: Record<string, ((a: Real, b: Real) => Real) | undefined> = {
  '+': add,
  '-': (a, b) => add(a, negate(b)),
  '*': multiply,
  '/': (a, b) => multiply(a, typeof b === 'number' ? 1 / b : fraction(b.denominator, b.numerator)),
};

export function limitsOf({ size, isSigned }: BaseType): { least: bigint; most: bigint } {
  const count = 1n << BigInt(size * 8 - Number(isSigned));
  return { least: isSigned ? -count : 0n, most: count - 1n };
}

export function negate(real: Real): Real {
  return typeof real === 'number' ? -real : { ...real, numerator: -real.numerator };
}

export function compareReals(a: Real, b: Real): number {
  return a === b ? 0 : signOf(add(a, negate(b)));
}

/** Stands in for a fraction whose partner is zero, infinite or NaN, since only its sign then affects the result. */
function signOf(real: Real): number {
  if (typeof real === 'number') return real;
  return real.numerator < 0n ? -1 : 1;
}

export function add(a: Real, b: Real): Real {
  if (typeof a !== 'number' && typeof b !== 'number')
    return fraction(a.numerator * b.denominator + b.numerator * a.denominator, a.denominator * b.denominator);
  if (typeof a === 'number' && typeof b === 'number') return a + b;
  if (a === 0) return b;
  return b === 0 ? a : signOf(a) + signOf(b);
}

export function multiply(a: Real, b: Real): Real {
  if (typeof a === 'number' || typeof b === 'number') return signOf(a) * signOf(b);
  return fraction(a.numerator * b.numerator, a.denominator * b.denominator);
}

export function refuse(operator: string, type: Type): never {
  return fail(`The operator ${operator} does not apply to a value of type ${type.shortName}.`);
}
