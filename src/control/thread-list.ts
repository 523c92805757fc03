// The Thread objects of a session.
import type { Frame } from '../frames/frame';
import { Thread, type ThreadHost } from '../frames/thread';
import { cached, once } from '../support/collections';
import { attempt } from '../support/errors';
import type { Program } from '../symtab/program';
import type { Process } from '../target/process';

const C_LIBRARY = /\/libc[.-][^/]*$/;

/** A process's threads, each with one object for as long as it lives, and which of them is selected. */
export class ThreadList implements ThreadHost {
  private readonly known = new Map<number, Thread>();
  private selection?: { readonly thread: Thread; readonly frame?: Frame };

  constructor(
    readonly program: Program,
    private readonly process: Process,
  ) {}

  all(): Thread[] {
    return [...this.process.threadIds].map((id) => this.objectFor(id));
  }

  find(id: number): Thread | undefined {
    return this.process.threadIds.has(id) ? this.objectFor(id) : undefined;
  }

  /** Unlike `find`, this also serves for a thread that has just exited. */
  objectFor(id: number): Thread {
    return cached(this.known, id, () => new Thread(this, id));
  }

  /**
   * Starts to unpack the C library's debug information in the background. The stack of every thread but the first
   * starts in that library, so it will be needed at the next stop.
   */
  readonly expectStacks = once(() => {
    const library = this.program.objfiles.find(({ isSystem, filename }) => isSystem && C_LIBRARY.test(filename));
    attempt(() => library?.debugData()?.prepareFrames());
  });

  /** Keeps the main thread's object, because an `exec` gives its id to whichever thread made the call. */
  forget(id: number): void {
    if (id !== this.process.pid) this.known.delete(id);
  }

  get selectedThread(): Thread | undefined {
    const [first = 0] = this.process.threadIds;
    return [this.selection?.thread, this.find(first)].find((thread) => thread?.isValid());
  }

  get selectedFrame(): Frame | undefined {
    return this.selection?.frame?.isValid() ? this.selection.frame : this.selectedThread?.newestFrame;
  }

  select(frame: Frame): void {
    this.selectThread(frame.thread, frame);
  }

  selectThread(thread: Thread, frame?: Frame): void {
    this.selection = { thread, frame };
  }

  hasThread(id: number): boolean {
    return this.process.threadIds.has(id) && this.program.objfiles.length > 0;
  }

  threadName(id: number): string | undefined {
    return this.process.threadName(id);
  }
}
