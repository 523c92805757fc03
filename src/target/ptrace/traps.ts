// What we put into a live process to make it stop: traps, the filters on them, and watches on memory.
import { type Address, hex } from '../../support/address';
import { attempt, fail } from '../../support/errors';
import { type Connection, HelperFailure } from './connection';
import { Request } from './protocol';
import { Alterations } from './start/rescue';

/** Lets the helper pass hits by itself. helper/filters.h says how. */
export interface Filter {
  /** Compiled. Empty is always true. */
  readonly condition: Buffer;
  /** How many hits that meet the condition are only counted. */
  readonly skip: number;
  readonly pad: Address | undefined;
  /** Whether a match is sure to be shown, so that the helper stops all threads without asking. */
  readonly halts: boolean;
}

export interface Watch {
  readonly id: number;
  readonly address: Address;
  readonly length: number;
  readonly countsReads: boolean;
  /** Whether a change is sure to be shown. */
  readonly halts: boolean;
}

/** By the helper's error code. */
const WHY_UNWATCHABLE: Record<string, string | undefined> = {
  ETXTBSY: 'share a page with code, so reads of them',
  EPERM: "need their pages protected, which the program's seccomp filter might punish, so reads of them",
};

export class Probes {
  readonly alterations = new Alterations();

  constructor(private readonly connection: Connection) {}

  /** With `halts`, a hit stops all threads at once. Otherwise only the thread that hit it waits for the engine. */
  insertTrap(address: Address, halts: boolean): void {
    attempt(
      () => this.connection.request(Request.insertTrap, address, Number(halts)),
      () => fail(`There is no code at ${hex(address)}.`),
    );
  }

  /** Saves the round trip, where a trap that cannot be inserted is simply never reached, or is there already. */
  offerTrap(address: Address, halts: boolean): void {
    this.connection.post(Request.insertTrap, address, Number(halts));
  }

  /** Its filter goes with it. */
  removeTrap(address: Address): void {
    this.alterations.forgetTrap(address);
    this.connection.post(Request.removeTrap, address);
  }

  setFilter(address: Address, { condition, skip, pad = 0n, halts }: Filter): void {
    this.connection.post(Request.setFilter, address, BigInt(skip), pad, Number(halts), condition);
  }

  clearFilter(address: Address): void {
    this.connection.post(Request.clearFilter, address);
  }

  addWatch({ id, address, length, countsReads, halts }: Watch): 'debug-registers' | 'page-protection' {
    const reply = attempt(
      () => this.connection.request(Request.addWatch, id, address, length, Number(countsReads), Number(halts)),
      (error) => {
        const cause = (error instanceof HelperFailure && WHY_UNWATCHABLE[error.code]) || 'cannot be read, so they';
        return fail(`The ${length} bytes at ${hex(address)} ${cause} cannot be watched.`);
      },
    );
    return reply.u8() ? 'page-protection' : 'debug-registers';
  }

  removeWatch(id: number): void {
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
