// What the machine code around a return shows about where the result is. An optimiser may change that for a function
// whose every call it can see, and Rust does not specify it at all.
import { At } from '../dwarf/constants';
import type { Address } from '../support/address';
import { cached } from '../support/collections';
import type { Block } from '../symtab/block';
import { branchesOf } from '../symtab/lines/machine-code';
import { decodeAt, type Instruction, registerUseOf, textOf } from '../arch/x86-64/instructions';
import { CALLEE_SAVED, Register, registerNamed } from '../arch/x86-64/registers';
import type { Memory } from '../target/target';
import { blockAt, type MachineFrame } from './physical-frame';
import { calledBefore } from './unwinding/return-address';

const RESULT_REGISTERS = [Register.rax, Register.rdx, Register.xmm0, Register.xmm1];
const MOST_INSTRUCTIONS = 200;
/** Compilers push and pop any register that is free, only to move the stack pointer. */
const STACK_MOVES = ['push', 'pop'];
const COPY_OR_ADDRESS = /^(?:mov r\w+, (r\w+)|lea r\w+, \[(r\w+)(?:([+-])(0x[\da-f]+|\d+))?\])$/;

const preparedByFunction = new WeakMap<Block, ReadonlySet<Register>>();

/**
 * LLVM drops what no caller uses from the result of a function that only its own module calls. It then marks the
 * function as having no normal calling convention, but the mark is lost if the function was declared in a class.
 */
export function mayHaveLostResult({ die, owner, entry }: Block): boolean {
  const isDeclaredApart = die?.holderOf(At.specification) !== undefined;
  return die?.holderOf(At.calling_convention) !== undefined || (isDeclaredApart && !owner.elfSymbolAt(entry)?.isGlobal);
}

/** For a result in memory. The ABI hands its address back in rax, which the optimiser may leave out. */
export function addressOfResult(caller: MachineFrame, body: Block): Address | undefined {
  const returned = caller.word(Register.rax);
  if (body.owner.elfSymbolAt(body.entry)?.isGlobal) return returned;
  const passed = firstArgumentOfCall(caller);
  if (passed !== undefined && (passed === returned || wasCalledDirectly(caller, body))) return passed;
  return registersPrepared(caller.target, body).has(Register.rax) ? returned : undefined;
}

/** Those that the caller, to which the call has just returned, goes on to read before it sets them. */
export function registersAwaited({ target, pc }: MachineFrame): Set<Register> {
  const awaited = new Set<Register>();
  const pending = [{ address: pc, intact: RESULT_REGISTERS }];
  const seen = new Set<Address>();
  for (const { address, intact } of pending) {
    const instruction = seen.has(address) || seen.size > MOST_INSTRUCTIONS ? undefined : decodeAt(target, address);
    seen.add(address);
    if (!instruction) continue;
    const { reads, writes } = registerUseOf(instruction);
    for (const register of intact) {
      if (reads.includes(register) && !STACK_MOVES.includes(instruction.mnemonic)) awaited.add(register);
    }
    const left = intact.filter((register) => !writes.includes(register) && !awaited.has(register));
    if (left.length) pending.push(...successorsOf(instruction).map((next) => ({ address: next, intact: left })));
  }
  return awaited;
}

/** Those that a function sets just before it returns, and does not use itself. */
export function registersPrepared(memory: Memory, body: Block): ReadonlySet<Register> {
  return cached(preparedByFunction, body, () => {
    const prepared = new Set<Register>();
    for (const run of runsEndingAt(memory, body, (flow) => flow === 'return')) {
      const unused = new Set<Register>();
      for (const instruction of run) {
        const { reads, writes, destination } = registerUseOf(instruction);
        for (const register of [...reads, ...writes]) unused.delete(register);
        if (destination !== undefined && !STACK_MOVES.includes(instruction.mnemonic)) unused.add(destination);
      }
      for (const register of RESULT_REGISTERS) if (unused.has(register)) prepared.add(register);
    }
    return prepared;
  });
}

/** What the caller put in rdi for the call that has just returned, if its code shows that. */
function firstArgumentOfCall(caller: MachineFrame): Address | undefined {
  const body = blockAt(caller)?.outermost;
  const isCall = (_flow: string, next: Address): boolean => next === caller.pc;
  const [run = []] = body ? runsEndingAt(caller.target, body, isCall) : [];
  // Working backward, `source` is the register whose value is wanted.
  let source: number = Register.rdi;
  const changed = new Set<number>();
  for (const instruction of run.toReversed()) {
    const { writes } = registerUseOf(instruction);
    const isSetHere = writes.includes(source);
    for (const register of writes) changed.add(register);
    if (!isSetHere) continue;
    const [, copied, base = copied, sign, offset = '0'] = COPY_OR_ADDRESS.exec(textOf(instruction)) ?? [];
    const register = registerNamed(base)?.number;
    if (register === undefined) return undefined;
    if ((register === Register.rsp || CALLEE_SAVED.includes(register)) && !changed.has(register))
      return caller.word(register)! + (sign === '-' ? -BigInt(offset) : BigInt(offset));
    if (!copied) return undefined;
    source = register;
  }
  return undefined;
}

/** Whether the call that has just returned went straight to a function, and not by way of a tail call. */
function wasCalledDirectly({ target, pc }: MachineFrame, body: Block): boolean {
  return calledBefore(target, pc) === body.owner.module.toAddress(body.entry);
}

function successorsOf({ flow, next, target }: Instruction): Address[] {
  const onward = flow === 'next' || flow === 'branch' ? [next] : [];
  return target !== undefined && flow !== 'call' ? [...onward, target] : onward;
}

/** For each chosen jump, call or return of a function, the instructions before it that run whenever it does. */
function runsEndingAt(
  memory: Memory,
  body: Block,
  isChosen: (flow: string, next: Address) => boolean,
): Instruction[][] {
  const { owner } = body;
  const byRange = body.fileRanges.map((range) => ({ range, branches: branchesOf(owner, range) }));
  const targets = byRange.flatMap(({ branches }) => branches.flatMap(({ target }) => target ?? []));
  return byRange.flatMap(({ range, branches }) =>
    branches.flatMap(({ flow, address, next }, index) => {
      if (!isChosen(flow, owner.module.toAddress(next))) return [];
      const afterBranch = index > 0 ? branches[index - 1].next : range.start;
      const start = targets.reduce((last, target) => (target > last && target <= address ? target : last), afterBranch);
      return [instructionsBetween(memory, owner.module.toAddress(start), owner.module.toAddress(address))];
    }),
  );
}

function instructionsBetween(memory: Memory, start: Address, end: Address): Instruction[] {
  const instructions: Instruction[] = [];
  for (let at = start, next; at < end && (next = decodeAt(memory, at)); at = next.next) instructions.push(next);
  return instructions;
}
