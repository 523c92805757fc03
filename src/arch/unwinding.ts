// Finding a frame's caller from machine code alone. Call-frame information needs none of this: see `frames/unwinding`.
import type { Address } from '../support/address';
import type { Memory } from '../support/memory';
import type { RegisterReader } from './registers';

/** Where a frame's value of a register is now. */
export type RegisterHome =
  | { readonly kind: 'live'; readonly register: number }
  | { readonly kind: 'memory'; readonly address: Address }
  | { readonly kind: 'value'; readonly value: bigint };

/** Indexed by register number. A register with no home is lost. */
export type RegisterHomes = readonly (RegisterHome | undefined)[];

/** What unwinding one frame has found. */
export interface Unwinding {
  /** The canonical frame address. */
  readonly cfa?: Address;
  /** The caller's registers. Undefined at the end of the stack. */
  readonly homes?: RegisterHomes;
  readonly isSignalFrame: boolean;
}

/** A frame that has no call-frame information, with the little that the symbol tables know about its code. */
export interface FrameToUnwind extends RegisterReader {
  readonly memory: Memory;
  readonly pc: Address;
  /** Whether `pc` is the return address of a call in progress. */
  readonly isInCall: boolean;
  /** Where the frame's function starts, if it has a symbol. */
  readonly entry: Address | undefined;
  homeOf(register: number): RegisterHome | undefined;
  /** Whether an address is in the code of some module. */
  isCode(address: Address): boolean;
  /** Where the function around an address in the frame's module ends, if its symbol has a size. */
  endOfFunctionAt(address: Address): Address | undefined;
}

export interface Unwinder {
  /** Unwinds by reading the frame's code and its stack. The result has no `homes` if no caller is found. */
  guess(frame: FrameToUnwind): Unwinding;
  /** Whether the code at `address` is the trampoline that a signal handler returns to. */
  isSignalReturn(memory: Memory, address: Address): boolean;
  /** Whether a call instruction may end at `address`. */
  followsCall(memory: Memory, address: Address): boolean;
  /** Where the direct call that ends at `address` goes, past any PLT stub. */
  calledBefore(memory: Memory, address: Address): Address | undefined;
}
