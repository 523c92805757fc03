// The signals of a live process.
import type { Connection } from './connection';
import { Request, rest } from './protocol';

/** A set of signals as the kernel has it, with bit n-1 for signal n. */
export function signalMask(signals: Iterable<number>): bigint {
  return [...signals].reduce((mask, signal) => mask | (1n << BigInt(signal - 1)), 0n);
}

/** A mask, such as `SigCgt`, from the text of `/proc/PID/status`. */
export function maskInStatus(status: string, field: string): bigint {
  return BigInt(`0x${new RegExp(`^${field}:\\s*(\\w+)`, 'm').exec(status)?.[1] ?? '0'}`);
}

export class Signals {
  constructor(
    private readonly connection: Connection,
    private readonly pid: number,
  ) {}

  /** Names the signals that reach the program without a stop, and those that never reach it. */
  passSignals(passed: Iterable<number>, discarded: Iterable<number>): void {
    this.connection.post(Request.passSignals, signalMask(passed), signalMask(discarded));
  }

  /** Drops the signal that a stopped thread is about to receive. */
  discardSignal(threadId: number): void {
    this.connection.post(Request.discardSignal, threadId);
  }

  sendSignal(signal: number, pid = this.pid): void {
    this.connection.post(Request.sendSignal, pid, signal);
  }

  /** Whether the program has a handler for a signal. */
  catches(signal: number): boolean {
    const status = rest(this.connection.request(Request.readProc, 'status')).toString();
    return (maskInStatus(status, 'SigCgt') & signalMask([signal])) !== 0n;
  }

  /** For a signal that we have just received: whether it went to our whole process group, which the helper is in. */
  wasSentToGroup(signal: number): boolean {
    return this.connection.request(Request.takeSignal, signal).u8() !== 0;
  }
}
