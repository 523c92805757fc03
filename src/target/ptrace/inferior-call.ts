// Has the helper make an inferior call.
import { FLOATING_POINT_SET, GENERAL_SET, type RegisterSet } from '../../arch/registers';
import type { Address } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { fail } from '../../support/errors';
import type { CallOutcome, InferiorCall } from '../inferior-call';
import type { Target } from '../target';
import type { Connection } from './connection';
import { Request } from './protocol';

const CONFINED =
  "The function needs a system call, which was not made because the program's seccomp filter might punish it. " +
  'The thread is back where it was, but what the function wrote to memory stays.';

/** `current` gives the thread's register sets. */
export function requestCall(
  connection: Connection,
  process: Target,
  call: InferiorCall,
  returnAddress: Address,
  current: (set: RegisterSet) => Buffer,
): CallOutcome {
  const { calls, registers } = process.architecture;
  const entry = calls.enter(call.entry, { pc: returnAddress, sp: call.sp });
  if (entry.pushed) process.writeMemory(entry.pushed.address, entry.pushed.bytes);

  const [general, floating] = [GENERAL_SET, FLOATING_POINT_SET].map((set) => Buffer.from(current(set)));
  const slot = (number: number): Buffer | undefined => {
    const info = registers.numbered(number);
    if (info?.set !== GENERAL_SET && info?.set !== FLOATING_POINT_SET) return undefined;
    const set = info.set === GENERAL_SET ? general : floating;
    return set.subarray(info.offset, info.offset + info.size);
  };
  const store = (number: number, bytes: Buffer): void =>
    void bytes.copy((slot(number) ?? fail(`Register ${number} cannot carry an argument.`)).fill(0));

  for (const [number, bytes] of call.registers) store(number, bytes);
  for (const [number, value] of entry.registers) store(number, fromInteger(value, 8));
  calls.resetModes(general, floating);

  const reply = connection.request(Request.call, call.threadId, returnAddress, call.timeLimitMs, general, floating);
  const kind = (['returned', 'signalled', 'timed-out', 'ended', 'confined'] as const)[reply.u8()];
  if (kind === 'confined') return fail(CONFINED);
  const [signal, code, address] = [reply.u32(), reply.s32(), reply.big64()];
  for (const set of [general, floating]) reply.take(set.length).copy(set);
  if (kind === 'returned') return { kind, register: slot };
  return kind === 'signalled' ? { kind, signal, code, address } : { kind };
}
