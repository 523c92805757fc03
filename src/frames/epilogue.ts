// Following code forward to its return, on paper, to learn where it has put the return address and the saved registers.
// That needs neither a symbol nor the start of the function.
import type { Address } from '../support/address';
import { decodeAt, type Instruction } from '../target/instructions';
import { Register, registerNamed } from '../target/registers';
import type { Memory } from '../target/target';

export interface Epilogue {
  readonly returnSlot: Address;
  /** Where each register's value for the caller is, or undefined if it is lost. One not listed is untouched. */
  readonly saved: ReadonlyMap<number, Address | undefined>;
}

interface Path {
  pc: Address;
  sp: Address;
  rbp: Address | undefined;
  saved: Map<number, Address>;
  /** The slots that this path itself pushed, which do not exist yet. */
  pushed: Set<Address>;
}

const MOST_INSTRUCTIONS = 3000;

/** One answer for each return that is reached. A path through a call that never returns gives a wrong one. */
export function* epiloguesFrom(
  memory: Memory,
  pc: Address,
  sp: Address,
  rbp: Address | undefined,
): Generator<Epilogue> {
  const pending: Path[] = [{ pc, sp, rbp, saved: new Map(), pushed: new Set() }];
  const seen = new Set<Address>();
  for (let path; (path = pending.shift()) && seen.size < MOST_INSTRUCTIONS;) {
    const instruction = seen.has(path.pc) ? undefined : decodeAt(memory, path.pc);
    seen.add(path.pc);
    if (!instruction || !follow(instruction, path)) continue;
    const { flow, target, next } = instruction;
    const isTailCall = flow === 'indirect-jump' && instruction.operandAddress !== undefined;
    if (flow === 'return' || isTailCall) yield { returnSlot: path.sp, saved: path.saved };
    if (target !== undefined && flow !== 'call')
      pending.push({ ...path, pc: target, saved: new Map(path.saved), pushed: new Set(path.pushed) });
    if (flow === 'next' || flow === 'branch' || flow === 'call' || flow === 'indirect-call')
      pending.push({ ...path, pc: next });
  }
}

/** Applies an instruction's effect on the stack. Returns false if that cannot be known. */
function follow({ text }: Instruction, path: Path): boolean {
  const [, mnemonic, destination, source = ''] = /^(\w*) ?([^,]*)(?:, (.*))?/.exec(text) ?? [];
  const pop = (register: number | undefined): void => {
    if (register !== undefined && !path.pushed.delete(path.sp)) path.saved.set(register, path.sp);
    path.sp += 8n;
  };
  if (mnemonic === 'push') path.pushed.add((path.sp -= 8n));
  else if (mnemonic === 'pop') pop(registerNamed(destination)?.number);
  else if (mnemonic === 'mov' && destination === 'rbp' && source === 'rsp') path.rbp = path.sp;
  else if (mnemonic === 'leave' || (destination === 'rsp' && mnemonic !== 'cmp')) {
    const sp = mnemonic === 'leave' ? path.rbp : newStackPointer(mnemonic, source, path);
    if (sp === undefined) return false;
    path.sp = sp;
    if (mnemonic === 'leave') pop(Register.rbp);
  }
  return true;
}

function newStackPointer(mnemonic: string, source: string, { sp, rbp }: Path): Address | undefined {
  if (/^(0x[\da-f]+|\d+)$/.test(source)) {
    const amount = BigInt.asIntN(64, BigInt(source));
    return mnemonic === 'add' ? sp + amount : mnemonic === 'sub' ? sp - amount : undefined;
  }
  const [, name, sign, offset = '0'] =
    (mnemonic === 'lea' ? /^\[(r[bs]p)(?:([+-])(0x[\da-f]+|\d+))?\]$/ : /^(rbp)$/).exec(source) ?? [];
  const base = name === 'rsp' ? sp : name === 'rbp' ? rbp : undefined;
  return base === undefined ? undefined : base + (sign === '-' ? -1n : 1n) * BigInt(offset);
}
