// Inferior calls of the runtime's own accessors, such as `what()`, which leave the program as it was.
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { fromInteger, toUnsigned } from '../../support/bytes';
import { fail } from '../../support/errors';
import { demangle } from '../../symtab/names/demangle';
import type { Program } from '../../symtab/program';

/** The longest message of an exception that is shown. */
export const LONGEST_MESSAGE = 4096;

const TIME_LIMIT_MS = 1000;

/** Calls a method that takes nothing but its object, and gives the two registers that results come in. */
export function callMethod(thread: Thread, entry: Address, object: Address): [bigint, bigint] {
  return callRuntime(thread, entry, [object]);
}

/** Calls a function whose arguments are all words. The call uses the stack below `top`. */
export function callRuntime(
  thread: Thread,
  entry: Address,
  words: readonly bigint[],
  top = topOfFreeStack(thread),
): [bigint, bigint] {
  const { target } = thread.physical;
  const { argumentRegisters, resultRegisters } = target.architecture.calls;
  const registers = new Map(words.map((word, index) => [argumentRegisters[index], fromInteger(word, 8)]));
  const outcome = target.callFunction({
    threadId: thread.id,
    entry,
    sp: top & ~15n,
    registers,
    timeLimitMs: TIME_LIMIT_MS,
  });
  if (outcome.kind !== 'returned') return fail('The call did not return.');
  const [first, second] = resultRegisters.integer.map((register) => toUnsigned(outcome.register(register)!));
  return [first, second];
}

/** The addresses of some unused words on the thread's stack, lowest first, for a call to put its results in. */
export function scratchWords(thread: Thread, count: number): Address[] {
  const start = (topOfFreeStack(thread) & ~15n) - BigInt(count * 8);
  return Array.from({ length: count }, (_, index) => start + BigInt(index * 8));
}

function topOfFreeStack({ physical }: Thread): Address {
  return physical.sp - physical.architecture.calls.redZone;
}

export function linkerNameAt(program: Program, address: Address): string | undefined {
  const objfile = program.objfileForPc(address);
  const name = objfile?.elfSymbolAt(objfile.module.toFileAddress(address))?.name;
  return name && demangle(name);
}
