import { cached } from '../support/collections';
import type { Die, Unit } from './info';

/** A map keyed by entries, which are compared by position. */
export class DieMap<V> {
  private readonly units = new Map<Unit, Map<number, V>>();

  has({ unit, offset }: Die): boolean {
    return this.units.get(unit)?.has(offset) ?? false;
  }

  get({ unit, offset }: Die): V | undefined {
    return this.units.get(unit)?.get(offset);
  }

  set({ unit, offset }: Die, value: V): void {
    cached(this.units, unit, () => new Map<number, V>()).set(offset, value);
  }
}
