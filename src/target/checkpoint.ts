// Frozen copies of a process, through which the engine shows an earlier stop.
import type { Address } from '../support/address';
import type { Module } from './linker/module';
import type { Target } from './target';

/** What a session can show: a process, or a checkpoint of one. */
export interface ThreadedTarget extends Target {
  /** In the order in which they started. */
  readonly threadIds: ReadonlySet<number>;
  threadName(threadId: number): string | undefined;
}

/** The process as it was at one moment. What it cannot vouch for is unreadable, and it refuses every change. */
export interface Checkpoint extends ThreadedTarget {
  readonly modules: readonly Module[];
  isExecutable(address: Address): boolean;
  /** Frees what has been read from it. It can still be read again. */
  dropCaches(): void;
  release(): void;
}

export interface CheckpointLimits {
  readonly count: number;
  /** For the memory that all checkpoints together hold, and that the program itself no longer has. */
  readonly bytes: number;
}

/** Why a checkpoint could not be taken, or has been dropped. */
export type CheckpointLoss =
  /** There were too many, the kernel needed its memory, or the moment did not allow one. */
  | { readonly kind: 'routine' }
  /** It was the oldest, and the checkpoints held too much memory. */
  | { readonly kind: 'too-large' }
  /** All checkpoints have gone, and no more should be taken. `because` is a clause. */
  | { readonly kind: 'final'; readonly because: string };

export interface CheckpointListener {
  lost(checkpoint: Checkpoint, loss: CheckpointLoss): void;
  /** Says how much processor time the last checkpoint took. */
  taken(milliseconds: number): void;
}

export interface Checkpoints {
  listener?: CheckpointListener;
  /**
   * Freezes the process as it is now, and stops any running threads for that moment. It does not wait for the outcome:
   * the listener hears of a failure before the next run ends. The oldest checkpoints are dropped to keep to `limits`.
   */
  take(limits: CheckpointLimits): Checkpoint;
}

export const PAST_IS_READ_ONLY =
  'An earlier stop is being shown, and the past cannot be changed; go forward to the present first.';
