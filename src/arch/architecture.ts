// Everything that the engine needs to know about a processor and its Linux ABI. The layers above get an Architecture
// from a Target or a Module, and never import a processor's own folder.
//
// docs/extending.md has the steps for adding a processor. Every supported one is little-endian and has pointers of eight
// bytes, which the engine takes for granted.
import type { CallingConvention } from './calling-convention';
import type { InstructionSet } from './instruction-set';
import type { Linking, ThreadLocalLayout } from './linking';
import type { Patcher } from './patching';
import type { RegisterFile } from './registers';
import type { Unwinder } from './unwinding';

export interface Architecture {
  /** The `e_machine` of its ELF files. */
  readonly machine: number;
  readonly registers: RegisterFile;
  readonly instructions: InstructionSet;
  readonly calls: CallingConvention;
  readonly unwinder: Unwinder;
  readonly linking: Linking;
  readonly threadLocals: ThreadLocalLayout;
  /** Without one, every hit of a conditional breakpoint traps. */
  readonly patcher?: Patcher;
  /** The format of `long double` in a unit, given its `DW_AT_producer`, which has the compiler's options. */
  longDouble(producer: string): 'double' | 'extended' | 'quad';
}
