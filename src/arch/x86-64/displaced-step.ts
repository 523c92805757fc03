// The code for a displaced step: an instruction that a trap covers is made to run at another address, and to go on
// as if it had run in its own place. The trap then never has to be taken out.
import type { Address } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { decodeAt, displacementOffset, LONGEST_INSTRUCTION, type X86Instruction } from './instructions';
import { plainInstruction } from './plain-instruction';
import type { Memory } from '../../support/memory';

const JUMP_SIZE = 14;
/** These record their own address somewhere, as system calls and x87 instructions do, or can only jump a short way. */
const UNMOVABLE = /^(syscall|sysenter|int|xbegin|loop|j[er]cxz|invalid|ud|f)/;

export function displace(memory: Memory, pc: Address, buffer: Address): Buffer | undefined {
  const plain = plainInstruction(memory.readMemory(pc, LONGEST_INSTRUCTION));
  if (plain) return Buffer.concat([plain, jumpTo(pc + BigInt(plain.length))]);
  const instruction = decodeAt(memory, pc);
  return instruction && relocate(instruction, buffer);
}

function relocate(instruction: X86Instruction, buffer: Address): Buffer | undefined {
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
    // A short branch with the same condition chooses between two far jumps. In both the short and the near form, the
    // condition is the low four bits of the byte before the offset.
    const opcode = bytes[bytes.length - (bytes.length >= 6 ? 5 : 2)];
    return Buffer.concat([Buffer.of(0x70 | (opcode & 0xf), JUMP_SIZE), jumpTo(next), jumpTo(target)]);
  }
  const moved = Buffer.from(bytes);
  if (operandAddress !== undefined) {
    const distance = operandAddress - (buffer + BigInt(bytes.length));
    if (BigInt.asIntN(32, distance) !== distance) return undefined;
    moved.writeInt32LE(Number(distance), displacementOffset(instruction));
  }
  return Buffer.concat([moved, jumpTo(next)]);
}

/** `jmp [rip]`, and the address. */
function jumpTo(address: Address): Buffer {
  return Buffer.concat([Buffer.of(0xff, 0x25, 0, 0, 0, 0), fromInteger(address, 8)]);
}
