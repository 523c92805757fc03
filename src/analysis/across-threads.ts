// Thread-local variables, each with the copies of all threads.
import type { Thread } from '../frames/thread';
import type { Objfile } from '../symtab/objfile';
import { programOf } from '../symtab/program';
import { hasThreadLocals, threadLocalsOf } from '../values/variables/thread-locals';
import type { Variable } from '../values/variables/variable';

/** One thread's copy of a thread-local variable. */
export interface ThreadLocalCopy {
  readonly thread: Thread;
  readonly variable: Variable;
  /** False where the thread has not touched its module's storage yet. The value is then the one it will start with. */
  readonly isAllocated: boolean;
}

/** Whether a module has any thread-local variables. It opens no debug information. */
export function ownsThreadLocals(objfile: Objfile, thread: Thread): boolean {
  return hasThreadLocals({ program: programOf(objfile), frame: thread.newestFrame }, objfile);
}

/** One thread's copies of a module's variables. They have the same names and order in every thread. */
export function threadLocalCopies(objfile: Objfile, thread: Thread): ThreadLocalCopy[] {
  return threadLocalsOf({ program: programOf(objfile), frame: thread.newestFrame }, objfile).map((variable) => ({
    thread,
    variable,
    isAllocated: variable.value.place.kind !== 'none',
  }));
}
