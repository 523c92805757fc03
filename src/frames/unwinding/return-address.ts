// Telling an address that a call has pushed from one that was written on the stack by other means.
import { type Address, type FileAddress, inRange } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import { branchesOf, startsFunctionAt } from '../../symtab/lines/machine-code';
import type { Objfile } from '../../symtab/objfile';
import type { Program } from '../../symtab/program';
import type { Branch } from '../../arch/x86-64/branches';
import { isInPlt, slotOfStub } from '../../target/linker/call-slots';
import { type Memory, readWord } from '../../target/target';
import type { MachineFrame } from '../physical-frame';

/** `mov $15, %rax; syscall`: the call of `rt_sigreturn` that a signal handler returns to. */
const SIGNAL_RETURN = Buffer.from('48c7c00f0000000f05', 'hex');

const withinFunction = new WeakMap<Objfile, Map<FileAddress, boolean>>();

export function isSignalReturn(memory: Memory, address: Address): boolean {
  return memory.readMemory(address, SIGNAL_RETURN.length).equals(SIGNAL_RETURN);
}

export function followsCall(memory: Memory, address: Address): boolean {
  // Generated code may have its call at the very start of a mapping.
  const last = (length: number): Buffer => memory.readMemory(address - BigInt(length), length);
  const isIndirectCall = ([opcode, operand]: Buffer): boolean => opcode === 0xff && (operand & 0x38) === 0x10;
  return last(5)[0] === 0xe8 || [2, 3, 4, 6, 7].some((length) => isIndirectCall(last(length)));
}

/**
 * Whether no call has left this return address. `makecontext` and fiber libraries write one at the top of a new stack,
 * for the first function to return to, and so does an overflowing buffer. What lies beyond it called nothing here.
 */
export function isPlanted(callee: MachineFrame, address: Address): boolean {
  const { program, target } = callee;
  const objfile = program.objfileForPc(address);
  if (objfile && isWithinFunction(objfile, objfile.module.toFileAddress(address))) return false;
  // A core file may lack the code, which then proves nothing.
  if (target.readMemory(address - 1n, 1).length === 0) return false;
  if (isSignalReturn(target, address)) return false;
  // A function may start right after a call that never returns, with which the function before it ends.
  return !followsCall(target, address) || (startsFunction(program, address) && callsElsewhere(callee, address));
}

/** Where the direct call went that ends at `address`, past any stub. */
export function calledBefore(memory: Memory, address: Address): Address | undefined {
  const call = memory.readMemory(address - 5n, 5);
  if (call.length < 5 || call[0] !== 0xe8) return undefined;
  const called = address + BigInt(call.readInt32LE(1));
  const slot = slotOfStub(memory, called);
  return slot === undefined ? called : attempt(() => readWord(memory, slot));
}

/** Whether the call before `address` is of another function than the callee's, and one that jumps to no other. */
function callsElsewhere({ program, target, lookupPc }: MachineFrame, address: Address): boolean {
  const called = calledBefore(target, address);
  const objfile = called === undefined ? undefined : program.objfileForPc(called);
  if (called === undefined || !objfile) return false;
  const { module } = objfile;
  const here = module.toFileAddress(lookupPc);
  // A slot that the dynamic linker has yet to fill leads back to the stubs, so the call has never been made.
  if (isInPlt(module, called)) return program.objfileForPc(lookupPc) === objfile && !isInPlt(module, lookupPc);
  const code = attempt(() => objfile.frameEntryAt(module.toFileAddress(called)));
  if (!code || inRange(code, here)) return false;
  const mayLeave = ({ flow, target: to }: Branch): boolean =>
    flow === 'indirect-jump' || (flow !== 'call' && to !== undefined && !inRange(code, to));
  return !branchesOf(objfile, code).some(mayLeave);
}

function startsFunction(program: Program, address: Address): boolean {
  const objfile = program.objfileForPc(address);
  return objfile !== undefined && startsFunctionAt(objfile, objfile.module.toFileAddress(address));
}

/** The usual case, in which no code has to be read. */
function isWithinFunction(objfile: Objfile, address: FileAddress): boolean {
  const known = cached(withinFunction, objfile, () => new Map<FileAddress, boolean>());
  return cached(known, address, () => (attempt(() => objfile.frameEntryAt(address))?.start ?? address) < address);
}
