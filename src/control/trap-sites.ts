import type { Address } from '../support/address';
import type { LiveProcess } from '../target/live-process';

/** The traps in the program. One address may have many owners: breakpoints, a step, and the watch on the loader. */
export class TrapSites {
  private readonly owners = new Map<Address, Set<object>>();

  constructor(private readonly process: LiveProcess) {}

  add(address: Address, owner: object): void {
    const owners = this.owners.get(address);
    if (!owners) this.process.insertTrap(address);
    this.owners.set(address, (owners ?? new Set()).add(owner));
  }

  remove(address: Address, owner: object): void {
    const owners = this.owners.get(address);
    if (!owners?.delete(owner) || owners.size > 0) return;
    this.owners.delete(address);
    this.process.removeTrap(address);
  }

  ownersAt(address: Address): object[] {
    return [...(this.owners.get(address) ?? [])];
  }

  /** After an `exec`, when the code that had the traps is gone. */
  forgetAll(): void {
    this.owners.clear();
  }
}
