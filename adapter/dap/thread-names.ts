// The names under which threads are listed.
import { basename } from 'node:path';
import { attempt, printable, startFunctionOf, type Thread } from '../../src/index';
import type { Context } from './context';

/** The kernel keeps this many bytes of a thread's name. */
const NAME_LENGTH = 15;

/** A thread that nobody has named has the program's name, so the function that it started in is added. */
export class ThreadNames {
  /** Editors list the threads at every stop, and finding a start function unwinds a stack, so each is found once. */
  private readonly starts = new WeakMap<Thread, string>();
  /** How often each thread has been listed with its start function still unknown. */
  private readonly askings = new WeakMap<Thread, number>();

  constructor(private readonly context: Context) {}

  of(thread: Thread): string {
    const name = thread.name ?? 'thread';
    const start = this.needsStart(thread, name) ? this.startOf(thread) : undefined;
    return printable(`${name} (${thread.id})${start ? ` ${start}` : ''}`);
  }

  private needsStart(thread: Thread, name: string): boolean {
    const { session } = this.context;
    const program = basename(session.program.objfiles[0].filename).slice(0, NAME_LENGTH);
    const isInherited = name === program || name === session.thread(session.pid)?.name || thread.name === undefined;
    return isInherited && (this.starts.has(thread) || thread.id !== session.pid || session.threads.length > 1);
  }

  private startOf(thread: Thread): string | undefined {
    if (this.starts.has(thread) || this.context.session.isRunning) return this.starts.get(thread);
    const count = (this.askings.get(thread) ?? 0) + 1;
    this.askings.set(thread, count);
    // Some threads never show one, as in a stripped program, so the gap between two tries doubles each time.
    const start = Number.isInteger(Math.log2(count)) ? attempt(() => startFunctionOf(thread)) : undefined;
    if (start) this.starts.set(thread, start);
    return start;
  }
}
