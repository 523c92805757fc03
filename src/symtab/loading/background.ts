// The work that goes on in the background for one objfile, as the user sees it: one progress bar, and one Cancel.
import { setMaxListeners } from 'node:events';
import { cached } from '../../support/collections';
import { DebuggerError, ignore } from '../../support/errors';

/** Unpacking or indexing that something is waiting for. */
export interface Indexing {
  /** The base name of the objfile. */
  readonly name: string;
  /** From 0 to 1. It never falls. */
  readonly progress: number;
  /** Resolves once nothing is waiting any more, however the work has ended. */
  readonly done: Promise<void>;
  /** Stops the work, and fails whatever is waiting for it. A later need starts it anew. */
  cancel(): void;
}

/** What a wait ends with when its work was cancelled. */
export class IndexingCancelled extends DebuggerError {
  constructor(name: string) {
    super(`Reading the debug information of ${name} was cancelled; try again to resume it.`);
  }
}

export interface Task {
  /** How many bytes it has to get through, and how many it has. */
  readonly size: number;
  position(): number;
  /** Resolves to false if the work could not be done. */
  run(cancelled: AbortSignal): Promise<boolean>;
}

/** The tasks since the last cancellation, each under the key of what it makes. */
interface Round {
  readonly canceller: AbortController;
  readonly started: Map<object, Promise<boolean>>;
  readonly running: Set<Task>;
  readonly ended: Set<object>;
}

function newRound(): Round {
  const canceller = new AbortController();
  // Each section and each worker listens, which may be more than the ten at which Node suspects a leak.
  setMaxListeners(0, canceller.signal);
  return { canceller, started: new Map(), running: new Set(), ended: new Set() };
}

/** Runs each task once, and tells `announce` when something starts to wait for one. */
export class Background {
  /** Made on first use, since most objfiles never need it. */
  private current?: Round;
  private waits = 0;
  private endIndexing?: () => void;

  constructor(
    private readonly name: string,
    private readonly announce: (indexing: Indexing) => void,
  ) {}

  /** Starts the task for `key`, unless that has been done. A failure is left for whoever reads the file next to meet. */
  start(key: object, makeTask: () => Task): Promise<boolean> {
    const { canceller, started, running, ended } = this.round;
    return cached(started, key, async () => {
      const task = makeTask();
      running.add(task);
      try {
        return await task.run(canceller.signal);
      } catch (error) {
        if (!(error instanceof DebuggerError)) throw error;
        return ignore(error) ?? false;
      } finally {
        running.delete(task);
        ended.add(key);
      }
    });
  }

  /** Whether the task for `key` is over. What it has not achieved by then, the reader has to do by itself. */
  hasEnded(key: object): boolean {
    return this.round.ended.has(key);
  }

  /** Waits for a task that has been started, with progress for the user to see. It rejects if that is cancelled. */
  async wait(task: Promise<unknown>): Promise<void> {
    const { signal } = this.round.canceller;
    this.waits++;
    if (!this.endIndexing) this.announce(this.newIndexing());
    try {
      await task;
    } finally {
      this.waits--;
      // One wait often leads straight to another, and the two are to share a progress bar.
      setImmediate(() => this.endIfIdle());
    }
    if (signal.aborted) throw new IndexingCancelled(this.name);
  }

  cancel(): void {
    const round = this.current;
    this.current = undefined;
    round?.canceller.abort();
  }

  private get round(): Round {
    return (this.current ??= newRound());
  }

  private endIfIdle(): void {
    if (this.waits > 0) return;
    this.endIndexing?.();
    this.endIndexing = undefined;
  }

  private newIndexing(): Indexing {
    const seen = new Set<Task>();
    let highest = 0;
    const measure = (): number => {
      const { running } = this.round;
      for (const task of running) seen.add(task);
      let [done, all] = [0, 1];
      for (const task of seen) {
        done += running.has(task) ? task.position() : task.size;
        all += task.size;
      }
      return (highest = Math.max(highest, done / all));
    };
    return {
      name: this.name,
      get progress() {
        return measure();
      },
      done: new Promise((resolve) => (this.endIndexing = resolve)),
      cancel: () => this.cancel(),
    };
  }
}
