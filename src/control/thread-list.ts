// The Thread objects of a session.
import type { Frame } from '../frames/frame';
import type { Viewpoint } from '../frames/stack';
import { Thread, type ThreadHost } from '../frames/thread';
import { cached, once } from '../support/collections';
import { ignore } from '../support/errors';
import type { Program } from '../symtab/program';
import type { ThreadedTarget } from '../target/checkpoint';
import type { Process } from '../target/process';
import { prepareThreadStacks } from './inspection/warm-up';

interface Selection {
  readonly thread: Thread;
  /** It is found on first use, since that may need a large file read, which must not delay the stop event. */
  readonly frame?: () => Frame | undefined;
}

/** The Thread objects of one stop, with how each was shown and which was selected. */
export interface ThreadListState {
  readonly viewpoints: ReadonlyMap<Thread, Viewpoint | undefined>;
  readonly selection?: Selection;
}

/** A process's threads, each with one object for as long as it lives, and which of them is selected. @internal */
export class ThreadList implements ThreadHost {
  private readonly known = new Map<number, Thread>();
  private selection?: Selection;
  /** Whose threads these are: the process, or its checkpoint while an earlier stop is shown. */
  shown: ThreadedTarget;

  constructor(
    readonly program: Program,
    private readonly process: Process,
  ) {
    this.shown = process;
  }

  save(): ThreadListState {
    const viewpoints = new Map<Thread, Viewpoint | undefined>();
    for (const thread of this.known.values()) viewpoints.set(thread, thread.viewpoint);
    return { viewpoints, selection: this.selection };
  }

  /** Switches to the threads of another stop. One that has exited since gets its old object back. */
  restore(shown: ThreadedTarget, { viewpoints, selection }: ThreadListState): void {
    this.shown = shown;
    this.selection = selection;
    const before = new Map(this.known);
    this.known.clear();
    for (const [id, thread] of before) {
      thread.view(undefined);
      if (shown.threadIds.has(id)) this.known.set(id, thread);
    }
    for (const [thread, viewpoint] of viewpoints) {
      this.known.set(thread.id, thread);
      thread.view(viewpoint);
    }
  }

  all(): Thread[] {
    return [...this.shown.threadIds].map((id) => this.objectFor(id));
  }

  find(id: number): Thread | undefined {
    return this.shown.threadIds.has(id) ? this.objectFor(id) : undefined;
  }

  /** Unlike `find`, this also serves for a thread that has just exited. */
  objectFor(id: number): Thread {
    return cached(this.known, id, () => new Thread(this, id));
  }

  /** Call it when a second thread starts. */
  readonly expectStacks = once(() => void prepareThreadStacks(this.program).catch(ignore));

  /** Keeps the main thread's object, because an `exec` gives its id to whichever thread made the call. */
  forget(id: number): void {
    this.known.get(id)?.view(undefined);
    if (id !== this.process.pid) this.known.delete(id);
  }

  get selectedThread(): Thread | undefined {
    const [first = 0] = this.shown.threadIds;
    return [this.selection?.thread, this.find(first)].find((thread) => thread?.isValid());
  }

  get selectedFrame(): Frame | undefined {
    const frame = this.selection?.frame?.();
    return frame?.isValid() ? frame : this.selectedThread?.newestFrame;
  }

  select(frame: Frame): void {
    this.selectThread(frame.thread, () => frame);
  }

  selectThread(thread: Thread, frame?: () => Frame | undefined): void {
    this.selection = { thread, frame: frame && once(frame) };
  }

  hasThread(id: number): boolean {
    return this.shown.threadIds.has(id) && this.program.objfiles.length > 0;
  }

  threadName(id: number): string | undefined {
    return this.shown.threadName(id);
  }
}
