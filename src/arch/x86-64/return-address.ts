// What the code around a return address shows. These read a few bytes, and do not load the disassembler.
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { type Memory, readWord } from '../../support/memory';
import { slotOfStub } from './linking';

/** `mov $15, %rax; syscall`: the call of `rt_sigreturn` that a signal handler returns to. */
const SIGNAL_RETURN = Buffer.from('48c7c00f0000000f05', 'hex');
const DIRECT_CALL = 0xe8;
const DIRECT_CALL_LENGTH = 5;
/** From the opcode on, for each kind of operand. */
const INDIRECT_CALL_LENGTHS = [2, 3, 4, 6, 7];

export function isSignalReturn(memory: Memory, address: Address): boolean {
  return memory.readMemory(address, SIGNAL_RETURN.length).equals(SIGNAL_RETURN);
}

export function followsCall(memory: Memory, address: Address): boolean {
  // Each length is read by itself, because generated code may have its call at the very start of a mapping.
  const last = (length: number): Buffer => memory.readMemory(address - BigInt(length), length);
  const isIndirectCall = ([opcode, operand]: Buffer): boolean => opcode === 0xff && (operand & 0x38) === 0x10;
  return (
    last(DIRECT_CALL_LENGTH)[0] === DIRECT_CALL || INDIRECT_CALL_LENGTHS.some((length) => isIndirectCall(last(length)))
  );
}

export function calledBefore(memory: Memory, address: Address): Address | undefined {
  const call = memory.readMemory(address - BigInt(DIRECT_CALL_LENGTH), DIRECT_CALL_LENGTH);
  if (call.length < DIRECT_CALL_LENGTH || call[0] !== DIRECT_CALL) return undefined;
  const called = address + BigInt(call.readInt32LE(1));
  const slot = slotOfStub(memory, called);
  return slot === undefined ? called : attempt(() => readWord(memory, slot));
}
