// What a live process and a core file have in common.
import type { ModuleList } from './linker/module-list';
import type { ExitStatus, RaisedSignal } from './stop-event';
import type { Target } from './target';

/** A target that has threads: a live process, or the core file of a dead one. */
export interface Process extends Target {
  readonly pid: number;
  /** In the order in which they started. */
  readonly threadIds: ReadonlySet<number>;
  readonly moduleList: ModuleList;
  readonly exitStatus?: ExitStatus;
  /** For a core file, the signal that ended the first thread. */
  readonly fatalSignal?: RaisedSignal;
  threadName(threadId: number): string | undefined;
  close(): Promise<void> | void;
}
