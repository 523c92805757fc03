import type { Thread } from '../frames/thread';
import type { Objfile } from '../symtab/objfile';
import type { ProgramSettings } from '../symtab/program';
import type { Download } from './debuginfod/downloads';
import type { SignalPolicy } from './signals';
import type { Stop } from './stop';
import type { Trigger } from './breakpoints/trigger';

export interface SessionEvents {
  /** The program has been set running. */
  resume: [];
  /** It has stopped, or exited. */
  stop: [stop: Stop];
  /** `log` is for what breakpoints have to say. */
  output: [stream: 'stdout' | 'stderr' | 'log', text: string];
  thread: [change: 'started' | 'exited', thread: Thread];
  /** `changed` says that its debug information has arrived. */
  objfile: [change: 'loaded' | 'unloaded' | 'changed', objfile: Objfile];
  /** Something is being asked of debuginfod. */
  download: [download: Download];
  /** A breakpoint has gained or lost locations, or a data breakpoint has ended. */
  breakpoint: [breakpoint: Trigger];
  /** With `followForks`: a child waits for `attach({ pid }, { isForked: true })`, for at most 30 seconds. */
  fork: [pid: number];
}

export interface RunOptions {
  /** By default the selected one. */
  readonly thread?: Thread;
  /** Keeps the other threads stopped. */
  readonly singleThread?: boolean;
}

export interface StepOptions extends RunOptions {
  readonly granularity?: 'line' | 'instruction';
}

/** @internal */
export interface SessionSettings extends ProgramSettings {
  readonly justMyCode: boolean;
  readonly isRemote: boolean;
  readonly signals: SignalPolicy;
  readonly onClosed?: () => void;
}
