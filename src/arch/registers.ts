// A processor's registers. The engine names one by its DWARF number; an architecture invents numbers for the others.

/** A block of registers as ptrace and core files deliver it, named by its ELF note type. */
export type RegisterSet = number;

/** `NT_PRSTATUS` and `NT_PRFPREG`, which every processor has. */
export const GENERAL_SET: RegisterSet = 1;
export const FLOATING_POINT_SET: RegisterSet = 2;

export interface RegisterInfo {
  readonly name: string;
  readonly number: number;
  readonly set: RegisterSet;
  /** Where the register starts in its set, in bytes. */
  readonly offset: number;
  readonly size: number;
  /** What the register is shown as. */
  readonly holds: 'signed' | 'unsigned' | 'code-address' | 'data-address' | 'long-double' | 'vector';
  /** Only some models of the processor have it. */
  readonly isOptional?: boolean;
}

/** Some bytes of a register that have a name of their own, such as `eax`. */
export interface Subregister {
  readonly whole: RegisterInfo;
  readonly offset: number;
  readonly size: number;
}

/** New contents for some registers, by number. */
export type RegisterChanges = ReadonlyMap<number, bigint>;

export interface RegisterFile {
  readonly all: readonly RegisterInfo[];
  /** The general registers that are worth showing, in the order in which people list them. */
  readonly listed: readonly RegisterInfo[];
  readonly pc: number;
  readonly sp: number;
  readonly threadPointer: number;
  /** A function must hand these back as it got them. Any other register is lost once a call has been made. */
  readonly calleeSaved: readonly number[];

  readonly sets: readonly RegisterSet[];
  /** The size of `GENERAL_SET` in bytes. */
  readonly generalSetSize: number;

  numbered(number: number): RegisterInfo | undefined;
  /** Also knows `pc`, `sp` and `fp`. */
  named(name: string): RegisterInfo | undefined;
  subregisterNamed(name: string): Subregister | undefined;
  /** DWARF has one number for a vector register of any width. This gives the view of it that has `size` bytes. */
  widenedTo(number: number, size: number): number;

  /** Takes a register out of the bytes of its set. Undefined if this processor does not have it. */
  read(set: Buffer, register: RegisterInfo): Buffer | undefined;
  /** Returns a copy of `set` with one register changed. */
  replace(set: Buffer, register: RegisterInfo, bytes: Buffer): Buffer;
  /** The changes that make a thread go on at `pc`, even if it was stopped in a system call. */
  toResumeAt(pc: bigint): RegisterChanges;
}

/** The registers of one frame. */
export interface RegisterReader {
  readonly sp: bigint;
  /** Undefined if the register's value in this frame is lost. */
  word(register: number): bigint | undefined;
}
