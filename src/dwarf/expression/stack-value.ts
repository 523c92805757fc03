// The values on a DWARF expression's stack, and their arithmetic (DWARF 5 §2.5.1.4).
import { fromInteger, toUnsigned } from '../../support/bytes';
import { DebuggerError } from '../../support/errors';
import { At, Encoding, Op } from '../constants';
import type { Die } from '../info';

export interface StackType {
  readonly size: number;
  readonly kind: 'generic' | 'signed' | 'unsigned' | 'float';
}

export interface StackValue {
  /** The representation, as an unsigned number. */
  readonly bits: bigint;
  readonly type: StackType;
}

/** The compiler kept too little to work a value out. */
export class OptimizedOut extends DebuggerError {
  constructor() {
    super('The value has been optimized out.');
  }
}

export const GENERIC: StackType = { size: 8, kind: 'generic' };

export function stackTypeOf(die: Die): StackType {
  const encoding: Encoding | undefined = die.number(At.encoding);
  const size = die.number(At.byte_size) ?? Math.ceil((die.number(At.bit_size) ?? 64) / 8);
  if (size > 64) die.fail('a base type is too large for an expression');
  if (encoding === Encoding.float) return { size, kind: 'float' };
  const isSigned = encoding === Encoding.signed || encoding === Encoding.signed_char;
  return { size, kind: isSigned ? 'signed' : 'unsigned' };
}

export function stackValue(value: bigint | number, type = GENERIC): StackValue {
  if (type.kind !== 'float') {
    if (typeof value === 'number' && !Number.isFinite(value)) throw new OptimizedOut();
    return { bits: BigInt.asUintN(type.size * 8, typeof value === 'number' ? BigInt(Math.trunc(value)) : value), type };
  }
  const bytes = Buffer.alloc(floatSize(type));
  if (bytes.length === 4) bytes.writeFloatLE(Number(value));
  else bytes.writeDoubleLE(Number(value));
  return { bits: toUnsigned(bytes), type };
}

/** The number that a value stands for. The generic type has no sign of its own: most operations take it as signed. */
export function numberOf({ bits, type }: StackValue): bigint | number {
  if (type.kind !== 'float') return type.kind === 'unsigned' ? bits : BigInt.asIntN(type.size * 8, bits);
  const bytes = fromInteger(bits, floatSize(type));
  return bytes.length === 4 ? bytes.readFloatLE() : bytes.readDoubleLE();
}

/** Wider floats cannot be computed exactly here, and no value is better than a rounded one. */
function floatSize({ size }: StackType): number {
  if (size !== 4 && size !== 8) throw new OptimizedOut();
  return size;
}

export function unary(op: Op.abs | Op.neg | Op.not, operand: StackValue): StackValue {
  const value = numberOf(operand);
  if (op === Op.not) return stackValue(~operand.bits, operand.type);
  return stackValue(op === Op.neg || value < 0 ? -value : value, operand.type);
}

export function binary(op: Op, left: StackValue, right: StackValue): StackValue {
  const [a, b] = [numberOf(left), numberOf(right)];
  switch (op) {
    case Op.eq:
      return stackValue(Number(a === b));
    case Op.ne:
      return stackValue(Number(a !== b));
    case Op.lt:
      return stackValue(Number(a < b));
    case Op.le:
      return stackValue(Number(a <= b));
    case Op.gt:
      return stackValue(Number(a > b));
    case Op.ge:
      return stackValue(Number(a >= b));
  }
  const isFloat = typeof a === 'number' || typeof b === 'number';
  return stackValue(isFloat ? floatResult(op, Number(a), Number(b)) : integerResult(op, a, b, left, right), left.type);
}

function floatResult(op: Op, a: number, b: number): number {
  switch (op) {
    case Op.plus:
      return a + b;
    case Op.minus:
      return a - b;
    case Op.mul:
      return a * b;
    case Op.div:
      return a / b;
    default:
      throw new OptimizedOut();
  }
}

function integerResult(op: Op, a: bigint, b: bigint, left: StackValue, right: StackValue): bigint {
  if ((op === Op.div || op === Op.mod) && b === 0n) throw new OptimizedOut();
  const shift = right.bits < 512n ? right.bits : 512n;
  switch (op) {
    case Op.plus:
      return a + b;
    case Op.minus:
      return a - b;
    case Op.mul:
      return a * b;
    case Op.div:
      return a / b;
    case Op.mod:
      return left.type.kind === 'generic' ? left.bits % right.bits : a % b;
    case Op.and:
      return a & b;
    case Op.or:
      return a | b;
    case Op.xor:
      return a ^ b;
    case Op.shl:
      return a << shift;
    case Op.shr:
      return left.bits >> shift;
    default:
      return BigInt.asIntN(left.type.size * 8, left.bits) >> shift;
  }
}
