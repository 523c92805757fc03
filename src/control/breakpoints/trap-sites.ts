// Shares the back end's traps among those who want one.
import type { Address } from '../../support/address';
import type { RunnableProcess, TargetCondition } from '../../target/runnable-process';
import { Breakpoint } from './breakpoint';

/**
 * The traps in the program. One address may have many owners: breakpoints, a step, and the hook in the dynamic linker.
 */
export class TrapSites {
  private readonly owners = new Map<Address, Set<object>>();
  /**
   * The traps that have a target-side condition. That would hide hits from other owners, so such a trap has only one.
   */
  private readonly conditional = new Set<Address>();
  /**
   * The traps that stop all threads at once. If the others ran on while the engine decides, one might end the program.
   */
  private readonly halting = new Set<Address>();

  constructor(private readonly process: Pick<RunnableProcess, 'traps' | 'conditions'>) {}

  /** Throws if there is no code at the address. */
  add(address: Address, owner: object): void {
    this.own(address, owner, 'insert');
  }

  /** Like `add`, but saves the round trip. If there is no code at the address, the trap is simply never reached. */
  offer(address: Address, owner: object): void {
    this.own(address, owner, 'offer');
  }

  remove(address: Address, owner: object): void {
    const owners = this.owners.get(address);
    if (!owners?.delete(owner)) return;
    if (owners.size > 0) return this.updateHalting(address);
    for (const table of [this.owners, this.conditional, this.halting]) table.delete(address);
    this.process.traps.remove(address);
  }

  ownersAt(address: Address): object[] {
    return [...(this.owners.get(address) ?? [])];
  }

  /** Does nothing unless the trap has exactly one owner. */
  setCondition(address: Address, condition: TargetCondition): void {
    if (this.owners.get(address)?.size !== 1) return;
    this.conditional.add(address);
    this.process.conditions?.set(address, condition);
  }

  /** Drops the trap's target-side condition, because its owners or their options have changed. */
  reconsider(address: Address): void {
    if (this.conditional.delete(address)) this.process.conditions?.clear(address);
    this.updateHalting(address);
  }

  /** An `exec` has replaced the code that had the traps. */
  forgetAll(): void {
    for (const table of [this.owners, this.conditional, this.halting]) table.clear();
  }

  private own(address: Address, owner: object, how: 'insert' | 'offer'): void {
    const owners = this.owners.get(address);
    if (owners) {
      owners.add(owner);
      return this.reconsider(address);
    }
    const halts = haltsAll(owner);
    this.process.traps[how](address, halts);
    this.owners.set(address, new Set([owner]));
    if (halts) this.halting.add(address);
  }

  private updateHalting(address: Address): void {
    const halts = this.ownersAt(address).some(haltsAll);
    if (halts === this.halting.has(address)) return;
    if (halts) this.halting.add(address);
    else this.halting.delete(address);
    this.process.traps.offer(address, halts);
  }
}

function haltsAll(owner: object): boolean {
  return owner instanceof Breakpoint && owner.haltsAll;
}
