// The names under which threads are listed.
import { basename } from 'node:path';
import { attempt, ifReady, lookAlikeOf, printable, startFunctionOf, type Session, type Thread } from '../../src/index';
import type { Context } from './context';
import { distanceOf } from './events/history';

/** The kernel keeps this many bytes of a thread's name. */
const NAME_LENGTH = 15;

/** A thread that nobody has named has the program's name, so the function that it started in is added. */
export class ThreadNames {
  /** Editors list the threads at every stop, and finding a start function unwinds a stack, so each is found once. */
  private readonly starts = new WeakMap<Thread, string>();
  /** How often each thread has been listed with its start function still unknown. */
  private readonly askings = new WeakMap<Thread, number>();

  constructor(private readonly context: Context) {}

  /** Each of the program's threads, with its name. */
  list(): { thread: Thread; name: string }[] {
    const session = this.context.current;
    const threads = session?.threads ?? [];
    if (!session || threads.length === 0) return [];
    const inherited = threads.length > 1 ? inheritedNames(session) : [];
    const byModel = new Map<Thread, string | undefined>();
    const distance = distanceOf(session);
    const when = distance ? ` [${distance}]` : '';
    return threads.map((thread) => {
      const { id, name } = thread;
      const start = inherited.includes(name) ? this.startOf(thread, byModel) : undefined;
      return { thread, name: printable(`${name ?? 'thread'} (${id})${start ? ` ${start}` : ''}${when}`) };
    });
  }

  /** `byModel` has what was found for earlier threads, which serves for those that look like them. */
  private startOf(thread: Thread, byModel: Map<Thread, string | undefined>): string | undefined {
    if (this.starts.has(thread) || this.context.session.isRunning) return this.starts.get(thread);
    const count = (this.askings.get(thread) ?? 0) + 1;
    // Some threads never show one, as in a stripped program, so the gap between two tries doubles each time.
    const found = Number.isInteger(Math.log2(count)) ? ifReady(() => findStart(thread, byModel)) : { value: undefined };
    // The list never waits for a large file to be unpacked or indexed, and a try that would have to does not count.
    if (found) this.askings.set(thread, count);
    const start = found?.value;
    if (start) this.starts.set(thread, start);
    return start;
  }
}

function findStart(thread: Thread, byModel: Map<Thread, string | undefined>): string | undefined {
  const model = lookAlikeOf(thread);
  const start = byModel.has(model) ? byModel.get(model) : attempt(() => startFunctionOf(model));
  byModel.set(model, start);
  return start;
}

/** The names that a thread has if nobody has given it one. */
function inheritedNames(session: Session): (string | undefined)[] {
  const program = basename(session.program.objfiles[0].filename).slice(0, NAME_LENGTH);
  return [program, session.thread(session.pid)?.name, undefined];
}
