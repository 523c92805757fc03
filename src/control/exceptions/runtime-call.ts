// Asking a language's runtime a harmless question.
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { fromInteger, toUnsigned } from '../../support/bytes';
import { fail } from '../../support/errors';
import { demangle } from '../../symtab/names/demangle';
import type { Program } from '../../symtab/program';
import { RED_ZONE, Register } from '../../arch/x86-64/registers';

/** The longest message of an exception that is shown. */
export const LONGEST_MESSAGE = 4096;

const TIME_LIMIT_MS = 1000;

/** Calls a method that takes nothing but its object, and gives the two registers that results come in. */
export function callMethod(thread: Thread, entry: Address, object: Address): [bigint, bigint] {
  const { sp, target } = thread.machine;
  const registers = new Map([[Register.rdi, fromInteger(object, 8)]]);
  const outcome = target.callFunction({
    threadId: thread.id,
    entry,
    sp: (sp - RED_ZONE) & ~15n,
    registers,
    timeLimitMs: TIME_LIMIT_MS,
  });
  if (outcome.kind !== 'returned') return fail('The call did not return.');
  return [toUnsigned(outcome.register(Register.rax)!), toUnsigned(outcome.register(Register.rdx)!)];
}

export function linkerNameAt(program: Program, address: Address): string | undefined {
  const objfile = program.objfileForPc(address);
  const name = objfile?.elfSymbolAt(objfile.module.toFileAddress(address))?.name;
  return name && demangle(name);
}
