// Running a breakpoint's condition inside the program. A patch replaces a few instructions around the breakpoint with a
// jump to generated code. That code checks the condition, and traps only if the hit may have to stop the program.
// Otherwise it runs copies of the replaced instructions, and jumps back.
import type { Address, Range } from '../support/address';
import type { Condition } from './condition';
import type { RegisterInfo } from './registers';

export interface Patcher {
  /** It throws a DebuggerError that says why, if the site cannot be patched. */
  makePatch(condition: Condition, site: PatchSite, space: AddressSpace): Patch;
}

/** What is known about the function around a breakpoint. */
export interface Surroundings {
  /** The run of whole instructions that has the breakpoint. */
  readonly range: Range;
  /** How many of the bytes after the range belong to no function. */
  readonly spareBytes: number;
  /** The addresses that a jump, a `switch`, a return or an exception is known to lead to. */
  readonly entries: ReadonlySet<Address>;
}

export interface PatchSite extends Surroundings {
  readonly pc: Address;
  /** The program's own bytes: those of the range, and then the spare ones. */
  readonly code: Buffer;
}

export interface AddressSpace {
  /** The generated code takes any lower address for a bad pointer, and leaves that hit to the helper. */
  readonly lowest: Address;
  isFree(range: Range): boolean;
}

export interface Patch {
  /** Where the replaced instructions start. The breakpoint is at one of them. */
  readonly start: Address;
  readonly original: Buffer;
  /**
   * The jump, as long as `original`. It has a trap wherever another of the replaced instructions started. So a thread
   * that gets there in a way that nobody foresaw, such as from a saved signal context, is caught and sent on.
   */
  readonly replacement: Buffer;
  /**
   * The pages to map for the generated code. The last page has no code. It starts with the skip counter, a signed word:
   * while that is positive, a hit that meets the condition decrements it instead of trapping.
   */
  readonly area: Range;
  readonly entry: Address;
  readonly code: Buffer;
  /** The registers that the generated code changes. */
  readonly saves: readonly SavedRegister[];
  /** How to take a thread out of the generated code, wherever it has stopped. They are sorted by offset. */
  readonly rows: readonly PatchRow[];
  /** The general register that holds the counter's old value in a `counting` row. */
  readonly oldCount: RegisterInfo;
}

export interface SavedRegister {
  readonly register: RegisterInfo;
  /** How far below the program's own stack pointer it is kept. */
  readonly below: number;
}

/**
 * - `checking`: the hit has had no effect yet. A trap or a fault here is the debugger's.
 * - `counting`: as `passed` if the counter's old value is positive, and otherwise as `checking`.
 * - `passed`: the hit is over, and the breakpoint's instruction has not run.
 * - `copy`: the copy of the instruction at `origin` starts here.
 * - `leaving`: the thread is on its way to `origin`.
 */
export const ROW_KINDS = ['checking', 'counting', 'passed', 'copy', 'leaving'] as const;

/** Describes the generated code from `offset` up to the next row. */
export interface PatchRow {
  readonly offset: number;
  readonly kind: (typeof ROW_KINDS)[number];
  /** Where the thread would be without the patch. */
  readonly origin: Address;
  /** How far the stack pointer has been lowered. */
  readonly depth: number;
  /** How many of the patch's `saves`, from the first on, must be loaded from the stack. */
  readonly savedCount: number;
}
