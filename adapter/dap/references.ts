// The numbers by which a client refers to frames, variables and targets.
import { DebuggerError } from '../../src/index';

/**
 * Numbers that stand for objects until the program runs again. The library's `Handles` starts again from the same
 * number after a reset, so a late request would get another variable's value. These are never reused.
 */
export class References<T> {
  private readonly items = new Map<number, T>();
  private last = 0;

  constructor(private readonly noun: string) {}

  add(item: T): number {
    this.items.set(++this.last, item);
    return this.last;
  }

  get(id: number): T {
    const item = this.items.get(id);
    if (item !== undefined) return item;
    throw new DebuggerError(`There is no ${this.noun} ${id}; a reference lasts only until the program runs again.`);
  }

  clear(): void {
    this.items.clear();
  }
}
