// The condition tree: a breakpoint's condition with the rules of its language worked out, so that only arithmetic on
// 64-bit words is left. `control/conditions` builds it. It becomes bytecode for the helper, or machine code.
//
// Evaluating a tree gives a word, or leaves the hit undecided: after a load from a bad address, a division by zero or a
// failed `fits`. The engine then evaluates the source text, and can say what is wrong.
import type { RegisterInfo } from './registers';

export type Condition =
  | { readonly kind: 'constant'; readonly value: bigint }
  /** The lowest word of a general or a floating-point register. */
  | { readonly kind: 'register'; readonly register: RegisterInfo }
  /** One to eight bytes, extended with zeros. */
  | { readonly kind: 'load'; readonly address: Condition; readonly size: number }
  /** `narrow` keeps the low bits and extends them again. `fits` is undecided if that would change the operand. */
  | { readonly kind: 'narrow' | 'fits'; readonly operand: Condition; readonly bits: number; readonly isSigned: boolean }
  | { readonly kind: 'convert'; readonly conversion: Conversion; readonly operand: Condition }
  | { readonly kind: 'apply'; readonly operator: Operator; readonly left: Condition; readonly right: Condition }
  /** Only the chosen branch is evaluated. */
  | { readonly kind: 'choose'; readonly test: Condition; readonly yes: Condition; readonly no: Condition }
  /** The first byte in memory that differs from `bytes`, minus its counterpart, or else 0. No later byte is needed. */
  | { readonly kind: 'compareBytes'; readonly address: Condition; readonly bytes: Buffer }
  /**
   * The same for two places in memory and `length` bytes. With `endsAtNull` it stops after a null, and is undecided if
   * there is none.
   */
  | {
      readonly kind: 'compareMemory';
      readonly left: Condition;
      readonly right: Condition;
      readonly length: Condition;
      readonly endsAtNull: boolean;
    }
  | { readonly kind: 'undecided' };

/** No `compareMemory` may be longer, since a signal makes the generated code start again. */
export const LONGEST_COMPARISON = 4095;

/**
 * A float or a double is held as its bits, and results are rounded to the nearest. `doubleToInteger` truncates, and is
 * undecided unless the magnitude is below 2^63.
 */
export const CONVERSIONS = ['floatToDouble', 'doubleToFloat', 'integerToDouble', 'doubleToInteger'] as const;
export type Conversion = (typeof CONVERSIONS)[number];

/** A comparison gives 0 or 1. A shift by 64 or more is undecided, and so is any division of -2^63 by -1. */
// prettier-ignore
export const OPERATORS = [
  'add', 'subtract', 'multiply', 'divide', 'divideUnsigned', 'remainder', 'remainderUnsigned', 'and', 'or', 'xor',
  'shiftLeft', 'shiftRight', 'shiftRightUnsigned', 'equal', 'less', 'lessUnsigned',
  'doubleEqual', 'doubleLess', 'doubleAtMost', 'doubleAdd', 'doubleSubtract', 'doubleMultiply', 'doubleDivide',
] as const;
export type Operator = (typeof OPERATORS)[number];
