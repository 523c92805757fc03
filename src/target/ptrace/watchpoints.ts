// The helper's watchpoints. It uses debug registers where they work and suffice, and otherwise protects pages.
import { hex } from '../../support/address';
import { attempt, fail } from '../../support/errors';
import type { Watchpoint, Watchpoints } from '../runnable-process';
import { type Connection, HelperFailure } from './connection';
import { Request } from './protocol';

/** By the helper's error code. */
const WHY_UNWATCHABLE: Record<string, string | undefined> = {
  ETXTBSY: 'share a page with code, so reads of them',
  EPERM: "need their pages protected, which the program's seccomp filter might punish, so reads of them",
};

export class PtraceWatchpoints implements Watchpoints {
  constructor(private readonly connection: Connection) {}

  add({ id, address, length, countsReads, halts }: Watchpoint): 'debug-registers' | 'page-protection' {
    const reply = attempt(
      () => this.connection.request(Request.addWatch, id, address, length, Number(countsReads), Number(halts)),
      (error) => {
        const cause = (error instanceof HelperFailure && WHY_UNWATCHABLE[error.code]) || 'cannot be read, so they';
        return fail(`The ${length} bytes at ${hex(address)} ${cause} cannot be watched.`);
      },
    );
    return reply.u8() ? 'page-protection' : 'debug-registers';
  }

  remove(id: number): void {
    this.connection.post(Request.removeWatch, id);
  }
}

/** Why watched pages cannot be protected for now. `sleeper` is a thread's id, or 0 if a seccomp filter is the cause. */
export function explainSlowWatch(sleeper: number): string {
  const cause = sleeper
    ? `While thread ${sleeper} waits in a system call that uses a watched page, the other threads run slowly`
    : "The program's seccomp filter might punish the protecting of pages, so the program runs slowly";
  return `${cause}, and data breakpoints see only the writes that change a value.`;
}
