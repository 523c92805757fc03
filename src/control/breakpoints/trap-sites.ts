import type { Address } from '../../support/address';
import type { Filter, Probes } from '../../target/ptrace/traps';
import { Breakpoint } from './breakpoint';

/** The traps in the program. One address may have many owners: breakpoints, a step, and the watch on the loader. */
export class TrapSites {
  private readonly owners = new Map<Address, Set<object>>();
  /** A filter speaks for one owner, so it lasts only while its trap has no other. */
  private readonly filtered = new Set<Address>();
  /** Where a hit stops all threads at once. Were they to wait for the engine, one might end the program meanwhile. */
  private readonly halting = new Set<Address>();

  constructor(private readonly probes: Probes) {}

  /** Throws if there is no code at the address. */
  add(address: Address, owner: object): void {
    if (!this.owners.has(address)) this.probes.insertTrap(address, false);
    this.own(address, owner);
  }

  /** Does not wait to hear whether there is. */
  offer(address: Address, owner: object): void {
    if (!this.owners.has(address)) this.probes.offerTrap(address, false);
    this.own(address, owner);
  }

  remove(address: Address, owner: object): void {
    const owners = this.owners.get(address);
    if (!owners?.delete(owner)) return;
    if (owners.size > 0) return this.updateHalting(address);
    for (const table of [this.owners, this.filtered, this.halting]) table.delete(address);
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

  /** The trap's owners have changed, or what they want has. */
  reconsider(address: Address): void {
    if (this.filtered.delete(address)) this.probes.clearFilter(address);
    this.updateHalting(address);
  }

  /** After an `exec`, when the code that had the traps is gone. */
  forgetAll(): void {
    for (const table of [this.owners, this.filtered, this.halting]) table.clear();
  }

  private own(address: Address, owner: object): void {
    this.owners.set(address, (this.owners.get(address) ?? new Set()).add(owner));
    this.reconsider(address);
  }

  private updateHalting(address: Address): void {
    const halts = this.ownersAt(address).some((owner) => owner instanceof Breakpoint && owner.stopsAlways);
    if (halts === this.halting.has(address)) return;
    if (halts) this.halting.add(address);
    else this.halting.delete(address);
    this.probes.offerTrap(address, halts);
  }
}
