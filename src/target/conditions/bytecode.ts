// Encodes a condition tree as the bytecode that ../helper/breakpoints/bytecode.c runs on a stack of 64-bit numbers.
// The code of each node leaves one number on the stack.
import { type Condition, CONVERSIONS, OPERATORS } from '../../arch/condition';
import { GENERAL_SET } from '../../arch/registers';
import { fromInteger } from '../../support/bytes';

/** The instructions, numbered as `enum operation` in ../helper/io/protocol.h numbers them. */
// prettier-ignore
const enum Operation {
  constant, register, floatRegister, undecided, jump, jumpIfZero, compareMemory,
  load, signExtend, zeroExtend, fitsSigned, fitsUnsigned, compareBytes, firstConversion,
}
const FIRST_OPERATOR = Operation.firstConversion + CONVERSIONS.length;

export function toBytecode(node: Condition): Buffer {
  switch (node.kind) {
    case 'constant':
      return Buffer.concat([Buffer.of(Operation.constant), fromInteger(node.value, 8)]);
    case 'register': {
      const { set, offset } = node.register;
      return Buffer.of(set === GENERAL_SET ? Operation.register : Operation.floatRegister, offset / 8);
    }
    case 'undecided':
      return Buffer.of(Operation.undecided);
    case 'load':
      return after([node.address], Operation.load, node.size);
    case 'narrow':
      return after([node.operand], node.isSigned ? Operation.signExtend : Operation.zeroExtend, node.bits);
    case 'fits':
      return after([node.operand], node.isSigned ? Operation.fitsSigned : Operation.fitsUnsigned, node.bits);
    case 'convert':
      return after([node.operand], Operation.firstConversion + CONVERSIONS.indexOf(node.conversion));
    case 'apply':
      return after([node.left, node.right], FIRST_OPERATOR + OPERATORS.indexOf(node.operator));
    case 'compareBytes':
      return Buffer.concat([toBytecode(node.address), sized(Operation.compareBytes, node.bytes)]);
    case 'compareMemory':
      return after([node.left, node.right, node.length], Operation.compareMemory, Number(node.endsAtNull));
    case 'choose': {
      const no = toBytecode(node.no);
      const yes = Buffer.concat([toBytecode(node.yes), withLength(Operation.jump, no)]);
      return Buffer.concat([toBytecode(node.test), sized(Operation.jumpIfZero, yes), no]);
    }
  }
}

/** The code of the operands, and then one instruction. */
function after(operands: readonly Condition[], ...instruction: number[]): Buffer {
  return Buffer.concat([...operands.map(toBytecode), Buffer.from(instruction)]);
}

function withLength(operation: Operation, { length }: Buffer): Buffer {
  return Buffer.concat([Buffer.of(operation), fromInteger(BigInt(length), 4)]);
}

/** An instruction that is followed by the bytes that it compares, or may jump over. */
function sized(operation: Operation, bytes: Buffer): Buffer {
  return Buffer.concat([withLength(operation, bytes), bytes]);
}
