// Compiles C's operators. In the tree every integer is extended to 64 bits, and floats are computed as doubles.
import type { Condition, Operator } from '../../arch/condition';
import { DOUBLE, FLOAT, INT, integerType, UNSIGNED_LONG } from '../../symtab/types/builtin-types';
import type { BaseType } from '../../symtab/types/type';
import { apply, constant, convert, doubleConstant, fits, load, narrow, not } from '../../target/conditions/tree';
import { type Operand, cannotCompile } from './operand';

interface Integer {
  /** After the integer promotions. */
  readonly type: BaseType;
  readonly code: Condition;
}

/** For signed operands, and for unsigned ones. */
export const ARITHMETIC: Record<string, [Operator, Operator] | undefined> = {
  '+': ['add', 'add'],
  '-': ['subtract', 'subtract'],
  '*': ['multiply', 'multiply'],
  '/': ['divide', 'divideUnsigned'],
  '%': ['remainder', 'remainderUnsigned'],
  '&': ['and', 'and'],
  '|': ['or', 'or'],
  '^': ['xor', 'xor'],
  '<<': ['shiftLeft', 'shiftLeft'],
  '>>': ['shiftRight', 'shiftRightUnsigned'],
};

const ON_DOUBLES: Record<string, Operator | undefined> = {
  '+': 'doubleAdd',
  '-': 'doubleSubtract',
  '*': 'doubleMultiply',
  '/': 'doubleDivide',
};

/** A double holds every integer of this many bits exactly. */
const EXACT_BITS = 53;

export function isComparison(operator: string): boolean {
  return /^([=!<>]=|[<>])$/.test(operator);
}

export function truthValue(code: Condition): Operand {
  return { gives: 'value', type: INT, code };
}

/** A tree that gives 0 or 1. */
export function truthOf(operand: Operand): Condition {
  if (floatSize(operand)) return not(apply('doubleEqual', doubleOf(operand, floatSize(operand)), constant(0)));
  return not(not(integerOf(operand).code));
}

export function integerOf(operand: Operand): Integer {
  const type = operand.type.resolved;
  const isInteger = type.kind === 'enum' || (type.kind === 'base' && type.isInteger);
  if (type.kind !== 'pointer' && !(isInteger && type.size <= 8)) return cannotCompile();
  const isSigned = type.kind !== 'pointer' && type.isSigned;
  const { offset, size } = (operand.gives === 'address' ? operand.bits : undefined) ?? {
    offset: 0,
    size: type.size * 8,
  };
  if (offset + size > 64 || (size > 32 && size < 64)) cannotCompile();
  const raw = operand.gives === 'address' ? load(operand.code, Math.ceil((offset + size) / 8)) : operand.code;
  const code = narrow(offset ? apply('shiftRightUnsigned', raw, constant(offset)) : raw, size, isSigned);
  if (type.kind === 'pointer') return { code, type: UNSIGNED_LONG };
  return { code, type: size < 32 ? INT : (integerType(size / 8, isSigned) ?? cannotCompile()) };
}

export function compare(operator: string, left: Operand, right: Operand): Operand {
  const width = Math.max(floatSize(left), floatSize(right));
  const [a, b, type] = width ? [doubleOf(left, width), doubleOf(right, width)] : balanced(left, right);
  if (operator === '==' || operator === '!=') {
    const equal = apply(width ? 'doubleEqual' : 'equal', a, b);
    return truthValue(operator === '==' ? equal : not(equal));
  }
  const [low, high] = operator.startsWith('<') ? [a, b] : [b, a];
  const isStrict = operator.length === 1;
  if (!type) return truthValue(apply(isStrict ? 'doubleLess' : 'doubleAtMost', low, high));
  const less = type.isSigned ? 'less' : 'lessUnsigned';
  return truthValue(isStrict ? apply(less, low, high) : not(apply(less, high, low)));
}

export function arithmetic(operator: string, left: Operand, right: Operand): Operand {
  if (left.type.resolved.kind !== 'base' || right.type.resolved.kind !== 'base') cannotCompile();
  const width = Math.max(floatSize(left), floatSize(right));
  // A double has more than twice the digits of a float, so rounding its result again gives the float's own.
  if (width)
    return floatValue(
      apply(ON_DOUBLES[operator] ?? cannotCompile(), doubleOf(left, width), doubleOf(right, width)),
      width,
    );
  const [signed, unsigned] = ARITHMETIC[operator] ?? cannotCompile();
  const [a, b, type] = operator === '<<' || operator === '>>' ? shifted(left, right) : balanced(left, right);
  return { gives: 'value', type, code: apply(type.isSigned ? signed : unsigned, a, b) };
}

/** Unary `-` and `~`. */
export function invert(operator: '-' | '~', operand: Operand): Operand {
  if (operand.type.resolved.kind !== 'base') cannotCompile();
  const size = floatSize(operand);
  if (size && operator === '-') return floatValue(apply('xor', doubleOf(operand, size), doubleConstant(-0)), size);
  const { code, type } = integerOf(operand);
  return { gives: 'value', type, code: apply('subtract', constant(operator === '-' ? 0 : -1), code) };
}

/** A conversion to a number. A float that the integer type cannot hold leaves the hit undecided. */
export function cast(operand: Operand, type: BaseType): Operand {
  if (type.encoding === 'float') return { ...floatValue(doubleOf(operand, type.size), type.size), type };
  if (!type.isInteger || type.encoding === 'boolean' || type.size > 8) cannotCompile();
  const [size, bits] = [floatSize(operand), type.size * 8];
  if (!size) return { gives: 'value', type, code: narrow(integerOf(operand).code, bits, type.isSigned) };
  const whole = convert('doubleToInteger', doubleOf(operand, size));
  return { gives: 'value', type, code: fits(whole, type.isSigned ? bits : Math.min(bits, 63), type.isSigned) };
}

/** The usual arithmetic conversions. */
function balanced(left: Operand, right: Operand): [Condition, Condition, BaseType] {
  const [a, b] = [integerOf(left), integerOf(right)];
  const isLeftsType = a.type.size === b.type.size ? !a.type.isSigned : a.type.size > b.type.size;
  const { type } = isLeftsType ? a : b;
  return [narrow(a.code, type.size * 8, type.isSigned), narrow(b.code, type.size * 8, type.isSigned), type];
}

/** The evaluator refuses a count that is too large, so only a constant count that is in range is compiled. */
function shifted(left: Operand, right: Operand): [Condition, Condition, BaseType] {
  const { code, type } = integerOf(left);
  const count = (right.gives === 'value' ? right.known?.toBigInt() : undefined) ?? cannotCompile();
  return count >= 0n && count < type.size * 8 ? [code, constant(count), type] : cannotCompile();
}

/** The size of a floating-point operand, and 0 for any other. */
export function floatSize({ type: { resolved } }: Operand): number {
  return resolved.kind === 'base' && resolved.encoding === 'float' ? resolved.size : 0;
}

/** A double, rounded to a floating-point type of `size` bytes. */
function floatValue(double: Condition, size: number): Operand {
  if (size === 8) return { gives: 'value', type: DOUBLE, code: double };
  return { gives: 'value', type: FLOAT, code: convert('doubleToFloat', double) };
}

/** The operand as a double, once it has been converted to the floating-point type of `width` bytes. */
function doubleOf(operand: Operand, width: number): Condition {
  const size = floatSize(operand);
  if (width !== 4 && width !== 8) cannotCompile();
  if (size) {
    const bits = operand.gives === 'address' ? load(operand.code, size) : operand.code;
    if (size === 8) return bits;
    return size === 4 ? convert('floatToDouble', bits) : cannotCompile();
  }
  if (operand.type.resolved.kind === 'pointer') cannotCompile();
  const { code, type } = integerOf(operand);
  // The tree converts only signed integers. On the way to a float, the double must be exact to avoid rounding twice.
  if (width === 8) return convert('integerToDouble', type.isSigned ? code : fits(code, 63, false));
  const exact = convert('integerToDouble', fits(code, EXACT_BITS, type.isSigned));
  return convert('floatToDouble', convert('doubleToFloat', exact));
}
