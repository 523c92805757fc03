// An inferior call runs one function of the program for the debugger. The caller decides what goes in which register.
import type { Address } from '../support/address';
import type { RaisedSignal } from './stop-event';

export interface InferiorCall {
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
  | ({ readonly kind: 'signalled' } & RaisedSignal)
  | { readonly kind: 'timed-out' | 'ended' };
