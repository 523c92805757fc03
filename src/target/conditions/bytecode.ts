// Builds the bytecode of a target-side condition, which ../helper/breakpoints/bytecode.c runs on a stack of 64-bit
// numbers. Each piece of code leaves one number on the stack.
import { GENERAL_SET, type RegisterInfo } from '../../arch/registers';
import { fromInteger } from '../../support/bytes';

/** The instructions, numbered as `enum operation` in ../helper/io/protocol.h numbers them. */
// prettier-ignore
export const enum Operation {
  constant, register, load, signExtend, zeroExtend, jump, jumpIfZero, widenFloat,
  add, subtract, multiply, divide, divideUnsigned, remainder, remainderUnsigned, and, or, xor,
  shiftLeft, shiftRight, shiftRightUnsigned, equal, less, lessUnsigned, doubleEqual, doubleLess, doubleAtMost,
}

export type Code = Buffer;

export function constant(value: bigint): Code {
  return Buffer.concat([Buffer.of(Operation.constant), fromInteger(value, 8)]);
}

/** Undefined for any but a general register. */
export function register(info: RegisterInfo | undefined): Code | undefined {
  return info?.set === GENERAL_SET ? Buffer.of(Operation.register, info.offset / 8) : undefined;
}

export function apply(operation: Operation, ...operands: Code[]): Code {
  return Buffer.concat([...operands, Buffer.of(operation)]);
}

export function plus(code: Code, amount: bigint | number): Code {
  return amount ? apply(Operation.add, code, constant(BigInt(amount))) : code;
}

export function load(address: Code, size: number): Code {
  return Buffer.concat([address, Buffer.of(Operation.load, size)]);
}

/** Keeps the low bits, as a conversion to an integer type of that width does. */
export function narrow(code: Code, bits: number, isSigned: boolean): Code {
  return bits >= 64
    ? code
    : Buffer.concat([code, Buffer.of(isSigned ? Operation.signExtend : Operation.zeroExtend, bits)]);
}

export function not(code: Code): Code {
  return apply(Operation.equal, code, constant(0n));
}

/** Runs only the branch that is chosen. */
export function choose(test: Code, then: Code, otherwise: Code): Code {
  const jump = (operation: Operation, distance: number): Code =>
    Buffer.concat([Buffer.of(operation), fromInteger(BigInt(distance), 4)]);
  const overOtherwise = jump(Operation.jump, otherwise.length);
  return Buffer.concat([
    test,
    jump(Operation.jumpIfZero, then.length + overOtherwise.length),
    then,
    overOtherwise,
    otherwise,
  ]);
}
