// Running a function of the program, with its arguments where the System V psABI (§3.2.3) puts them.
import { constants } from 'node:os';
import { type Address, hex } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { fail } from '../../support/errors';
import { pointerTo, type Type } from '../../symtab/types/type';
import { alignmentOf, alignUp } from '../../symtab/types/type-relations';
import { VOID } from '../../symtab/types/builtin-types';
import type { CallOutcome } from '../../target/inferior-call';
import { ARGUMENT_REGISTERS, RED_ZONE, Register } from '../../arch/x86-64/registers';
import { classify } from '../../values/abi/calling-convention';
import { isFloat, isScalar } from '../../values/convert';
import { resultIn } from '../../values/abi/return-value';
import type { Origin } from '../../values/origin';
import { paddedTo } from '../../values/place';
import { makeValue, type Value } from '../../values/value';
import { temporary } from './temporaries';

export interface Invocation {
  readonly name: string;
  readonly entry: Address;
  readonly returns: Type;
  /** As they travel: converted, and with an address in place of whatever goes by reference. */
  readonly inputs: readonly Value[];
  readonly timeLimitMs: number;
}

const VECTOR_REGISTERS = 8;
const STACK_ALIGNMENT = 64n;
/** What the resolver of an indirect function returns. */
const CHOICE = pointerTo(VOID);

export function invoke(origin: Origin, call: Invocation): Value {
  const { name, returns, timeLimitMs } = call;
  const { thread } = origin.frame ?? fail(`${name} can be called only in a program that is stopped.`);
  const { target } = origin.program.host;
  for (const type of [returns, ...call.inputs.map((input) => input.type)]) checkPassable(name, type);
  const entry = resolved(origin, call);
  const isInMemory =
    returns.resolved.kind !== 'void' && returns.resolved.kind !== 'base' && classify(returns) === 'memory';
  const result = isInMemory ? temporary(origin, returns) : undefined;
  const { registers, stack } = layOut(result ? [result.pointer(), ...call.inputs] : call.inputs);
  const sp = (thread.machine.sp - RED_ZONE - BigInt(stack.length)) & -STACK_ALIGNMENT;
  if (stack.length) target.writeMemory(sp, stack);
  const outcome = target.callFunction({ threadId: thread.id, entry, sp, registers, timeLimitMs });
  if (outcome.kind !== 'returned') fail(explain(call, outcome));
  if (returns.resolved.kind === 'void') return makeValue(origin, returns, Buffer.alloc(0));
  return result ?? resultIn(origin, returns, (register) => outcome.register(register));
}

function checkPassable(name: string, declared: Type): void {
  const type = declared.resolved;
  if (type.kind === 'array' && (type.size ?? 0) > 16)
    fail(`${name} cannot be called, because a ${declared.name} travels in an AVX register.`);
}

/** The symbol of an indirect function, such as `strlen`, is that of a function that chooses the real one. */
function resolved(origin: Origin, call: Invocation): Address {
  const { entry, name } = call;
  if (entry === 0n) fail(`${name} is a null pointer, and cannot be called.`);
  const objfile = origin.program.objfileForPc(entry);
  const address = objfile?.module.toFileAddress(entry);
  const symbol = address === undefined || call.returns === CHOICE ? undefined : objfile?.elfSymbolAt(address);
  const isIndirect = symbol?.kind === 'indirect-function' && symbol.address === address;
  return isIndirect ? invoke(origin, { ...call, returns: CHOICE, inputs: [] }).toBigInt() : entry;
}

/** An argument goes wholly in registers, or wholly on the stack. */
function layOut(inputs: readonly Value[]): { registers: Map<number, Buffer>; stack: Buffer } {
  const registers = new Map<number, Buffer>();
  let [integers, vectors, stack] = [0, 0, Buffer.alloc(0)];
  for (const input of inputs) {
    const [bytes, parts] = [widened(input), classify(input.type)];
    const count = (wanted: string): number => [parts].flat().filter((part) => part === wanted).length;
    const fits = integers + count('integer') <= ARGUMENT_REGISTERS.length && vectors + count('sse') <= VECTOR_REGISTERS;
    if (parts === 'memory' || parts.includes('x87') || !fits) {
      const padded = paddedTo(alignUp(stack.length, Math.max(8, alignmentOf(input.type))), stack);
      stack = Buffer.concat([padded, bytes]);
      continue;
    }
    parts.forEach((part, at) => {
      const own = bytes.subarray(at * 8, at * 8 + (parts[at + 1] === 'sse-up' ? 16 : 8));
      if (part === 'integer') registers.set(ARGUMENT_REGISTERS[integers++], own);
      else if (part === 'sse') registers.set(Register.xmm0 + vectors++, own);
    });
  }
  // A variadic function learns from this how many vector registers to save.
  registers.set(Register.rax, fromInteger(BigInt(vectors), 8));
  return { registers, stack };
}

/** The ABI leaves the upper bits of a narrow integer open, but Clang's code relies on their being extended. */
function widened(input: Value): Buffer {
  const type = input.type.resolved;
  return isScalar(type) && !isFloat(type) && input.bytes().length < 8
    ? fromInteger(input.toBigInt(), 8)
    : input.bytes();
}

function explain({ name, timeLimitMs }: Invocation, outcome: Exclude<CallOutcome, { kind: 'returned' }>): string {
  const undone = 'The thread is back where it was, but what the call wrote to memory stays.';
  if (outcome.kind === 'ended') return `The thread ended during the call of ${name}.`;
  if (outcome.kind !== 'signalled') return `The call of ${name} did not return within ${timeLimitMs} ms. ${undone}`;
  const [signal = `signal ${outcome.signal}`] =
    Object.entries(constants.signals).find(([, number]) => number === outcome.signal) ?? [];
  if (signal === 'SIGABRT')
    return `The call of ${name} aborted (SIGABRT), as an exception or a panic that leaves it does. ${undone}`;
  return `The call of ${name} crashed with ${signal}${signal === 'SIGSEGV' ? ` at address ${hex(outcome.address)}` : ''}. ${undone}`;
}
