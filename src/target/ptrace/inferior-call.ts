// Running one function of the program. What goes in which register is for the caller to decide.
import type { Address } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { fail } from '../../support/errors';
import type { Connection } from './connection';
import { Request } from './protocol';
import { Register, registerInfo, RegisterSet } from '../../arch/x86-64/registers';

export interface FunctionCall {
  readonly threadId: number;
  readonly entry: Address;
  /** The stack pointer just before a `call` instruction: aligned, with the memory arguments already stored above it. */
  readonly sp: Address;
  /** The argument registers, by number. */
  readonly registers: ReadonlyMap<number, Buffer>;
  readonly timeLimitMs: number;
}

/** Unless the thread has `ended`, its registers and signal mask are as they were before the call. */
export type CallOutcome =
  | { readonly kind: 'returned'; register(number: number): Buffer | undefined }
  | { readonly kind: 'signalled'; readonly signal: number; readonly code: number; readonly address: Address }
  | { readonly kind: 'timed-out' | 'ended' };

const DIRECTION_FLAG = 0x400n;
const CONFINED =
  "The function needs a system call, which was not made because the program's seccomp filter might punish it. " +
  'The thread is back where it was, but what the function wrote to memory stays.';

/** `current` gives the thread's register sets. The return address must already be stored below `call.sp`. */
export function requestCall(
  connection: Connection,
  call: FunctionCall,
  returnAddress: Address,
  current: (set: RegisterSet) => Buffer,
): CallOutcome {
  const [general, floating] = [RegisterSet.general, RegisterSet.floatingPoint].map((set) => Buffer.from(current(set)));
  const slot = (number: number): Buffer | undefined => {
    const info = registerInfo(number);
    const set =
      info?.set === RegisterSet.general ? general : info?.set === RegisterSet.floatingPoint ? floating : undefined;
    return info && set?.subarray(info.offset, info.offset + info.size);
  };
  const store = (number: number, bytes: Buffer): void =>
    void bytes.copy((slot(number) ?? fail(`Register ${number} cannot carry an argument.`)).fill(0));

  for (const [number, bytes] of call.registers) store(number, bytes);
  store(Register.rip, fromInteger(call.entry, 8));
  store(Register.rsp, fromInteger(call.sp - 8n, 8));
  // The ABI has a function start with the direction flag clear and the x87 stack empty: no status, and no tags.
  store(Register.eflags, fromInteger(slot(Register.eflags)!.readBigUInt64LE() & ~DIRECTION_FLAG, 8));
  floating.fill(0, 2, 5);

  const reply = connection.request(Request.call, call.threadId, returnAddress, call.timeLimitMs, general, floating);
  const kind = (['returned', 'signalled', 'timed-out', 'ended', 'confined'] as const)[reply.u8()];
  if (kind === 'confined') return fail(CONFINED);
  const [signal, code, address] = [reply.u32(), reply.s32(), reply.big64()];
  for (const set of [general, floating]) reply.take(set.length).copy(set);
  return kind === 'returned'
    ? { kind, register: slot }
    : kind === 'signalled'
      ? { kind, signal, code, address }
      : { kind };
}
