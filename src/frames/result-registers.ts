// What the machine code around a return shows about where the result is. An optimiser may change that for a function
// whose every call it can see, and Rust does not specify it at all.
import type { Flow, Instruction } from '../arch/instruction-set';
import { At } from '../dwarf/constants';
import type { Address } from '../support/address';
import { cached } from '../support/collections';
import type { Block } from '../symtab/block';
import { branchesOf } from '../symtab/lines/machine-code';
import { instructionsIn } from '../target/instructions';
import type { Target } from '../target/target';
import { blockAt, type PhysicalFrame } from './physical-frame';

const MOST_INSTRUCTIONS = 200;

const preparedByFunction = new WeakMap<Block, ReadonlySet<number>>();

/**
 * LLVM drops what no caller uses from the result of a function that only its own module calls. It then marks the
 * function as having no normal calling convention, but the mark is lost if the function was declared in a class.
 */
export function mayHaveLostResult({ die, owner, entry }: Block): boolean {
  const isDeclaredApart = die?.holderOf(At.specification) !== undefined;
  return die?.holderOf(At.calling_convention) !== undefined || (isDeclaredApart && !owner.elfSymbolAt(entry)?.isGlobal);
}

/** Where a result in memory is. The ABI has the function hand that address back, but the optimiser may drop that. */
export function addressOfResult(caller: PhysicalFrame, body: Block): Address | undefined {
  const { returnedIn } = caller.architecture.calls.resultAddress;
  const returned = caller.word(returnedIn);
  if (body.owner.elfSymbolAt(body.entry)?.isGlobal) return returned;
  const passed = addressPassedForResult(caller);
  if (passed !== undefined && (passed === returned || wasCalledDirectly(caller, body))) return passed;
  return registersPrepared(caller.target, body).has(returnedIn) ? returned : undefined;
}

/** The result registers that the caller, to which a call has just returned, goes on to read before it sets them. */
export function registersAwaited({ target, pc }: PhysicalFrame): Set<number> {
  const { instructions } = target.architecture;
  const awaited = new Set<number>();
  const pending = [{ address: pc, intact: resultRegistersOf(target) }];
  const seen = new Set<Address>();
  for (const { address, intact } of pending) {
    const instruction =
      seen.has(address) || seen.size > MOST_INSTRUCTIONS ? undefined : instructions.decode(target, address);
    seen.add(address);
    if (!instruction) continue;
    const { reads, writes, mayOnlyMoveStack } = instructions.registerUseOf(instruction);
    for (const register of intact) {
      if (reads.includes(register) && !mayOnlyMoveStack) awaited.add(register);
    }
    const left = intact.filter((register) => !writes.includes(register) && !awaited.has(register));
    if (left.length) pending.push(...successorsOf(instruction).map((next) => ({ address: next, intact: left })));
  }
  return awaited;
}

/** The result registers that a function sets just before it returns, and does not use itself. */
export function registersPrepared(target: Target, body: Block): ReadonlySet<number> {
  return cached(preparedByFunction, body, () => {
    const prepared = new Set<number>();
    for (const run of runsEndingAt(target, body, (flow) => flow === 'return')) {
      const unused = new Set<number>();
      for (const instruction of run) {
        const { reads, writes, destination, mayOnlyMoveStack } =
          target.architecture.instructions.registerUseOf(instruction);
        for (const register of [...reads, ...writes]) unused.delete(register);
        if (destination !== undefined && !mayOnlyMoveStack) unused.add(destination);
      }
      for (const register of resultRegistersOf(target)) if (unused.has(register)) prepared.add(register);
    }
    return prepared;
  });
}

/** The address that the caller passed for the result of the call that has just returned, if its code shows that. */
function addressPassedForResult(caller: PhysicalFrame): Address | undefined {
  const { calls, instructions, registers } = caller.architecture;
  const body = blockAt(caller)?.outermost;
  const isCall = (_flow: Flow, next: Address): boolean => next === caller.pc;
  const [run = []] = body ? runsEndingAt(caller.target, body, isCall) : [];
  // Working backward, `source` is the register whose value is wanted.
  let source = calls.resultAddress.passedIn;
  const changed = new Set<number>();
  for (const instruction of run.toReversed()) {
    const { writes } = instructions.registerUseOf(instruction);
    const isSetHere = writes.includes(source);
    for (const register of writes) changed.add(register);
    if (!isSetHere) continue;
    const { register, offset } = instructions.sourceCopiedBy(instruction) ?? {};
    if (register === undefined) return undefined;
    const survivesCall = register === registers.sp || registers.calleeSaved.includes(register);
    if (survivesCall && !changed.has(register)) return caller.word(register)! + (offset ?? 0n);
    if (offset !== undefined) return undefined;
    source = register;
  }
  return undefined;
}

/** Whether the call that has just returned went straight to a function, and not by way of a tail call. */
function wasCalledDirectly({ target, pc }: PhysicalFrame, body: Block): boolean {
  return target.architecture.unwinder.calledBefore(target, pc) === body.owner.module.toAddress(body.entry);
}

function resultRegistersOf({ architecture: { calls } }: Target): number[] {
  return [...calls.resultRegisters.integer, ...calls.resultRegisters.float];
}

function successorsOf({ flow, next, target }: Instruction): Address[] {
  const onward = flow === 'next' || flow === 'branch' ? [next] : [];
  return target !== undefined && flow !== 'call' ? [...onward, target] : onward;
}

/** For each chosen jump, call or return of a function, the instructions before it that run whenever it does. */
function runsEndingAt(target: Target, body: Block, isChosen: (flow: Flow, next: Address) => boolean): Instruction[][] {
  const { owner } = body;
  const byRange = body.fileRanges.map((range) => ({ range, branches: branchesOf(owner, range) }));
  const targets = byRange.flatMap(({ branches }) => branches.flatMap((branch) => branch.target ?? []));
  return byRange.flatMap(({ range, branches }) =>
    branches.flatMap(({ flow, address, next }, index) => {
      if (!isChosen(flow, owner.module.toAddress(next))) return [];
      const afterBranch = index > 0 ? branches[index - 1].next : range.start;
      const start = targets.reduce((last, to) => (to > last && to <= address ? to : last), afterBranch);
      return [
        [...instructionsIn(target, { start: owner.module.toAddress(start), end: owner.module.toAddress(address) })],
      ];
    }),
  );
}
