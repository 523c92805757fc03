// The interface between formatters and everything that shows or uses a value. Scripts and built-in ones share it.
import { DebuggerError } from '../../support/errors';
import type { Type } from '../../symtab/types/type';
import type { Value } from '../value';

/** Says how to show and use the values of some types. `Program.addFormatter` takes one. */
export interface Formatter {
  /** A string or pattern is tried on the type's name without template arguments, and on the typedefs that lead to it. */
  readonly type: string | RegExp | ((type: Type) => boolean);
  /** Gets the raw value. Undefined leaves it raw. */
  view(value: Value): View | undefined;
}

/**
 * A built-in formatter may build on the views of the value's parts. It is asked only about structs and classes of C++
 * and Rust, by their own names and not by those of typedefs.
 * @internal
 */
export interface BuiltInFormatter {
  readonly type: Formatter['type'];
  /** Whether it shows the dynamic type. It is then not used for a base class that is to be shown as only that base. */
  readonly isDynamic?: boolean;
  view(value: Value, viewOf: ViewOf): View | undefined;
}

/** @internal */
export type ViewOf = (value: Value) => View | undefined;

/** An element of a container, or a key with its value. */
export type Element = Value | readonly [key: Value, value: Value];

/** What a value means. Every part is optional. */
export interface View {
  /** Its line of text. By default that is made from the other parts. */
  readonly text?: string;
  /** Shown before the text, as the name of a struct is in Rust. */
  readonly label?: string;
  /** Shown after the text, in parentheses. */
  readonly note?: string;
  /** The value that it is shown as and used as, the way that an atomic stands for its number. */
  readonly standsFor?: Value;
  /** What it holds or points to. `*x` and `x->member` reach it. */
  readonly content?: Value;
  /** An array of all its characters, which makes it a string. */
  readonly characters?: Value;
  readonly members?: Readonly<Record<string, Value>>;
  /** By position, or in order. Only those that are looked at are asked for. */
  readonly elements?: ((index: number) => Element) | Iterable<Element>;
  /** How many elements there are. It may be left out if they come in order. */
  readonly length?: number;
  /** Shown as its size, where that is more than the number of elements: `2 × 3`. @internal */
  readonly size?: string;
  /** For a map in which a key may come twice. */
  readonly keysRepeat?: boolean;
  /** A quick way to a key, where they are sorted. `order` is positive for a key that is greater than the one wanted. */
  search?(order: (key: Value) => number): Element | undefined;
  /**
   * What `x.name(…)` gives in an expression. `operator()` answers `x(…)`, and `operator bool` answers `if (x)`. A view
   * with `has_value` compares as an optional does, and one with `base` as an iterator does.
   */
  readonly methods?: Readonly<Record<string, (...inputs: Value[]) => Value | bigint | number | boolean>>;
  /** Carries out `x = source`. */
  assign?(source: Value): void;
}

/** A container that is not initialised yet, or that has been overwritten. */
export class Corrupt extends DebuggerError {
  constructor(readonly problem: string) {
    super(`The value is uninitialized or corrupt: ${problem}.`);
  }
}

export function corrupt(problem: string): never {
  throw new Corrupt(problem);
}

export function isEntry(element: Element): element is readonly [Value, Value] {
  return Array.isArray(element);
}

/** For an entry of a map, the key. */
export function keyOfElement(element: Element): Value {
  return isEntry(element) ? element[0] : element;
}

/** For an entry of a map, the value. */
export function valueOfElement(element: Element): Value {
  return isEntry(element) ? element[1] : element;
}
