// The code between a call and its function: PLT entries, the dynamic linker's lazy binding, and C++ thunks.
import type { ElfSymbol } from '../../elf/symbols';
import type { PhysicalFrame } from '../../frames/physical-frame';
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import type { Objfile } from '../../symtab/objfile';
import { callSlotsOf, isInPlt, slotOfStub } from '../../target/linker/call-slots';
import { leaveTo, type ReturnPoint, returnPointAtEntry } from './leave';
import { ONE_INSTRUCTION, type Plan } from './plan';

const MOST_INSTRUCTIONS = 1000;

/** Every definition that the dynamic linker may bind a PLT entry to. Knowing them saves stepping through the linker. */
export function definitionsBehindStub(
  { module, program }: Objfile,
  pc: Address,
): { objfile: Objfile; symbol: ElfSymbol }[] | undefined {
  const slot = slotOfStub(program.host.target, pc);
  const name = slot === undefined ? undefined : callSlotsOf(module).get(module.toFileAddress(slot));
  if (name === undefined) return undefined;
  return program.objfiles.flatMap((other) =>
    (other.module.dynamicSymbols()?.named(name) ?? []).map((symbol) => ({ objfile: other, symbol })),
  );
}

/** Moves a thread that has just made a call on to the function that was meant. */
export function* passStubs(thread: Thread, back: ReturnPoint): Plan<void> {
  for (let count = 0; count < MOST_INSTRUCTIONS && thread.physical.sp < back.sp && isStub(thread.physical); count++) {
    const { pc, sp } = thread.physical;
    yield ONE_INSTRUCTION;
    const inner = callMadeBy({ pc, sp }, thread.physical);
    if (inner && (yield* leaveTo(thread, inner)) !== 'returned') return;
  }
}

/** If the one instruction that led from `before` to `after` was a call, where that returns to. */
function callMadeBy(before: ReturnPoint, after: PhysicalFrame): ReturnPoint | undefined {
  const { calls, instructions } = after.architecture;
  if (after.sp !== before.sp - calls.pushedByCall) return undefined;
  const point = returnPointAtEntry(after);
  return point.pc > before.pc && point.pc <= before.pc + BigInt(instructions.longest) ? point : undefined;
}

function isStub({ objfile, pc }: PhysicalFrame): boolean {
  if (!objfile) return false;
  const { module } = objfile;
  const address = module.toFileAddress(pc);
  if (module.isDynamicLinker && module.exported('_rtld_global')) return true;
  return isInPlt(module, pc) || (!objfile.isSystem && /^_ZT[hvc]/.test(objfile.elfSymbolAt(address)?.name ?? ''));
}
