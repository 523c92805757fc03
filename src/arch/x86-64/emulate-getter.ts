// Working out what a simple member function would return, such as `what()`, by emulating it. Nothing in the program runs.
import { type Address, wrap64 } from '../../support/address';
import { toUnsigned } from '../../support/bytes';
import { fail } from '../../support/errors';
import { type Memory, readExactly } from '../../support/memory';
import type { Instruction } from '../instruction-set';
import { decodeAt, textOf } from './instructions';

/** Unoptimised, libc++'s `c_str()` takes about 150. */
const MOST_INSTRUCTIONS = 1000;
/** The emulator keeps its own stack, at addresses that no program can have. */
const STACK_BOTTOM = 1n << 63n;
const STACK_TOP = STACK_BOTTOM + (1n << 20n);
const STACK_CANARY = /fs:\[0x28\]$/;
const NUMBER = /^-?(0x[\da-f]+|\d+)$/;

const ARITHMETIC: Record<string, ((a: bigint, b: bigint) => bigint) | undefined> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  cmp: (a, b) => a - b,
  and: (a, b) => a & b,
  test: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};

export function emulateGetter(
  memory: Memory,
  entry: Address,
  self: Address,
  bind: (target: Address) => Address,
): bigint {
  const machine = new Emulator(memory, self);
  for (let count = 0, pc = bind(entry); count < MOST_INSTRUCTIONS; count++) {
    const instruction = decodeAt(memory, pc) ?? giveUp();
    const target = machine.execute(instruction);
    if (machine.read('rsp') > STACK_TOP) return machine.read('rax');
    pc = target === undefined ? instruction.next : bind(target);
  }
  return giveUp();
}

function giveUp(): never {
  return fail('The result of the function cannot be known without running it.');
}

/** For `eax`, the name `rax` and 32. Undefined for whatever is not the low part of a general register. */
function registerNamed(name: string): { whole: string; bits: number } | undefined {
  const [, number, suffix] = /^r(\d+)([dwbl]?)$/.exec(name) ?? [];
  if (number) return { whole: `r${number}`, bits: { d: 32, w: 16, b: 8, l: 8 }[suffix] ?? 64 };
  const [, prefix, word] = /^([re]?)([a-d]x|[sd]i|[sb]p)$/.exec(name) ?? [];
  if (word) return { whole: `r${word}`, bits: { r: 64, e: 32 }[prefix] ?? 16 };
  const [, low] = /^([a-d]|[sd]i|[sb]p)l$/.exec(name) ?? [];
  return low ? { whole: `r${low.padEnd(2, 'x')}`, bits: 8 } : undefined;
}

class Emulator {
  private readonly registers = new Map<string, bigint>();
  private readonly stack = new Map<Address, bigint>();
  private isZero = false;
  private current!: Instruction;

  constructor(
    private readonly memory: Memory,
    self: Address,
  ) {
    this.registers.set('rdi', self).set('rsp', STACK_TOP);
  }

  /** Returns where it jumps to, if it does. */
  execute(instruction: Instruction): Address | undefined {
    this.current = instruction;
    const { mnemonic, flow, target, next } = instruction;
    const [first = '', second = ''] = textOf(instruction)
      .replace(/^(notrack |bnd )?\w+ ?/, '')
      .split(', ');
    if (flow === 'return') return this.pop();
    if (flow === 'branch') return this.holds(mnemonic.slice(1)) ? target : undefined;
    if (flow === 'next') return void this.compute(mnemonic, first, second);
    const destination = target ?? this.read(first);
    if (flow.endsWith('call')) this.push(next);
    return destination;
  }

  /** A register, a number or a memory operand. */
  read(operand: string): bigint {
    const register = registerNamed(operand);
    if (register) return BigInt.asUintN(register.bits, this.registers.get(register.whole) ?? 0n);
    if (NUMBER.test(operand)) return operand.startsWith('-') ? -BigInt(operand.slice(1)) : BigInt(operand);
    return STACK_CANARY.test(operand) ? 0n : this.load(this.addressOf(operand), this.current.accessSize);
  }

  private compute(mnemonic: string, first: string, second: string): void {
    const operation = ARITHMETIC[mnemonic];
    if (operation) {
      const bits = registerNamed(first)?.bits ?? this.current.accessSize * 8;
      const result = BigInt.asUintN(bits, operation(this.read(first), this.read(second)));
      this.isZero = result === 0n;
      if (mnemonic !== 'cmp' && mnemonic !== 'test') this.write(first, result);
    } else if (mnemonic === 'mov' || mnemonic === 'movzx') this.write(first, this.read(second));
    else if (mnemonic === 'lea') this.write(first, this.addressOf(second));
    else if (mnemonic === 'push') this.push(this.read(first));
    else if (mnemonic === 'pop') this.write(first, this.pop());
    else if (mnemonic === 'leave') this.leave();
    else if (mnemonic.startsWith('set')) this.write(first, BigInt(this.holds(mnemonic.slice(3))));
    else if (mnemonic.startsWith('cmov')) this.write(first, this.read(this.holds(mnemonic.slice(4)) ? second : first));
    else if (mnemonic !== 'nop' && mnemonic !== 'endbr64') giveUp();
  }

  /** Only the zero flag is kept. */
  private holds(condition: string): boolean {
    return condition === 'e' || condition === 'ne' ? this.isZero === (condition === 'e') : giveUp();
  }

  private write(operand: string, value: bigint): void {
    const register = registerNamed(operand);
    if (!register) return this.store(this.addressOf(operand), this.current.accessSize, value);
    const { whole, bits } = register;
    // Writing the low half of a register clears the high half. Writing less keeps the rest.
    const kept = bits < 32 ? (this.read(whole) >> BigInt(bits)) << BigInt(bits) : 0n;
    this.registers.set(whole, kept | BigInt.asUintN(bits, value));
  }

  private addressOf(operand: string): Address {
    const [, sum] = /(?:^| )\[(.*)\]$/.exec(operand) ?? giveUp();
    if (this.current.operandAddress !== undefined) return this.current.operandAddress;
    const terms = sum.split(/\+|(?=-)/).map((term) => term.split('*').reduce((all, part) => all * this.read(part), 1n));
    return wrap64(terms.reduce((all, term) => all + term));
  }

  private load(address: Address, size: number): bigint {
    if (address < STACK_BOTTOM) return toUnsigned(readExactly(this.memory, address, size));
    let value = 0n;
    for (let at = BigInt(size) - 1n; at >= 0n; at--) value = (value << 8n) | (this.stack.get(address + at) ?? 0n);
    return value;
  }

  private store(address: Address, size: number, value: bigint): void {
    if (address < STACK_BOTTOM) giveUp();
    for (let at = 0n; at < size; at++) this.stack.set(address + at, (value >> (at * 8n)) & 0xffn);
  }

  private push(value: bigint): void {
    this.write('rsp', this.read('rsp') - 8n);
    this.store(this.read('rsp'), 8, value);
  }

  private pop(): bigint {
    const value = this.load(this.read('rsp'), 8);
    this.write('rsp', this.read('rsp') + 8n);
    return value;
  }

  private leave(): void {
    this.write('rsp', this.read('rbp'));
    this.write('rbp', this.pop());
  }
}
