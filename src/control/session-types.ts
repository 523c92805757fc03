// The events and options of a Session.
import type { Thread } from '../frames/thread';
import type { Objfile } from '../symtab/objfile';
import type { ProgramSettings } from '../symtab/program';
import type { Download } from './debuginfod/downloads';
import type { HistorySetting } from './history/keeper';
import type { SignalPolicy } from './signals';
import type { Stop } from './stop';
import type { Trigger } from './breakpoints/trigger';

/** What a Session emits. */
export interface SessionEvents {
  /** The program has been set running. */
  resume: [];
  /** It has stopped or exited, or another kept stop is now shown. */
  stop: [stop: Stop];
  /** `log` carries the messages of log points and data breakpoints. */
  output: [stream: 'stdout' | 'stderr' | 'log', text: string];
  thread: [change: 'started' | 'exited', thread: Thread];
  /** `changed` says that its debug information has arrived. */
  objfile: [change: 'loaded' | 'unloaded' | 'changed', objfile: Objfile];
  /** A download from debuginfod has begun. */
  download: [download: Download];
  /** A breakpoint has gained or lost locations, or a data breakpoint has ended. */
  breakpoint: [breakpoint: Trigger];
  /** With `followForks`: a child waits for `attach({ pid }, { isForked: true })`, for at most 30 seconds. */
  fork: [pid: number];
  /** The list in `history` has changed. */
  history: [];
  /** Another kept stop is now shown, with no run in between. A `stop` event follows. */
  travel: [threadIdsBefore: ReadonlySet<number>];
}

/** Which thread a command is for, and whether the others run too. */
export interface RunOptions {
  /** The thread to move. By default it is the selected one. */
  readonly thread?: Thread;
  /** Keeps the other threads stopped. */
  readonly singleThread?: boolean;
}

/** How far a step goes. By default it is one line. */
export interface StepOptions extends RunOptions {
  readonly granularity?: 'line' | 'instruction';
}

/** @internal */
export interface SessionSettings extends ProgramSettings {
  readonly justMyCode: boolean;
  readonly isRemote: boolean;
  readonly signals: SignalPolicy;
  readonly history: HistorySetting;
  readonly onClosed?: () => void;
}
