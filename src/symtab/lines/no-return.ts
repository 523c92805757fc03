// Recognising calls that never return, such as a panic. The code after such a call is not its successor, but only lies
// next to it.
import type { Branch } from '../../arch/instruction-set';
import { slotTargetsOf } from '../../target/linker/relocations';
import { type FileAddress, inRange } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import { callSlotsOf, isInPlt } from '../../target/linker/call-slots';
import { branchesOf } from './machine-code';
import type { Objfile } from '../objfile';

/**
 * The functions of the C and C++ runtimes that never return. They are known by name, because their code is in another
 * file.
 */
const IMPORTED =
  /^(abort|_?exit|(sig|_)?longjmp|_Unwind_Resume|__cxa_(re)?throw|__(assert|stack_chk)_fail|_ZSt\d+__throw_.*)$/;
const LONGEST_STUB = 16;

const slotTargets = new WeakMap<Objfile, Map<FileAddress, FileAddress>>();
const verdicts = new WeakMap<Objfile, Map<FileAddress, boolean>>();

/** Whether a call never returns. False where that is not certain. */
export function neverReturns(objfile: Objfile, { slot, target }: Branch): boolean {
  const { module } = objfile;
  if (slot !== undefined) {
    const own = cached(slotTargets, objfile, () => new Map(attempt(() => slotTargetsOf(module.elf)))).get(slot);
    return own === undefined ? IMPORTED.test(callSlotsOf(module).get(slot) ?? '') : hasNoExit(objfile, own);
  }
  if (target === undefined) return false;
  if (!isInPlt(module, module.toAddress(target))) return hasNoExit(objfile, target);
  const jump = branchesOf(objfile, { start: target, end: target + LONGEST_STUB }).at(0);
  return jump?.slot !== undefined && neverReturns(objfile, jump);
}

function hasNoExit(objfile: Objfile, entry: FileAddress): boolean {
  const known = cached(verdicts, objfile, () => new Map<FileAddress, boolean>());
  return cached(known, entry, () => {
    const extent = attempt(() => objfile.frameEntryAt(entry));
    const branches = extent ? branchesOf(objfile, extent) : [];
    const mayLeave = ({ flow, target }: Branch): boolean =>
      flow === 'jump' || flow === 'branch' ? !inRange(extent!, target!) : flow === 'return' || flow === 'indirect-jump';
    return branches.length > 0 && !branches.some(mayLeave);
  });
}
