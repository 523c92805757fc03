import type { ModuleList } from './linker/module-list';
import type { Target } from './target';

export interface ExitStatus {
  /** As a shell reports it: 128 plus the signal's number for a program that was killed. */
  readonly exitCode: number;
  readonly signal?: number;
  /** We have lost or let go of it, and it may well live on. */
  readonly isDetached?: boolean;
}

/** A target that has threads: a live process, or the core file of a dead one. */
export interface Process extends Target {
  readonly pid: number;
  /** In the order in which they started. */
  readonly threadIds: ReadonlySet<number>;
  readonly moduleList: ModuleList;
  readonly exitStatus?: ExitStatus;
  threadName(threadId: number): string | undefined;
  close(): Promise<void> | void;
}
