// How arguments and results travel in and out of functions. This layer lies below the symbol tables, so it gets a plain
// description of each type.
import type { Address } from '../support/address';
import type { Memory } from '../support/memory';
import type { RegisterChanges, RegisterReader } from './registers';

/** A number, a pointer or a vector within a type. */
export interface AbiScalar {
  /** A pointer is an `integer`, and `extended` is the 80-bit `long double`. A bit field is one `integer` byte. */
  readonly kind: 'integer' | 'float' | 'extended' | 'vector';
  readonly offset: number;
  readonly size: number;
}

/** No ABI takes a larger type apart. The largest that one does is four vectors of 16 bytes. */
export const LARGEST_IN_REGISTERS = 64;

/** What a calling convention needs to know about a type. */
export interface AbiType {
  readonly kind: 'scalar' | 'complex' | 'vector' | 'aggregate';
  readonly size: number;
  readonly alignment: number;
  /**
   * All that the type is made of; the members of a union overlap. Undefined for a type that is larger than
   * `LARGEST_IN_REGISTERS`, and for a C++ class that cannot be copied bit by bit.
   */
  readonly scalars?: readonly AbiScalar[];
}

/** Some bytes of a result, which are at the low end of a register. */
export interface ResultPiece {
  readonly register: number;
  readonly offset: number;
  readonly size: number;
}

/** With `memory`, the caller passes the address at which it wants the result. */
export type ResultLayout = readonly ResultPiece[] | 'memory';

export interface Argument {
  readonly type: AbiType;
  /** An integer that is narrower than a register has been extended to eight bytes. */
  readonly bytes: Buffer;
}

export interface PlacedArguments {
  readonly registers: ReadonlyMap<number, Buffer>;
  /** What must be in memory from the stack pointer upward when the call is made. */
  readonly stack: Buffer;
}

/** A frame that waits for a call: the address that the call returns to, and the stack pointer that it will have there. */
export interface ReturnPoint {
  readonly pc: Address;
  readonly sp: Address;
}

/** What a call instruction would have done, for a debugger that enters a function without running one. */
export interface FunctionEntry {
  readonly registers: RegisterChanges;
  /** What to write to the stack, if the processor keeps the return address there. */
  readonly pushed?: { readonly address: Address; readonly bytes: Buffer };
}

export interface CallingConvention {
  /** Where integers and pointers are passed, in order. */
  readonly argumentRegisters: readonly number[];
  /** Where the first and the second scalar of a result are returned. */
  readonly resultRegisters: { readonly integer: readonly number[]; readonly float: readonly number[] };
  /** For a result in memory: where the caller passes its address, and where the function hands that address back. */
  readonly resultAddress: { readonly passedIn: number; readonly returnedIn: number };
  /** How far below the stack pointer a function may keep data. */
  readonly redZone: bigint;
  /** How far a call instruction lowers the stack pointer. */
  readonly pushedByCall: bigint;

  resultLayout(type: AbiType): ResultLayout;
  /** `result` is the address for a result that is returned in memory. */
  placeArguments(inputs: readonly Argument[], result?: Address): PlacedArguments;
  /** Why the debugger cannot pass or receive a type, as a clause such as "travels in an AVX register". */
  obstacleTo(type: AbiType): string | undefined;

  /** Enters the function at `entry`, so that it will return to `back`. */
  enter(entry: Address, back: ReturnPoint): FunctionEntry;
  /** Changes the general and floating-point register sets to the modes that the ABI has every function start in. */
  resetModes(general: Buffer, floatingPoint: Buffer): void;
  /** Where a function will return to, for a frame that is at its first instruction. */
  returnPointAtEntry(memory: Memory, frame: RegisterReader): ReturnPoint;
  /**
   * Where `longjmp` will go, for a frame that is at its first instruction. glibc scrambles the address and musl does
   * not, so `isMapped` says whether a word is a plain address in some module.
   */
  longJumpTarget(memory: Memory, frame: RegisterReader, isMapped: (address: Address) => boolean): Address;
}
