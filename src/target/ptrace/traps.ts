// The helper's traps.
import { type Address, hex } from '../../support/address';
import { attempt, fail } from '../../support/errors';
import type { Traps } from '../runnable-process';
import type { Connection } from './connection';
import { Request } from './protocol';
import type { Rescue } from './start/rescue';

export class PtraceTraps implements Traps {
  constructor(
    private readonly connection: Connection,
    private readonly rescue: Rescue,
  ) {}

  insert(address: Address, halts: boolean): void {
    attempt(
      () => this.connection.request(Request.insertTrap, address, Number(halts)),
      () => fail(`There is no code at ${hex(address)}.`),
    );
  }

  offer(address: Address, halts: boolean): void {
    this.connection.post(Request.insertTrap, address, Number(halts));
  }

  remove(address: Address): void {
    this.rescue.forgetTrap(address);
    this.connection.post(Request.removeTrap, address);
  }
}
