// What run control needs from a back end. `ptrace/` implements it; the engine knows a live process only in this form.
// A back end leaves out the optional members that it cannot offer.
import type { EventEmitter } from 'node:events';
import type { Condition } from '../arch/condition';
import type { Surroundings } from '../arch/patching';
import type { Address, Range } from '../support/address';
import type { Checkpoints } from './checkpoint';
import type { Process } from './process';
import type { ExitStatus, Halt } from './stop-event';
import type { Target } from './target';

/** A process that can be resumed and stopped, as opposed to a core file. */
export interface RunnableProcess extends Process {
  readonly events: EventEmitter<ProcessEvents>;
  /** Whether it was running before the session began. Its libraries are then loaded already. */
  readonly isAttached: boolean;
  /** False while it runs, and after a run that left some threads running. */
  readonly areAllStopped: boolean;
  readonly traps: Traps;
  readonly signals: Signals;
  /** Without these, the engine refuses data breakpoints. */
  readonly watchpoints?: Watchpoints;
  /** Without these, every hit of a conditional breakpoint comes to the engine, which evaluates the condition. */
  readonly conditions?: TargetConditions;
  /** Without these, the engine keeps no earlier stops. */
  readonly checkpoints?: Checkpoints;

  /** Resumes the process, and resolves when a thread has a stop event, after `interrupt`, or at the exit. */
  run(motion: Motion): Promise<Halt>;
  /** Stops the threads that the last run left running. They may have stop events of their own. */
  haltAll(): Promise<Halt>;
  /** Makes the run that is in progress resolve, with all threads stopped. */
  interrupt(): void;
  /** Reads the modules afresh. The engine calls it after an `exec`, once it has dropped the old program's objfiles. */
  loadImage(): void;
  /** The `NAME=value` entries that the program started with, as far as the back end can tell. */
  environment(): string[];
  /**
   * Removes the traps and lets the process run on untraced, while the session waits for its exit. Where the back end
   * cannot see that exit, it reports one with `isDetached` at once.
   */
  runUntraced(): void;
  /** Chooses how the session leaves the process. Without it, `close` detaches if `isAttached`, and otherwise kills. */
  end(how: 'kill' | 'detach'): void;
}

export function isRunnable(target: Target): target is RunnableProcess {
  return 'run' in target;
}

/** What happens in a process without stopping it. */
export interface ProcessEvents {
  output: [stream: 'stdout' | 'stderr', text: string];
  thread: [change: 'started' | 'exited', threadId: number];
  /** A target-side condition has counted hits of the trap at `address` without stopping. */
  skipped: [address: Address, count: number];
  fork: [pid: number];
  exit: [status: ExitStatus];
}

/** How the threads are to move. An empty one lets them all run. */
export interface Motion {
  /** The only thread to run. */
  readonly alone?: number;
  /**
   * A thread to single-step while its program counter stays in the range and its stack pointer below `frameTop`, for
   * at most `budget` instructions. A back end may end the step sooner.
   */
  readonly step?: Range & { readonly threadId: number; readonly frameTop: Address; readonly budget: number };
}

/**
 * Software breakpoints. The back end hides them from memory reads, and takes a resumed thread past the one that it
 * stands at. With `halts`, a hit stops all threads at once. Otherwise the others may run on while the engine decides.
 */
export interface Traps {
  /** Throws if there is no code at the address. */
  insert(address: Address, halts: boolean): void;
  /** Like `insert`, but neither waits for the outcome nor throws. For a trap that exists, it only changes `halts`. */
  offer(address: Address, halts: boolean): void;
  /** Also removes the trap's target-side condition. */
  remove(address: Address): void;
}

/** Signals go by the numbers of Linux. */
export interface Signals {
  /** Names the signals that reach the program without a stop, and those that never reach it. */
  setPolicy(passed: readonly number[], discarded: readonly number[]): void;
  /** Drops the signal that a stopped thread is about to receive. Otherwise the thread gets it when it resumes. */
  discard(threadId: number): void;
  /** Sends a signal to the process, or to the child `pid` of a `fork` event. */
  send(signal: number, pid?: number): void;
  /** Whether the program is known to have a handler for a signal. */
  isHandled(signal: number): boolean;
  /** Whether the program is known to have set a signal's action to `SIG_IGN`. */
  isIgnored(signal: number): boolean;
}

/** Reports accesses to ranges of memory, as the `watchEvents` of a run. */
export interface Watchpoints {
  /** Returns how the memory is watched. Throws, with the reason, if it cannot be. */
  add(watchpoint: Watchpoint): 'debug-registers' | 'page-protection';
  remove(id: number): void;
}

export interface Watchpoint {
  readonly id: number;
  readonly address: Address;
  readonly length: number;
  readonly countsReads: boolean;
  /** Whether every change is shown to the user, so that the back end stops all threads without asking. */
  readonly halts: boolean;
}

/** Lets the back end pass the hits of a trap that the engine need not see. */
export interface TargetConditions {
  /** Whether the back end may patch the program, so that a hot condition runs there as machine code. */
  mayPatch: boolean;
  /** Replaces the condition of the trap at `address`. Setting the same `code` again is cheap. */
  set(address: Address, condition: TargetCondition): void;
  clear(address: Address): void;
}

export interface TargetCondition {
  readonly code: Condition;
  /** A back end may call this during `set`, to run a hot condition inside the program. It throws if too little is known. */
  readonly surroundings: () => Surroundings;
  /** How many hits that meet the condition are only counted, and reported in `skipped` events. */
  readonly skip: number;
  /** Whether every match is shown to the user, so that the back end stops all threads without asking. */
  readonly halts: boolean;
}
