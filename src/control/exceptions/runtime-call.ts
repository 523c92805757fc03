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
  const { sp, target } = thread.physical;
  const { argumentRegisters, redZone, resultRegisters } = target.architecture.calls;
  const registers = new Map([[argumentRegisters[0], fromInteger(object, 8)]]);
  const outcome = target.callFunction({
    threadId: thread.id,
    entry,
    sp: (sp - redZone) & ~15n,
    registers,
    timeLimitMs: TIME_LIMIT_MS,
  });
  if (outcome.kind !== 'returned') return fail('The call did not return.');
  const [first, second] = resultRegisters.integer.map((register) => toUnsigned(outcome.register(register)!));
  return [first, second];
}

export function linkerNameAt(program: Program, address: Address): string | undefined {
  const objfile = program.objfileForPc(address);
  const name = objfile?.elfSymbolAt(objfile.module.toFileAddress(address))?.name;
  return name && demangle(name);
}
