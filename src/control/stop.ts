import type { Thread } from '../frames/thread';
import type { Value } from '../values/value';
import type { Breakpoint } from './breakpoint';
import type { SignalInfo } from './signals';

/** Why the program is not running. An exit is one of the reasons, and no error. */
export type Stop =
  | { readonly reason: 'entry' | 'pause'; readonly thread: Thread }
  /** After a step out, `returnValue` is what the function returned. */
  | { readonly reason: 'step'; readonly thread: Thread; readonly returnValue?: Value }
  /** `problem` says why a condition could not be evaluated. */
  | {
      readonly reason: 'breakpoint';
      readonly thread: Thread;
      readonly breakpoints: readonly Breakpoint[];
      readonly problem?: string;
    }
  | { readonly reason: 'signal'; readonly thread: Thread; readonly signal: SignalInfo }
  /** As in a shell, `exitCode` is 128 plus the signal's number if one killed the program. */
  | { readonly reason: 'exited'; readonly thread?: undefined; readonly exitCode: number; readonly signalName?: string };

export type ThreadStop = Exclude<Stop, { reason: 'exited' }>;
