// The items that a Rust path can resolve to.
import { Tag } from '../../../dwarf/constants';
import { uniqueBy } from '../../../support/collections';
import { fail } from '../../../support/errors';
import type { DebugSymbol } from '../../../symtab/symbol';
import { type Entry, isSamePath, symbolsOf } from './debug-entries';
import type { Declaration, Path, Variant } from './outline';
import type { Scope } from './scope';

/** What a path resolves to. */
export type Item = { readonly path: Path } & (
  | { readonly kind: 'module'; readonly scope: Scope }
  /** A struct, an enum, a trait or a primitive type. An enum that no variable has is only in the source. */
  | { readonly kind: 'type'; readonly written?: { readonly scope: Scope; readonly variants: readonly Variant[] } }
  /** A static, or the instances of a function. The list is empty if the compiler has left the item out. */
  | { readonly kind: 'symbols'; readonly symbols: readonly DebugSymbol[] }
  /** A constant or a type alias, which only the source has. */
  | { readonly kind: 'written'; readonly scope: Scope; readonly declaration: Declaration & { readonly type: string } }
  /** A variant, or an associated function or constant. */
  | { readonly kind: 'member'; readonly owner: Item }
  /** `Self` or a generic parameter, of the function or the `impl` that is `scope`. */
  | { readonly kind: 'parameter'; readonly scope: Scope }
  /** Declared in an `extern` block. */
  | { readonly kind: 'foreign' }
  /** An item of a crate whose source is not at hand, and that the debug information does not have. */
  | { readonly kind: 'unknown' }
);

const STANDARD_CRATE = /^(std|core|alloc)$/;

export function isStandard({ path }: Pick<Item, 'path'>): boolean {
  return STANDARD_CRATE.test(path[0]);
}

export function moduleItem(scope: Scope): Item {
  return { kind: 'module', path: scope.path, scope };
}

export function parentOf(module: Scope): Item {
  return moduleItem(module.parent()?.module ?? fail(`There is no module above the crate ${module.path[0]}.`));
}

/** `entries` all have the same path, and `outer` is the scope that they are in. */
export function describedItem(entries: readonly Entry[], outer: () => Scope | undefined): Item {
  const [{ die, path }] = entries;
  const symbols = entries.flatMap(symbolsOf).filter(({ addrClass }) => addrClass !== 'typedef');
  if (symbols.length) return { kind: 'symbols', path, symbols };
  const name = path[path.length - 1];
  // The methods that a trait provides are in a namespace of its name.
  const scope = die.tag === Tag.namespace && !/^\p{Lu}/u.test(name) ? outer() : undefined;
  return scope ? moduleItem(scope.submodule(name)) : { kind: 'type', path };
}

/**
 * The one item that a name means. It throws if there are several. Two constants with one path are alternatives under
 * `#[cfg]`, and the debug information does not say which was compiled.
 */
export function theOnly(name: string, items: readonly Item[]): Item | undefined {
  const present = items.filter((item) => item.kind !== 'symbols' || item.symbols.length > 0);
  const isTwin = (item: Item): boolean => items.some((other) => other !== item && isSamePath(other.path, item.path));
  const candidates = present.length ? items.filter((item) => present.includes(item) || !isTwin(item)) : items;
  const distinct = uniqueBy(candidates, (item) => (item.kind === 'written' ? item.declaration : item.path.join('::')));
  if (distinct.length <= 1) return distinct.at(0);
  const paths = uniqueBy(distinct, ({ path }) => path.join('::')).map(({ path }) => path.join('::'));
  return fail(
    paths.length > 1
      ? `${name} may be ${paths.slice(0, 5).join(' or ')}${paths.length > 5 ? ' or others' : ''}; write its path.`
      : `${name} is declared ${distinct.length} times, and which of those was compiled is not known.`,
  );
}
