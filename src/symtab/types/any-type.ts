// What every kind of type has in common.
import { inspect } from 'node:util';
import { cached } from '../../support/collections';
import type { ResolvedType, Type } from './type';
import { abbreviate } from './type-abbreviation';
import { nameOf } from './type-names';

const shortNames = new WeakMap<AnyType, string>();

/** The base class of all types. Code that handles a type takes the union `Type`, and tells the kinds apart by `kind`. */
export abstract class AnyType {
  /** In bytes. Undefined for an incomplete type. */
  abstract get size(): number | undefined;

  /** As it would be written in a cast. */
  get name(): string {
    return nameOf(this as unknown as Type);
  }

  /** Without the default arguments and inner namespaces of the standard libraries: `std::vector<std::string>`. */
  get shortName(): string {
    return cached(shortNames, this, () => abbreviate(this.name));
  }

  get resolved(): ResolvedType {
    return this as unknown as ResolvedType;
  }

  /** Whether it comes from Rust, which has its own way of writing types and values. @internal */
  get isRust(): boolean {
    return false;
  }

  toString(): string {
    return this.name;
  }

  [inspect.custom](): string {
    return `[Type: ${this.name}]`;
  }
}
