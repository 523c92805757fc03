// The code for a pad (helper/filters.h): one instruction made to run at another address, and to go on as if it had not.
import type { Address } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { decodeAt, displacementOffset, type Instruction, LONGEST_INSTRUCTION } from './instructions';
import { plainInstruction } from './plain-instruction';
import type { Memory } from '../../support/memory';

const JUMP_SIZE = 14;
/** What leaves its own address behind, or has no form that reaches far. */
const UNMOVABLE = /^(syscall|sysenter|int|xbegin|loop|j[er]cxz|invalid|ud|f)/;

/** Undefined for an instruction that must run in its own place. Only the first instruction of a pad may fault. */
export function padCode(memory: Memory, pc: Address, pad: Address): Buffer | undefined {
  const plain = plainInstruction(memory.readMemory(pc, LONGEST_INSTRUCTION));
  if (plain) return Buffer.concat([plain, jumpTo(pc + BigInt(plain.length))]);
  const instruction = decodeAt(memory, pc);
  return instruction && relocate(instruction, pad);
}

function relocate(instruction: Instruction, pad: Address): Buffer | undefined {
  const { bytes, flow, mnemonic, next, repeats, target, operandAddress } = instruction;
  if (UNMOVABLE.test(mnemonic) || repeats || flow === 'indirect-call' || flow === 'halt') return undefined;
  if (target !== undefined) {
    if (flow === 'jump') return jumpTo(target);
    // `push [rip + 14]`, which takes the return address from after the jump.
    if (flow === 'call')
      return Buffer.concat([
        Buffer.of(0xff, 0x35),
        fromInteger(BigInt(JUMP_SIZE), 4),
        jumpTo(target),
        fromInteger(next, 8),
      ]);
    // The short form of the same branch, over the jump that falls through. Both forms end their opcode with the condition.
    const opcode = bytes[bytes.length - (bytes.length >= 6 ? 5 : 2)];
    return Buffer.concat([Buffer.of(0x70 | (opcode & 0xf), JUMP_SIZE), jumpTo(next), jumpTo(target)]);
  }
  const moved = Buffer.from(bytes);
  if (operandAddress !== undefined) {
    const distance = operandAddress - (pad + BigInt(bytes.length));
    if (BigInt.asIntN(32, distance) !== distance) return undefined;
    moved.writeInt32LE(Number(distance), displacementOffset(instruction));
  }
  return Buffer.concat([moved, jumpTo(next)]);
}

/** `jmp [rip]`, and the address. */
function jumpTo(address: Address): Buffer {
  return Buffer.concat([Buffer.of(0xff, 0x25, 0, 0, 0, 0), fromInteger(address, 8)]);
}
