// The syntax tree that the parsers make, and what they need to know about the program to make it.
import type { Language } from '../../symtab/language';
import type { Macro } from '../../symtab/macros';
import type { Type } from '../../symtab/types/type';
import type { Value } from '../../values/value';
import type { Literal } from './literals';

export type Node =
  | ({ readonly kind: 'literal' } & Literal)
  | { readonly kind: 'name'; readonly name: string; readonly file?: string }
  | { readonly kind: 'register'; readonly name: string }
  /** `classes` are those written before the name, as in `x.Base::name`. */
  | {
      readonly kind: 'member';
      readonly object: Node;
      readonly name: string;
      readonly classes: readonly string[];
      readonly isArrow: boolean;
    }
  | { readonly kind: 'index'; readonly object: Node; readonly index: Node }
  /** `x[#2]`: by position, even in a map. */
  | { readonly kind: 'position'; readonly object: Node; readonly index: Node }
  | {
      readonly kind: 'slice';
      readonly object: Node;
      readonly from?: Node;
      readonly to?: Node;
      readonly isInclusive: boolean;
    }
  | { readonly kind: 'call'; readonly callee: Node; readonly inputs: readonly Node[] }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Node }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Node; readonly right: Node }
  /** `operator` is what comes before the `=`, if anything. `++x` and `x++` are `x += 1` with a `step`. */
  | {
      readonly kind: 'assign';
      readonly operator: string;
      readonly left: Node;
      readonly right: Node;
      readonly step?: 'prefix' | 'postfix';
    }
  | { readonly kind: 'conditional'; readonly test: Node; readonly then: Node; readonly otherwise: Node }
  /** `style` is the keyword of a named cast. */
  | { readonly kind: 'cast'; readonly type: Type; readonly operand: Node; readonly style?: string }
  /**
   * Natvis replaces a name with this node, to supply its value; no parser makes it. With `onlyType`, `value` must
   * change nothing.
   */
  | { readonly kind: 'bound'; value(onlyType: boolean): Value }
  /** `Type{a, b}`, C's `(Type){a, b}`, and Rust's `[a, b]`. On the right of an assignment, `{a, b}` needs no type. */
  | { readonly kind: 'construct'; readonly type?: Type; readonly inputs: readonly Node[] }
  | { readonly kind: 'typeid'; readonly operand: Node | Type }
  | { readonly kind: 'sizeof' | 'alignof'; readonly operand: Node | Type };

export type NodeOf<Kind extends Node['kind']> = Node & { readonly kind: Kind };

/** C cannot be parsed without knowing which names are types. */
export type TypeLookup = (name: string) => Type | undefined;

export interface Dialect {
  readonly language?: Language;
  /** Tells `a < b` from the start of template arguments. */
  isVariable?(name: string): boolean;
  /** For `typeof` and `decltype`. */
  typeOf?(node: Node): Type;
  macro?(name: string): Macro | undefined;
}
