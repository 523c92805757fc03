// Builds the nodes of a condition tree, which ../../arch/condition.ts describes.
import { type Condition, type Conversion, LONGEST_COMPARISON, type Operator } from '../../arch/condition';
import { FLOATING_POINT_SET, GENERAL_SET, type RegisterInfo } from '../../arch/registers';
import { wrap64 } from '../../support/address';

export const UNDECIDED: Condition = { kind: 'undecided' };

export function constant(value: bigint | number): Condition {
  return { kind: 'constant', value: wrap64(BigInt(value)) };
}

export function doubleConstant(value: number): Condition {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleLE(value);
  return constant(bytes.readBigUInt64LE());
}

/** Undefined for a register that a back end cannot read. */
export function register(info: RegisterInfo | undefined): Condition | undefined {
  const isReadable = info?.set === GENERAL_SET || (info?.set === FLOATING_POINT_SET && info.holds === 'vector');
  return isReadable ? { kind: 'register', register: info } : undefined;
}

export function load(address: Condition, size: number): Condition {
  return { kind: 'load', address, size };
}

/** Keeps the low bits, as a conversion to an integer type of that width does. */
export function narrow(operand: Condition, bits: number, isSigned: boolean): Condition {
  if (bits >= 64) return operand;
  if (operand.kind === 'constant')
    return constant(isSigned ? BigInt.asIntN(bits, operand.value) : BigInt.asUintN(bits, operand.value));
  const isNarrow = operand.kind === 'narrow' && operand.bits <= bits && operand.isSigned === isSigned;
  return isNarrow ? operand : { kind: 'narrow', operand, bits, isSigned };
}

/** The operand, if an integer type of that width can hold it. Otherwise the hit is undecided. */
export function fits(operand: Condition, bits: number, isSigned: boolean): Condition {
  return bits >= 64 ? operand : { kind: 'fits', operand, bits, isSigned };
}

export function convert(conversion: Conversion, operand: Condition): Condition {
  return { kind: 'convert', conversion, operand };
}

export function apply(operator: Operator, left: Condition, right: Condition): Condition {
  return { kind: 'apply', operator, left, right };
}

export function plus(operand: Condition, amount: bigint | number): Condition {
  if (!amount) return operand;
  if (operand.kind === 'constant') return constant(operand.value + BigInt(amount));
  if (operand.kind === 'apply' && operand.operator === 'add' && operand.right.kind === 'constant')
    return plus(operand.left, operand.right.value + BigInt(amount));
  return apply('add', operand, constant(amount));
}

export function not(operand: Condition): Condition {
  return apply('equal', operand, constant(0));
}

export function choose(test: Condition, yes: Condition, no: Condition): Condition {
  return { kind: 'choose', test, yes, no };
}

export function compareBytes(address: Condition, bytes: Buffer): Condition {
  return { kind: 'compareBytes', address, bytes };
}

/** Without a `length`, it compares strings that end with a null. One that is too long leaves the hit undecided. */
export function compareMemory(left: Condition, right: Condition, length?: Condition): Condition {
  const bounded = length ? fits(length, Math.log2(LONGEST_COMPARISON + 1), false) : constant(LONGEST_COMPARISON);
  return { kind: 'compareMemory', left, right, length: bounded, endsAtNull: !length };
}
