// Random access to a container's elements, for paging.
import { DebuggerError, fail } from '../../support/errors';
import { blocking } from '../../support/not-ready';
import type { Type } from '../../symtab/types/type';
import { corrupt, type Element, isEntry, type View } from './view';

/**
 * A view's elements by position. Elements that come from an iterator are kept, so the next page starts where the last
 * ended.
 */
export class Sequence<Item = Element> {
  private readonly taken: Item[] = [];
  private source: Iterator<Item> | 'ended' | DebuggerError | undefined;

  constructor(
    private readonly elements: ((index: number) => Item) | Iterable<Item>,
    private readonly stated: number | undefined,
  ) {}

  static of({ elements, length, characters }: View): Sequence | undefined {
    if (elements) return new Sequence(elements, typeof elements === 'function' ? (length ?? 0) : length);
    return characters && new Sequence<Element>((index) => characters.index(index), lengthOfArray(characters.type));
  }

  /** Whether any element is as cheap to reach as the first. */
  get isIndexed(): boolean {
    return typeof this.elements === 'function';
  }

  /** Whether the elements are pairs of a key and a value. For an empty container, only the name of its type tells. */
  isMap(this: Sequence, type: Type): boolean {
    const first = this.at(0);
    return first ? isEntry(first) : /^[\w:]*map</i.test(type.resolved.name);
  }

  /** The number of elements. Undefined if they have to be counted, and there are more than `limit`. */
  length(limit: number): number | undefined {
    return this.stated ?? (this.at(limit) ? undefined : this.taken.length);
  }

  /** Undefined past the end. */
  at(index: number): Item | undefined {
    const { elements, stated, taken } = this;
    if (index < 0 || index >= (stated ?? Infinity)) return undefined;
    if (typeof elements === 'function') return elements(index);
    while (taken.length <= index && this.source !== 'ended') this.advance(elements);
    if (taken.length <= index && stated !== undefined) corrupt(`it ends after ${taken.length} of ${stated} elements`);
    return taken[index];
  }

  require(index: number): Item {
    return (
      this.at(index) ??
      fail(`The index ${index} is out of range: there are ${this.stated ?? this.taken.length} elements.`)
    );
  }

  private advance(elements: Iterable<Item>): void {
    if (this.source instanceof DebuggerError) throw this.source;
    try {
      // A generator that is cut short cannot go on.
      const step = blocking(() => ((this.source ??= elements[Symbol.iterator]()) as Iterator<Item>).next());
      if (step.done) this.source = 'ended';
      else this.taken.push(step.value);
    } catch (error) {
      if (error instanceof DebuggerError) this.source = error;
      throw error;
    }
  }
}

/** How far a container that does not know its length is counted before it is shown. */
export const MOST_COUNTED = 1000;

export function lengthOfArray(declared: Type): number {
  const type = declared.resolved;
  return (type.kind === 'array' && type.length) || 0;
}
