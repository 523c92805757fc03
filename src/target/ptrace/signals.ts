// Signals, through the helper and `/proc`.
import type { Signals } from '../runnable-process';
import type { Connection } from './connection';
import { maskInStatus } from './files/proc-status';
import { Request, rest } from './protocol';

/** A set of signals as the kernel has it, with bit n-1 for signal n. */
export function signalMask(signals: Iterable<number>): bigint {
  return [...signals].reduce((mask, signal) => mask | (1n << BigInt(signal - 1)), 0n);
}

export class PtraceSignals implements Signals {
  constructor(
    private readonly connection: Connection,
    private readonly pid: number,
  ) {}

  setPolicy(passed: readonly number[], discarded: readonly number[]): void {
    this.connection.post(Request.passSignals, signalMask(passed), signalMask(discarded));
  }

  discard(threadId: number): void {
    this.connection.post(Request.discardSignal, threadId);
  }

  send(signal: number, pid = this.pid): void {
    this.connection.post(Request.sendSignal, pid, signal);
  }

  isHandled(signal: number): boolean {
    return this.isInMask('SigCgt', signal);
  }

  isIgnored(signal: number): boolean {
    return this.isInMask('SigIgn', signal);
  }

  /** For a signal that we have just received: whether it went to our whole process group, which the helper is in. */
  wasSentToGroup(signal: number): boolean {
    return this.connection.request(Request.takeSignal, signal).u8() !== 0;
  }

  private isInMask(field: 'SigCgt' | 'SigIgn', signal: number): boolean {
    const status = rest(this.connection.request(Request.readProc, 'status')).toString();
    return (maskInStatus(status, field) & signalMask([signal])) !== 0n;
  }
}
