// What a back end reports when a run of the process ends.
import type { Address } from '../support/address';

export type Halt = StopReport | { readonly exit: ExitStatus };

export interface ExitStatus {
  /** As a shell reports it: 128 plus the signal's number for a program that was killed. */
  readonly exitCode: number;
  readonly signal?: number;
  /** The debugger has lost the process or detached from it, and it may well live on. */
  readonly isDetached?: boolean;
}

/** A signal with the fields of its `siginfo_t` that explain it. */
export interface RaisedSignal {
  readonly signal: number;
  /** `si_code`, which says who sent it, or what kind of fault it is. */
  readonly code: number;
  /** For a fault, the address that the kernel blames. */
  readonly address: Address;
}

/** The threads that it names are stopped, and the others may be running. After an interrupt it may name none. */
export interface StopReport {
  readonly stopEvents: readonly StopEvent[];
  readonly watchEvents: readonly WatchEvent[];
}

/** Why one thread stopped. */
export type StopEvent = { readonly threadId: number } &
  /** It stands at a trap, whose instruction has not run. A `match` is a trap whose target-side condition was true. */
  (
    | { readonly kind: 'trap' | 'match'; readonly pc: Address }
    /** Its step has ended. */
    | { readonly kind: 'step'; readonly pc: Address }
    /** It is about to receive a signal. */
    | ({ readonly kind: 'signal' } & RaisedSignal)
    /** It cannot be stepped until it has run freely through a signal's handler. */
    | { readonly kind: 'step-blocked' }
    /** It has replaced the program with another. */
    | { readonly kind: 'exec' }
  );

/** Something that happened to the memory of a watchpoint. */
export interface WatchEvent {
  /** The watchpoint's. */
  readonly id: number;
  readonly threadId: number;
  /**
   * - `register`: a debug register fired.
   * - `fault`: an instruction touched a protected page, at or just before the watched bytes.
   * - `system-call`: the bytes changed during a system call of the thread.
   * - `unseen`: the bytes were found changed, and nobody saw what changed them.
   */
  readonly cause: 'register' | 'fault' | 'system-call' | 'unseen';
  /** For a fault: the instruction, the address that faulted, and the bytes covered if the instruction repeats. */
  readonly access: { readonly pc: Address; readonly address: Address; readonly extent: bigint };
  readonly before: Buffer;
  readonly after: Buffer;
}
