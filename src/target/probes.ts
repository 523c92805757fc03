// What we put into a live process to make it stop: traps, the filters on them, and watches on memory.
import { type Address, hex } from '../support/address';
import { attempt, fail } from '../support/errors';
import { type Connection, HelperFailure } from './connection';
import { Request } from './protocol';

/** Lets the helper pass hits by itself. helper/filters.h says how. */
export interface Filter {
  /** Compiled. Empty is always true. */
  readonly condition: Buffer;
  /** How many hits that meet the condition are only counted. */
  readonly skip: number;
  readonly pad: Address | undefined;
}

export class Probes {
  constructor(private readonly connection: Connection) {}

  insertTrap(address: Address): void {
    attempt(
      () => this.connection.request(Request.insertTrap, address),
      () => fail(`There is no code at ${hex(address)}.`),
    );
  }

  /** Saves the round trip, where a trap that cannot be inserted is simply never reached. */
  offerTrap(address: Address): void {
    this.connection.post(Request.insertTrap, address);
  }

  /** Its filter goes with it. */
  removeTrap(address: Address): void {
    this.connection.post(Request.removeTrap, address);
  }

  setFilter(address: Address, { condition, skip, pad = 0n }: Filter): void {
    this.connection.post(Request.setFilter, address, BigInt(skip), pad, condition);
  }

  clearFilter(address: Address): void {
    this.connection.post(Request.clearFilter, address);
  }

  addWatch(id: number, address: Address, length: number, countsReads: boolean): 'debug-registers' | 'page-protection' {
    const reply = attempt(
      () => this.connection.request(Request.addWatch, id, address, length, Number(countsReads)),
      (error) => {
        const isCode = error instanceof HelperFailure && error.code === 'ETXTBSY';
        const cause = isCode ? 'share a page with code, so reads of them' : 'cannot be read, so they';
        return fail(`The ${length} bytes at ${hex(address)} ${cause} cannot be watched.`);
      },
    );
    return reply.u8() ? 'page-protection' : 'debug-registers';
  }

  removeWatch(id: number): void {
    this.connection.post(Request.removeWatch, id);
  }
}
