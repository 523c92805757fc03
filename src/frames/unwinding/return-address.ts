// Telling an address that a call has left from one that was written on the stack by other means.
import type { Branch } from '../../arch/instruction-set';
import { type Address, type FileAddress, inRange } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import { branchesOf, startsFunctionAt } from '../../symtab/lines/machine-code';
import type { Objfile } from '../../symtab/objfile';
import type { Program } from '../../symtab/program';
import { isInPlt } from '../../target/linker/call-slots';
import type { PhysicalFrame } from '../physical-frame';

const withinFunction = new WeakMap<Objfile, Map<FileAddress, boolean>>();

/**
 * Whether no call has left this return address. `makecontext` and fiber libraries write one at the top of a new stack,
 * for the first function to return to, and so does an overflowing buffer. The stack has no caller beyond such an address.
 */
export function isPlanted(callee: PhysicalFrame, address: Address): boolean {
  const { program, target } = callee;
  const { unwinder } = callee.architecture;
  const objfile = program.objfileForPc(address);
  if (objfile && isWithinFunction(objfile, objfile.module.toFileAddress(address))) return false;
  // A core file may lack the code, which then proves nothing.
  if (target.readMemory(address - 1n, 1).length === 0) return false;
  if (unwinder.isSignalReturn(target, address)) return false;
  // A function may start right after a call that never returns, with which the function before it ends.
  return (
    !unwinder.followsCall(target, address) || (startsFunction(program, address) && callsElsewhere(callee, address))
  );
}

/** Whether the call before `address` cannot have led to the callee: it is of another function, which has no tail call. */
function callsElsewhere({ program, target, lookupPc }: PhysicalFrame, address: Address): boolean {
  const called = target.architecture.unwinder.calledBefore(target, address);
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

/** Whether an address is past the start of a function. This is the usual case, and settles it without reading code. */
function isWithinFunction(objfile: Objfile, address: FileAddress): boolean {
  const known = cached(withinFunction, objfile, () => new Map<FileAddress, boolean>());
  return cached(known, address, () => (attempt(() => objfile.frameEntryAt(address))?.start ?? address) < address);
}
