// Has the helper make an inferior call.
import type { Address } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { fail } from '../../support/errors';
import type { CallOutcome, InferiorCall } from '../inferior-call';
import type { Connection } from './connection';
import { Request } from './protocol';
import { Register, registerInfo, RegisterSet } from '../../arch/x86-64/registers';

const DIRECTION_FLAG = 0x400n;
const CONFINED =
  "The function needs a system call, which was not made because the program's seccomp filter might punish it. " +
  'The thread is back where it was, but what the function wrote to memory stays.';

/** `current` gives the thread's register sets. The return address must already be stored below `call.sp`. */
export function requestCall(
  connection: Connection,
  call: InferiorCall,
  returnAddress: Address,
  current: (set: RegisterSet) => Buffer,
): CallOutcome {
  const [general, floating] = [RegisterSet.general, RegisterSet.floatingPoint].map((set) => Buffer.from(current(set)));
  const slot = (number: number): Buffer | undefined => {
    const info = registerInfo(number);
    if (!info || info.set === RegisterSet.extended) return undefined;
    const set = info.set === RegisterSet.general ? general : floating;
    return set.subarray(info.offset, info.offset + info.size);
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
  if (kind === 'returned') return { kind, register: slot };
  return kind === 'signalled' ? { kind, signal, code, address } : { kind };
}
