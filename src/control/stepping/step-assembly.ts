// Stepping by line in assembly source. It has rows in the line table, but need have no functions, sizes or call-frame
// information. So a step goes by the instructions alone: it expects a call to return, and follows any other branch.
import type { PhysicalFrame } from '../../frames/physical-frame';
import type { Thread } from '../../frames/thread';
import { wrap64 } from '../../support/address';
import { isSameLine } from '../../symtab/lines/line-starts';
import type { Sal } from '../../symtab/sal';
import type { Ending, ReturnPoint } from './leave';
import type { Arrival, Plan } from './plan';
import type { StepFilter } from './user-code';

/** How a thread has left assembly source: by a return, or by a jump to a function, which will return for it. */
export type Exit = 'returned' | 'jumped';

/**
 * The line of assembly source that a frame is at, if a step may stop there. Code that has lines but no function, as from
 * Clang's `-gline-tables-only`, is stepped in the same way.
 */
export function assemblyLineOf({ objfile, lookupPc }: PhysicalFrame, filter: StepFilter): Sal | undefined {
  if (!objfile || !filter.mayStopIn(objfile)) return undefined;
  const address = objfile.module.toFileAddress(lookupPc);
  const block = objfile.blockAt(address);
  const isBare = !block || block.compunit.language === 'asm';
  const line = isBare ? objfile.lineAt(address) : undefined;
  return line?.symtab && filter.allowsFile(line.symtab) ? line : undefined;
}

/** Runs the rest of a line. `afterCall` takes over where the thread has just made a call. */
export function* stepAssembly(
  thread: Thread,
  filter: StepFilter,
  afterCall: (back: ReturnPoint) => Plan<Arrival | Ending>,
): Plan<Arrival | { readonly exit: Exit }> {
  const start = assemblyLineOf(thread.physical, filter)!;
  for (;;) {
    const { pc, sp, target } = thread.physical;
    const { instructions } = target.architecture;
    const code = target.readMemory(pc, instructions.longest);
    const branch = instructions.branchesIn(code, 0).find(({ address }) => address === 0);
    // An instruction with a `rep` prefix stays at its address for many single steps.
    yield { kind: 'step', range: { start: pc, end: pc + 1n }, frameTop: wrap64(-1n) };

    // A call of the very next instruction is a way to read the instruction pointer.
    const isCall = branch?.flow === 'indirect-call' || (branch?.flow === 'call' && branch.target !== branch.next);
    const outcome =
      isCall && thread.physical.sp <= sp - target.architecture.calls.pushedByCall
        ? yield* afterCall({ pc: pc + BigInt(branch.next), sp })
        : undefined;
    if (typeof outcome === 'object') return outcome;
    const line = assemblyLineOf(thread.physical, filter);
    if (!line) return { exit: outcome || branch?.flow === 'return' ? 'returned' : 'jumped' };
    if (!isSameLine(line, start)) return {};
  }
}
