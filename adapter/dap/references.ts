import { DebuggerError } from '../../src/index';

/** Numbers that stand for objects until the program runs again. None is used twice, so a stale one is always noticed. */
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
