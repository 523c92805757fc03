// Exact numbers, which is how floating-point values of every format are computed with.

/** An exact number. Zeros, which have a sign, and infinities and NaN are kept as JavaScript numbers. */
export type Real = Fraction | number;

export interface Fraction {
  readonly numerator: bigint;
  /** Positive. */
  readonly denominator: bigint;
}

export function fraction(numerator: bigint, denominator = 1n): Real {
  if (numerator === 0n) return 0;
  return denominator < 0n ? { numerator: -numerator, denominator: -denominator } : { numerator, denominator };
}

/** The whole number that is nearest to a positive fraction, ties to even. */
export function rounded({ numerator, denominator }: Fraction): bigint {
  const [whole, twiceTheRest] = [numerator / denominator, 2n * (numerator % denominator)];
  return twiceTheRest > denominator || (twiceTheRest === denominator && whole & 1n) ? whole + 1n : whole;
}
