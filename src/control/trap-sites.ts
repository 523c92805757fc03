import type { Address } from '../support/address';
import type { Filter, Probes } from '../target/probes';

/** The traps in the program. One address may have many owners: breakpoints, a step, and the watch on the loader. */
export class TrapSites {
  private readonly owners = new Map<Address, Set<object>>();
  /** A filter speaks for one owner, so it lasts only while its trap has no other. */
  private readonly filtered = new Set<Address>();

  constructor(private readonly probes: Probes) {}

  /** Throws if there is no code at the address. */
  add(address: Address, owner: object): void {
    if (!this.owners.has(address)) this.probes.insertTrap(address);
    this.own(address, owner);
  }

  /** Does not wait to hear whether there is. */
  offer(address: Address, owner: object): void {
    if (!this.owners.has(address)) this.probes.offerTrap(address);
    this.own(address, owner);
  }

  remove(address: Address, owner: object): void {
    const owners = this.owners.get(address);
    if (!owners?.delete(owner) || owners.size > 0) return;
    this.owners.delete(address);
    this.filtered.delete(address);
    this.probes.removeTrap(address);
  }

  ownersAt(address: Address): object[] {
    return [...(this.owners.get(address) ?? [])];
  }

  filter(address: Address, filter: Filter): void {
    if (this.owners.get(address)?.size !== 1) return;
    this.filtered.add(address);
    this.probes.setFilter(address, filter);
  }

  unfilter(address: Address): void {
    if (this.filtered.delete(address)) this.probes.clearFilter(address);
  }

  /** After an `exec`, when the code that had the traps is gone. */
  forgetAll(): void {
    this.owners.clear();
    this.filtered.clear();
  }

  private own(address: Address, owner: object): void {
    this.unfilter(address);
    this.owners.set(address, (this.owners.get(address) ?? new Set()).add(owner));
  }
}
