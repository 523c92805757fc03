// Reading, analysing and moving a processor's machine code.
import type { Address, FileAddress } from '../support/address';
import type { Memory } from '../support/memory';

/** Where control goes after an instruction. A `branch` is a conditional jump. */
export type Flow = 'next' | 'jump' | 'branch' | 'indirect-jump' | 'call' | 'indirect-call' | 'return' | 'halt';

export interface Instruction {
  readonly address: Address;
  readonly bytes: Buffer;
  readonly next: Address;
  /** In lower case, such as `add` or `invalid`. Only the architecture's own code looks at it. */
  readonly mnemonic: string;
  readonly flow: Flow;
  /** Where a direct jump, branch or call goes. */
  readonly target?: Address;
  /** The address of a memory operand that is relative to the program counter. */
  readonly operandAddress?: Address;
  /** How many bytes of memory it touches at once, or 0 if it has no memory operand. */
  readonly accessSize: number;
}

/** An instruction after which the next one need not run. */
export interface Branch {
  readonly address: FileAddress;
  readonly next: FileAddress;
  readonly flow: Exclude<Flow, 'next'>;
  /** Where a direct branch goes. */
  readonly target?: FileAddress;
  /** For an indirect branch whose destination is read from a fixed address, that address. */
  readonly slot?: FileAddress;
  /**
   * For the jump of a `switch`, the address of a table of 32-bit offsets from that address to each case. It is a guess
   * if the code is optimised.
   */
  readonly table?: FileAddress;
}

/** The registers that an instruction uses. A part of a register counts as the whole. */
export interface RegisterUse {
  readonly reads: readonly number[];
  readonly writes: readonly number[];
  /** The register that gets the instruction's result. */
  readonly destination?: number;
  /** It may name a register only to move the stack pointer, as compilers do with a push or a pop. */
  readonly mayOnlyMoveStack: boolean;
}

export interface InstructionSet {
  /** The lengths of the shortest and of the longest instruction, in bytes. */
  readonly shortest: number;
  readonly longest: number;

  // Every line breakpoint needs these two, so they must work without loading a disassembler.

  /** The branches in `code`, which is a run of whole instructions that starts at `start`. */
  branchesIn(code: Buffer, start: FileAddress): Branch[];
  /** Whether `code` starts with what an assembler fills a gap with. */
  isPadding(code: Buffer): boolean;

  // The rest may load a disassembler on first use.

  /** Undefined where the memory cannot be read. Bytes that are no instruction decode as the shortest one. */
  decode(memory: Memory, address: Address): Instruction | undefined;
  textOf(instruction: Instruction): string;
  writesMemory(instruction: Instruction): boolean;
  registerUseOf(instruction: Instruction): RegisterUse;
  /** The fixed address that an instruction takes or loads from, whether or not the code is position-independent. */
  addressUsedBy(instruction: Instruction): Address | undefined;
  /** For an instruction that sets a register to another one, what it copies. It may add a constant `offset`. */
  sourceCopiedBy(instruction: Instruction): { register: number; offset?: bigint } | undefined;
  /** For an instruction that stores a constant in a member of an object, the member's offset and the constant. */
  constantStoredBy(instruction: Instruction): { offset: number; value: number } | undefined;
  /** For an instruction that may write a slot of the frame, or takes its address, its offset from the base register. */
  frameSlotWrittenBy(instruction: Instruction): number | undefined;

  /**
   * The code for a displaced step: placed at `buffer`, it does what the instruction at `pc` does, and goes on where that
   * would. Only its first instruction may fault. Undefined for an instruction that must run in its own place.
   */
  displace(memory: Memory, pc: Address, buffer: Address): Buffer | undefined;
  /**
   * The word that the member function at `entry` would return for the object at `self`, found without running anything.
   * It throws if the function would write to the program's memory, or is more than a simple getter. `bind` leads from a
   * PLT stub to its function.
   */
  emulateGetter(memory: Memory, entry: Address, self: Address, bind: (target: Address) => Address): bigint;
}
