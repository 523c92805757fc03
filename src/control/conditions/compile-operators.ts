// Compiles C's operators to bytecode, in which every integer is held extended to 64 bits, and every float as a double.
import { INT, integerType, UNSIGNED_LONG } from '../../symtab/types/builtin-types';
import type { BaseType } from '../../symtab/types/type';
import { apply, type Code, constant, load, narrow, not, Operation } from '../../target/conditions/bytecode';
import { type Operand, cannotCompile } from './compile-variable';

interface Integer {
  /** After the integer promotions. */
  readonly type: BaseType;
  readonly code: Code;
}

/** For signed operands, and for unsigned ones. */
const ARITHMETIC: Record<string, [Operation, Operation] | undefined> = {
  '+': [Operation.add, Operation.add],
  '-': [Operation.subtract, Operation.subtract],
  '*': [Operation.multiply, Operation.multiply],
  '/': [Operation.divide, Operation.divideUnsigned],
  '%': [Operation.remainder, Operation.remainderUnsigned],
  '&': [Operation.and, Operation.and],
  '|': [Operation.or, Operation.or],
  '^': [Operation.xor, Operation.xor],
  '<<': [Operation.shiftLeft, Operation.shiftLeft],
  '>>': [Operation.shiftRight, Operation.shiftRightUnsigned],
};

export function truthValue(code: Code): Operand {
  return { gives: 'value', type: INT, code };
}

/** Code that leaves 0 or 1. */
export function truthOf(operand: Operand): Code {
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
  const code = narrow(
    offset ? apply(Operation.shiftRightUnsigned, raw, constant(BigInt(offset))) : raw,
    size,
    isSigned,
  );
  if (type.kind === 'pointer') return { code, type: UNSIGNED_LONG };
  return { code, type: size < 32 ? INT : (integerType(size / 8, isSigned) ?? cannotCompile()) };
}

/** Undefined if the operator is no comparison. */
export function compare(operator: string, left: Operand, right: Operand): Operand | undefined {
  if (!/^([=!<>]=|[<>])$/.test(operator)) return undefined;
  const width = Math.max(floatSize(left), floatSize(right));
  const [a, b, type] = width ? [doubleOf(left, width), doubleOf(right, width)] : balanced(left, right);
  if (operator === '==' || operator === '!=') {
    const equal = apply(width ? Operation.doubleEqual : Operation.equal, a, b);
    return truthValue(operator === '==' ? equal : not(equal));
  }
  const [low, high] = operator.startsWith('<') ? [a, b] : [b, a];
  const isStrict = operator.length === 1;
  if (!type) return truthValue(apply(isStrict ? Operation.doubleLess : Operation.doubleAtMost, low, high));
  const less = type.isSigned ? Operation.less : Operation.lessUnsigned;
  return truthValue(isStrict ? apply(less, low, high) : not(apply(less, high, low)));
}

export function arithmetic(operator: string, left: Operand, right: Operand): Operand {
  const [signed, unsigned] = ARITHMETIC[operator] ?? cannotCompile();
  if (left.type.resolved.kind !== 'base' || right.type.resolved.kind !== 'base') cannotCompile();
  const [a, b, type] = operator === '<<' || operator === '>>' ? shifted(left, right) : balanced(left, right);
  return { gives: 'value', type, code: apply(type.isSigned ? signed : unsigned, a, b) };
}

/** The usual arithmetic conversions. */
function balanced(left: Operand, right: Operand): [Code, Code, BaseType] {
  const [a, b] = [integerOf(left), integerOf(right)];
  const isLeftsType = a.type.size === b.type.size ? !a.type.isSigned : a.type.size > b.type.size;
  const { type } = isLeftsType ? a : b;
  return [narrow(a.code, type.size * 8, type.isSigned), narrow(b.code, type.size * 8, type.isSigned), type];
}

/** The evaluator refuses a count that is too large, so only a constant count that is in range is compiled. */
function shifted(left: Operand, right: Operand): [Code, Code, BaseType] {
  const { code, type } = integerOf(left);
  const count = (right.gives === 'value' && !floatSize(right) ? right.known?.toBigInt() : undefined) ?? cannotCompile();
  return count >= 0n && count < type.size * 8 ? [code, constant(count), type] : cannotCompile();
}

function floatSize({ type: { resolved } }: Operand): number {
  return resolved.kind === 'base' && resolved.encoding === 'float' ? resolved.size : 0;
}

/** `width` is the size of the type that the comparison is made in. */
function doubleOf(operand: Operand, width: number): Code {
  const size = floatSize(operand);
  if (width !== 4 && width !== 8) cannotCompile();
  if (operand.gives === 'value' && operand.known) {
    const number = operand.known.toNumber();
    const bytes = Buffer.alloc(8);
    bytes.writeDoubleLE(width === 4 ? Math.fround(number) : number);
    return size || Number.isSafeInteger(number) ? constant(bytes.readBigUInt64LE()) : cannotCompile();
  }
  const bits = operand.gives === 'address' ? load(operand.code, size) : operand.code;
  if (size === 8) return bits;
  return size === 4 ? apply(Operation.widenFloat, bits) : cannotCompile();
}
