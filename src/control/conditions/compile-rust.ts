// Compiles Rust's operators: nothing is promoted, and a result that overflows is left to the evaluator to report.
import { limitsOf } from '../../expression/arithmetic';
import { isNumeral } from '../../expression/rust/operators';
import { wrap64 } from '../../support/address';
import type { BaseType } from '../../symtab/types/type';
import { isSameType } from '../../symtab/types/type-relations';
import { apply, fits } from '../../target/conditions/tree';
import type { Value } from '../../values/value';
import { ARITHMETIC, arithmetic, compare, floatSize, integerOf, isComparison } from './compile-operators';
import { cannotCompile, knownOperand, type Operand } from './operand';

/** Operands of at most this many bits cannot overflow a word. */
const SAFE_BITS: Record<string, number | undefined> = { '+': 62, '-': 62, '*': 31 };

/** A literal with no suffix, in the type of the other operand. */
export function adopt(literal: Value, other: Operand): Operand {
  const type = baseTypeOf(other);
  if (floatSize(other)) return knownOperand(literal.from(type, literal.toReal()));
  if (!isNumeral(type) || !baseTypeOf(literal).isInteger) cannotCompile();
  const [number, { least, most }] = [literal.toBigInt(), limitsOf(type)];
  return number >= least && number <= most ? knownOperand(literal.from(type, number)) : cannotCompile();
}

export function rustBinary(operator: string, left: Operand, right: Operand): Operand {
  const [type, other] = [baseTypeOf(left), baseTypeOf(right)];
  // C's conversions keep the values of two integers that are both signed, or both unsigned.
  const areAlike = isNumeral(type) && isNumeral(other) && type.isSigned === other.isSigned;
  const isSame = isSameType(type, other);
  if (isComparison(operator)) return areAlike || isSame ? compare(operator, left, right) : cannotCompile();
  if (!isSame) cannotCompile();
  if (floatSize(left)) return { ...arithmetic(operator, left, right), type };
  if (!isNumeral(type) || operator === '<<' || operator === '>>') cannotCompile();
  const { isSigned } = type;
  const [a, b] = [left, right].map((operand) => integerOf(operand).code);
  // The remainder overflows where the quotient does, which only a divisor of -1 can bring about.
  if (operator === '%' && isSigned && (b.kind !== 'constant' || b.value === wrap64(-1n))) cannotCompile();
  const safeBits = SAFE_BITS[operator] ?? 64;
  const chosen = (ARITHMETIC[operator] ?? cannotCompile())[isSigned ? 0 : 1];
  const result = apply(chosen, fits(a, safeBits, isSigned), fits(b, safeBits, isSigned));
  // An unsigned difference that is negative has its top bit set.
  const bits = operator === '-' && !isSigned ? Math.min(type.size * 8, 63) : type.size * 8;
  return { gives: 'value', type, code: fits(result, bits, isSigned) };
}

function baseTypeOf({ type: { resolved } }: Operand | Value): BaseType {
  return resolved.kind === 'base' ? resolved : cannotCompile();
}
