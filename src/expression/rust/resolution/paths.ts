// Resolves Rust paths (The Rust Reference, "Names"). Imports come from the source, and the items that they lead to from
// the debug information.
import { Tag } from '../../../dwarf/constants';
import { cached, first, uniqueBy } from '../../../support/collections';
import { fail } from '../../../support/errors';
import { RUST_TYPES } from '../../../symtab/types/builtin-types';
import type { Program } from '../../../symtab/program';
import type { DebugSymbol } from '../../../symtab/symbol';
import { type Entry, isSamePath, itemsNamed, type Namespace, symbolsOf } from './debug-entries';
import { describedItem, isStandard, type Item, moduleItem, parentOf, theOnly } from './items';
import type { Declaration, Path, SourceScope } from './outline';
import { cratesNamed, moduleAround, type Scope } from './scope';

const NAMESPACES: Record<Exclude<Declaration['kind'], 'use'>, Namespace> = {
  static: 'value',
  fn: 'value',
  foreign: 'value',
  const: 'value',
  struct: 'type',
  enum: 'type',
  alias: 'type',
  mod: 'type',
};
export class Resolver {
  /** The imports that are being followed, each with the name that is wanted of it. Imports may form cycles. */
  private readonly following = new Map<Declaration, Set<string>>();
  private readonly globTargets = new Map<Declaration, Item | undefined>();

  constructor(
    private readonly program: Program,
    /** Whether an enum has a variant of that name, for `use Colour::*`. */
    private readonly hasVariant: (owner: Item, name: string) => boolean,
  ) {}

  /**
   * Resolves a path in a scope. Undefined if its first segment is not in scope. A later segment that is missing is an
   * error.
   */
  resolve(scope: Scope, path: Path, namespace: Namespace): Item | undefined {
    const start = (wanted: Namespace): Item | undefined => this.start(scope, path[0], wanted);
    if (path.length === 1 || path[0] !== scope.path[0]) return this.walk(path, namespace, start, true);
    // A program and its library may share a name, and a path that starts with it means the library. What the library
    // lacks is looked for in the program's crate.
    return this.walk(path, namespace, start, false) ?? this.walk(path, namespace, () => moduleItem(scope.crate), true);
  }

  /**
   * Resolves a path whose first segment is not in scope, if only one item has that name. The frame's own crate is
   * preferred.
   */
  resolveAnywhere(scope: Scope, path: Path, namespace: Namespace): Item | undefined {
    const start = (wanted: Namespace): Item | undefined => {
      const all = [...itemsNamed(this.program, path[0], wanted)];
      const own = all.filter((entry) => entry.path[0] === scope.path[0]);
      return this.onlyOne(scope, path[0], own.length ? own : all);
    };
    return this.walk(path, namespace, start, true);
  }

  private walk(
    path: Path,
    namespace: Namespace,
    start: (namespace: Namespace) => Item | undefined,
    isRequired: boolean,
  ): Item | undefined {
    const wanted = (at: number): Namespace => (at === path.length - 1 ? namespace : 'type');
    let item = start(wanted(0));
    for (let at = 1; item && at < path.length; at++) {
      const outer: Item = item;
      item = this.step(outer, path[at], wanted(at));
      if (!item && isRequired) fail(`There is no ${path[at]} in ${outer.path.join('::')}.`);
    }
    return item;
  }

  private start(scope: Scope, name: string, namespace: Namespace): Item | undefined {
    if (name === '') return { kind: 'module', path: [], scope };
    if (namespace === 'type' && name === 'crate') return moduleItem(scope.crate);
    if (namespace === 'type' && name === 'self') return moduleItem(scope.module);
    if (namespace === 'type' && name === 'super') return parentOf(scope.module);
    if (name === 'Self') return { kind: 'parameter', path: [name], scope };
    for (const outer of scope.chain) {
      if (outer.source?.scope.generics.some((generic) => generic.name === name))
        return { kind: 'parameter', path: [name], scope: outer };
      // What an `impl` or a trait declares is reached only through its type.
      const item =
        outer.kind === 'impl' || outer.kind === 'trait' ? undefined : this.declaredIn(outer, name, namespace);
      if (item) return item;
    }
    if (namespace === 'value') return undefined;
    return Object.hasOwn(RUST_TYPES, name) ? { kind: 'type', path: [name] } : this.crate(scope, name);
  }

  /** Finds a crate by name. If the frame's crate shares that name with a library, the library is meant. */
  private crate(from: Scope, name: string): Item | undefined {
    if (isStandard({ path: [name] })) return { kind: 'unknown', path: [name] };
    const all = cratesNamed(from.objfile, name);
    const others = all.length > 1 ? all.filter(({ source }) => source?.file !== from.crate.source?.file) : all;
    if (others.length > 1) fail(`The program has ${others.length} crates named ${name}.`);
    return others.length ? moduleItem(others[0]) : undefined;
  }

  private step(outer: Item, name: string, namespace: Namespace): Item | undefined {
    const path = [...outer.path, name];
    if (outer.kind === 'unknown') return this.reexported(path, namespace);
    if (outer.kind !== 'module') return { kind: 'member', path, owner: outer };
    if (outer.path.length === 0) return this.crate(outer.scope, name);
    if (name === 'super') return parentOf(outer.scope);
    const { scope } = outer;
    return this.declaredIn(scope, name, namespace) ?? (scope.source ? undefined : this.reexported(path, namespace));
  }

  /**
   * Looks a name up in one scope. If `importer` is the scope of a glob import, it finds only what that scope may see:
   * public items, and those of the modules around it.
   */
  private declaredIn(scope: Scope, name: string, namespace: Namespace, importer?: Scope): Item | undefined {
    const isVisible = ({ isPublic }: Declaration): boolean =>
      isPublic || !importer || isSamePath(scope.path, importer.path.slice(0, scope.path.length));
    const named = scope.declarations.flatMap((declaration) => {
      const item = declaration.name === name ? this.itemOf(scope, declaration, namespace) : undefined;
      return item ? [{ item, declaration }] : [];
    });
    // An import from a crate with no source may be in the other namespace, so any known item is preferred to it.
    const certain = named.filter(({ item }) => item.kind !== 'unknown');
    const chosen = certain.length ? certain : named;
    if (chosen.length)
      return theOnly(
        name,
        chosen.flatMap(({ item, declaration }) => (isVisible(declaration) ? item : [])),
      );
    const globs = scope.declarations.filter((declaration) => declaration.name === '*' && isVisible(declaration));
    return (
      this.madeByMacro(scope, name, namespace) ??
      theOnly(
        name,
        globs.flatMap((glob) => this.throughGlob(scope, glob, name, namespace, importer ?? scope) ?? []),
      )
    );
  }

  private itemOf(scope: Scope, declaration: Declaration, namespace: Namespace): Item | undefined {
    if (declaration.kind === 'use')
      return this.follow(declaration, namespace, () => this.imported(scope, declaration.path, namespace));
    if (NAMESPACES[declaration.kind] !== namespace) return undefined;
    const path = [...scope.path, declaration.name];
    switch (declaration.kind) {
      case 'mod':
        return moduleItem(scope.submodule(declaration.name));
      case 'const':
      case 'alias':
        return { kind: 'written', path, scope, declaration };
      case 'struct':
        return { kind: 'type', path };
      case 'enum':
        return { kind: 'type', path, written: { scope, variants: declaration.variants } };
      case 'foreign':
        return { kind: 'foreign', path };
      default: {
        // The blocks of a function share one namespace, so lines tell its items apart, unless the file has been edited.
        const isInFile = ({ symtab }: DebugSymbol): boolean => symtab.fullname() === scope.source?.file.path;
        const all = this.entriesAt(path, 'value').flatMap(symbolsOf).filter(isInFile);
        const exact = all.filter(({ line }) => line === declaration.line);
        return { kind: 'symbols', path, symbols: exact.length || !scope.source?.file.isChanged ? exact : all };
      }
    }
  }

  private imported(scope: Scope, path: Path, namespace: Namespace): Item | undefined {
    let isInScope = true;
    const start = (wanted: Namespace): Item | undefined => {
      const item = this.start(scope, path[0], wanted);
      isInScope = item !== undefined;
      return item;
    };
    return this.walk(path, namespace, start, false) ?? (isInScope ? undefined : { kind: 'unknown', path });
  }

  private throughGlob(
    scope: Scope,
    glob: Declaration,
    name: string,
    namespace: Namespace,
    importer: Scope,
  ): Item | undefined {
    const findTarget = (): Item | undefined =>
      glob.kind === 'use' ? this.imported(scope, glob.path, 'type') : undefined;
    if (this.following.get(glob)?.has('*')) return undefined;
    const target = cached(this.globTargets, glob, () => this.follow(glob, '*', findTarget));
    if (target?.kind === 'module')
      return this.follow(glob, `${namespace} ${name}`, () => this.declaredIn(target.scope, name, namespace, importer));
    const isVariant = target && namespace === 'value' && this.hasVariant(target, name);
    return isVariant ? { kind: 'member', path: [...target.path, name], owner: target } : undefined;
  }

  private follow(declaration: Declaration, wanted: string, find: () => Item | undefined): Item | undefined {
    const active = cached(this.following, declaration, () => new Set<string>());
    if (active.has(wanted)) return undefined;
    active.add(wanted);
    try {
      return find();
    } finally {
      active.delete(wanted);
    }
  }

  /**
   * An item that the debug information has in a scope but the source does not show, as when a macro made it. Without
   * the source, that is every item.
   */
  private madeByMacro(scope: Scope, name: string, namespace: Namespace): Item | undefined {
    if (scope.kind === 'block') return undefined;
    const path = [...scope.path, name];
    const entries = this.entriesAt(path, namespace);
    const isThreadLocal = namespace === 'value' && entries.at(0)?.die.tag === Tag.namespace;
    const isInBlock = scope.kind === 'fn' && scope.source && declaresInBlock(scope.source.scope, name);
    return entries.length && (isThreadLocal || !isInBlock) ? describedItem(entries, () => scope) : undefined;
  }

  /**
   * Guesses the target of a re-export, by a path that has the same segments with more between them. For example,
   * `std::collections::HashMap` is really `std::collections::hash::map::HashMap`.
   */
  private reexported(path: Path, namespace: Namespace): Item {
    const name = path[path.length - 1];
    const fits = ({ path: real, die }: Entry): boolean => {
      const isSameCrate = real[0] === path[0] || (isStandard({ path }) && isStandard({ path: real }));
      let at = 0;
      const hasParts = path.slice(1).every((part) => (at = real.indexOf(part, at + 1)) > 0);
      return isSameCrate && hasParts && (namespace === 'value' || die.tag !== Tag.namespace);
    };
    const entries = [...itemsNamed(this.program, name, namespace)].filter(fits);
    const isUnique = entries.length > 0 && entries.every((entry) => isSamePath(entry.path, entries[0].path));
    return isUnique ? describedItem(entries, () => undefined) : { kind: 'unknown', path };
  }

  private onlyOne(from: Scope, name: string, entries: readonly Entry[]): Item | undefined {
    const items = uniqueBy(entries, ({ path }) => path.join('::')).map(({ path }) =>
      describedItem(
        entries.filter((entry) => isSamePath(entry.path, path)),
        () => moduleAround(from, path),
      ),
    );
    return theOnly(name, items);
  }

  private entriesAt(path: Path, namespace: Namespace): Entry[] {
    const all = itemsNamed(this.program, path[path.length - 1], namespace);
    const isThere = (entry: Entry): boolean => isSamePath(entry.path, path);
    // A type or a module is repeated in every unit that uses it.
    return namespace === 'type' ? [first(all, isThere) ?? []].flat() : [...all].filter(isThere);
  }
}

function declaresInBlock({ children }: SourceScope, name: string): boolean {
  return children.some(
    (child) =>
      child.kind === 'block' && (child.declarations.some((one) => one.name === name) || declaresInBlock(child, name)),
  );
}
