// The stops that a session reports.
import type { Thread } from '../frames/thread';
import type { Value } from '../values/value';
import type { Breakpoint } from './breakpoints/breakpoint';
import type { DataBreakpoint } from './breakpoints/data-breakpoint';
import type { ExceptionInfo } from './exceptions/exceptions';
import type { SignalInfo } from './signals';

/** Why the program is not running. An exit is one of the reasons, and no error. */
export type Stop = ThreadStop | Exit;

/** A stop of a program that is still there, with the thread that caused it. */
export type ThreadStop = { readonly thread: Thread } & (
  | { readonly reason: 'entry' | 'pause' | 'goto' }
  /** After a step out, `returnValue` is what the function returned. `description` says why a step ended elsewhere. */
  | { readonly reason: 'step'; readonly returnValue?: Value; readonly description?: string }
  /** `problem` says why a condition could not be evaluated. */
  | { readonly reason: 'breakpoint'; readonly breakpoints: readonly Breakpoint[]; readonly problem?: string }
  | { readonly reason: 'exception'; readonly breakpoints: readonly Breakpoint[]; readonly exception: ExceptionInfo }
  /** The thread stands after the instruction that made the access. */
  | {
      readonly reason: 'data';
      readonly breakpoints: readonly DataBreakpoint[];
      readonly oldValue: Value;
      readonly newValue: Value;
      readonly description: string;
      readonly problem?: string;
    }
  | { readonly reason: 'signal'; readonly signal: SignalInfo }
);

/** The end of the program, or of the debugger's hold on it. */
export interface Exit {
  readonly reason: 'exited';
  readonly thread?: undefined;
  /** As in a shell, 128 plus the signal's number if one killed the program. */
  readonly exitCode: number;
  readonly signalName?: string;
  /** The debugger has lost the program or detached from it, and it may well live on. Then `exitCode` means nothing. */
  readonly isDetached?: true;
}
