// The numbers by which a client refers to frames, variables and targets.
import { DebuggerError } from '../../src/index';

/**
 * Numbers that stand for objects until the program runs again. The library's `Handles` starts again from the same
 * number after a reset, so a late request would get another variable's value. These are never reused.
 */
export class References<T> {
  private readonly items = new Map<number, T>();
  private readonly makers = new Map<number, () => T | undefined>();
  private last = 0;

  constructor(private readonly noun: string) {}

  add(item: T): number {
    this.items.set(++this.last, item);
    return this.last;
  }

  /** For an item that the client will probably never ask about. It is made when it does. */
  addLazily(make: () => T | undefined): number {
    this.makers.set(++this.last, make);
    return this.last;
  }

  get(id: number): T {
    const item = this.items.get(id) ?? this.makers.get(id)?.();
    if (item !== undefined) {
      this.items.set(id, item);
      return item;
    }
    throw new DebuggerError(`There is no ${this.noun} ${id}; a reference lasts only until the program runs again.`);
  }

  clear(): void {
    this.items.clear();
    this.makers.clear();
  }
}
