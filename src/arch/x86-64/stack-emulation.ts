// Emulating code down every branch, and keeping track only of what it does to the stack.
import { type Address, wrap64 } from '../../support/address';
import type { Memory } from '../../support/memory';
import type { Instruction } from '../instruction-set';
import { decodeAt, textOf } from './instructions';

const MOST_INSTRUCTIONS = 3000;
const NUMBER = /^(0x[\da-f]+|\d+)$/;
const MEMORY_OPERAND = /\[(\w+)(?:([+-])(0x[\da-f]+|\d+))?\]$/;

/** What is known after one path through the code. Registers go by their names. */
export class StackState {
  constructor(
    readonly values: Map<string, bigint>,
    /** Reads a word of the real stack. */
    private readonly load: (slot: Address) => bigint | undefined,
    /** The slots that this path has pushed and not popped, each with the operand that it pushed. */
    readonly pushed = new Map<Address, string>(),
    /** The registers that this path has popped from the real stack, each with its slot. */
    readonly popped = new Map<string, Address>(),
  ) {}

  get sp(): Address | undefined {
    return this.values.get('rsp');
  }

  clone(): StackState {
    return new StackState(new Map(this.values), this.load, new Map(this.pushed), new Map(this.popped));
  }

  execute(instruction: Instruction): void {
    const [, mnemonic, destination, source = ''] = /^(\w*) ?([^,]*)(?:, (.*))?/.exec(textOf(instruction)) ?? [];
    if (mnemonic === 'push') {
      this.moveStack(-8n);
      if (this.sp !== undefined) this.pushed.set(this.sp, destination);
    } else if (mnemonic === 'pop') {
      this.pop(destination);
    } else if (mnemonic === 'leave') {
      this.set('rsp', this.values.get('rbp'));
      this.pop('rbp');
    } else if (!/^(cmp|test|call|jmp)$/.test(mnemonic)) {
      const whole = destination.replace(/^e(..)$/, 'r$1').replace(/^(r\d+)d$/, '$1');
      this.set(whole, whole === destination ? this.result(mnemonic, destination, source) : undefined);
    }
  }

  private result(mnemonic: string, destination: string, source: string): bigint | undefined {
    const [, base, sign, offset = '0'] = MEMORY_OPERAND.exec(source) ?? [];
    const address = plus(this.values.get(base), BigInt(offset) * (sign === '-' ? -1n : 1n));
    if (mnemonic === 'lea') return address;
    if (mnemonic === 'mov' && address !== undefined) return this.pushed.has(address) ? undefined : this.load(address);
    if (mnemonic === 'mov') return this.values.get(source);
    if ((mnemonic !== 'add' && mnemonic !== 'sub') || !NUMBER.test(source)) return undefined;
    return plus(this.values.get(destination), mnemonic === 'add' ? BigInt(source) : -BigInt(source));
  }

  private pop(register: string): void {
    const slot = this.sp;
    const isReal = slot !== undefined && !this.pushed.has(slot);
    if (isReal) this.popped.set(register, slot);
    this.set(register, isReal ? this.load(slot) : undefined);
    this.moveStack(8n);
  }

  private moveStack(by: bigint): void {
    this.set('rsp', plus(this.sp, by));
  }

  private set(register: string, value: bigint | undefined): void {
    if (value === undefined) this.values.delete(register);
    else this.values.set(register, value);
    if (register !== 'rsp' || value === undefined) return;
    for (const slot of this.pushed.keys()) if (slot < value) this.pushed.delete(slot);
  }
}

/** Each instruction that can be reached from `start` without entering a call, once, with the state before it. */
export function* emulateStack(
  memory: Memory,
  start: Address,
  initial: StackState,
  /** Whether the call that ends at this address can return there. */
  mayReturnTo: (address: Address) => boolean,
): Generator<{ instruction: Instruction; state: StackState }> {
  const pending: [Address, StackState][] = [[start, initial]];
  const seen = new Set<Address>();
  for (let path; (path = pending.shift()) && seen.size < MOST_INSTRUCTIONS;) {
    const [pc, state] = path;
    const instruction = seen.has(pc) ? undefined : decodeAt(memory, pc);
    seen.add(pc);
    if (!instruction) continue;
    yield { instruction, state };
    state.execute(instruction);
    const { flow, target, next } = instruction;
    const isCall = flow === 'call' || flow === 'indirect-call';
    if (target !== undefined && !isCall) pending.push([target, state.clone()]);
    if (flow === 'next' || flow === 'branch' || (isCall && mayReturnTo(next))) pending.push([next, state]);
  }
}

/** A sum with an unknown value is unknown too. */
export function plus(value: bigint | undefined, amount: bigint): bigint | undefined {
  return value === undefined ? undefined : wrap64(value + amount);
}
