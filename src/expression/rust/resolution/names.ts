// Resolves the names of Rust types in a frame, and finds the items that are associated with a type.
import { Tag } from '../../../dwarf/constants';
import { Indexed } from '../../../dwarf/index/name-index';
import { first, once, uniqueBy } from '../../../support/collections';
import { attempt, fail } from '../../../support/errors';
import { RUST_TYPES } from '../../../symtab/types/builtin-types';
import { splitName, squeeze, templateArgumentsOf, withoutArguments } from '../../../symtab/names/names';
import type { Program } from '../../../symtab/program';
import type { DebugSymbol } from '../../../symtab/symbol';
import type { Type } from '../../../symtab/types/type';
import { abbreviate } from '../../../symtab/types/type-abbreviation';
import type { Origin } from '../../../values/origin';
import { readLocal } from '../../../values/variables/read-variable';
import { entriesNamed, isSamePath, type Namespace } from './debug-entries';
import type { Declaration } from './outline';
import type { Item } from './items';
import { Resolver } from './paths';
import { moduleAround, type Scope, scopeOfFrame } from './scope';

/** A declaration within an `impl`. */
export interface Associated {
  readonly scope: Scope;
  readonly declaration: Declaration;
}

const PATH_IN_TYPE = /(?<![\w'])(?!(?:mut|const|dyn|fn|str)\b)(::)?[\p{L}_][\p{L}\w]*(::[\p{L}_][\p{L}\w]*)*/gu;
const PRELUDE: Record<string, string | undefined> = {
  Box: 'alloc::boxed::Box',
  Option: 'core::option::Option',
  Result: 'core::result::Result',
  String: 'alloc::string::String',
  Vec: 'alloc::vec::Vec',
};
const LONGEST_ALIAS_CHAIN = 32;

/** The type parameters of a function's instance, by name. Those of its `impl` are among them. */
export function typeParametersOf({ die, owner }: DebugSymbol): Map<string, Type> {
  const parameters = die
    .lineage()
    .flatMap((entry) => entry.children().filter(({ tag }) => tag === Tag.template_type_parameter));
  return new Map(parameters.map((parameter) => [parameter.name ?? '', owner.types.typeOf(parameter)]));
}

/** Finds a type by a name that has full paths, but that may leave out default generic arguments. */
function typeWithName(program: Program, name: string): Type | undefined {
  if (Object.hasOwn(RUST_TYPES, name)) return RUST_TYPES[name];
  const [stem, wanted] = [name.replace(/<.*/s, ''), squeeze(abbreviate(name))];
  const identifier = /^[\p{L}\w:]+$/u.test(stem) ? splitName(stem).at(-1)! : stem;
  for (const objfile of program.ownObjfiles)
    for (const die of objfile.indexed(identifier, Indexed.type)) {
      const type = objfile.types.of(die);
      if (type.isRust && type.name.startsWith(stem) && squeeze(type.shortName) === wanted) return type;
    }
  return undefined;
}

export function variantsOf(declared: Type | undefined): string[] {
  const type = declared?.resolved;
  if (type?.kind === 'enum') return type.enumerators.map(({ name }) => name);
  const variants = type?.kind === 'struct' ? type.definition.variantPart()?.variants : undefined;
  return variants?.map(({ field }) => field.name ?? '') ?? [];
}

/** Resolves names at one place in the source: a frame's line, or the declaration of a constant. */
export class Names {
  private readonly resolver: Resolver;
  /** Found on first use, since an expression of nothing but locals needs no source. */
  readonly scope: () => Scope | undefined;

  constructor(
    readonly origin: Origin,
    scope?: Scope,
  ) {
    this.scope = once(() => scope ?? scopeOfFrame(origin.frame));
    this.resolver = new Resolver(origin.program, (owner, name) => this.variantsOf(owner).includes(name));
  }

  /** Resolves a path by the language's rules. Generic arguments in `written` are ignored. */
  inScope(written: string, namespace: Namespace): Item | undefined {
    const scope = this.scope();
    return scope && this.resolver.resolve(scope, splitName(written).map(withoutArguments), namespace);
  }

  /** As `inScope`, but a path that is not in scope is found too, if only one item has its name. */
  item(written: string, namespace: Namespace): Item | undefined {
    const scope = this.scope();
    const path = splitName(written).map(withoutArguments);
    return this.inScope(written, namespace) ?? (scope && this.resolver.resolveAnywhere(scope, path, namespace));
  }

  /** Finds any type that the debug information has, such as `Point`, `Vec<Self>`, `&str` or `(u8, T)`. */
  type(written: string): Type | undefined {
    return typeWithName(this.origin.program, this.fullName(written));
  }

  /** Respells a type's name with the full paths that the debug information uses. */
  fullName(written: string, depth = 0): string {
    if (depth > LONGEST_ALIAS_CHAIN) fail(`The type ${written} is defined by itself.`);
    const plain = written
      .replace(/'\w+\s*,?\s*/g, '')
      .replaceAll('<>', '')
      .replaceAll('::<', '<');
    return plain.replace(PATH_IN_TYPE, (path) => {
      const item = this.inScope(path, 'type') ?? (Object.hasOwn(PRELUDE, path) ? undefined : this.item(path, 'type'));
      return item ? this.nameOf(item, depth) : (PRELUDE[path] ?? path);
    });
  }

  /** The type that an item names. For a generic type, it is any one of the instances. */
  typeOf(item: Item): Type | undefined {
    if (item.kind === 'parameter' || item.kind === 'written')
      return typeWithName(this.origin.program, this.nameOf(item, 0));
    if (item.kind !== 'type') return undefined;
    const name = item.path[item.path.length - 1];
    if (item.path.length === 1) return RUST_TYPES[name];
    const entry = first(entriesNamed(this.origin.program, name, Indexed.type), ({ path }) =>
      isSamePath(path, item.path),
    );
    return entry?.objfile.types.of(entry.die);
  }

  variantsOf(item: Item): string[] {
    return item.kind === 'type' && item.written
      ? item.written.variants.map(({ name }) => name)
      : variantsOf(this.typeOf(item));
  }

  /** The value and the type of a const generic parameter, in the instance that the frame is running. */
  constantParameter({
    path: [name],
    scope,
  }: Item & { kind: 'parameter' }): { type: string; value: string } | undefined {
    const owner = this.scope()?.chain.find(({ kind }) => kind === 'fn') ?? scope;
    const outer = owner.parent()?.kind === 'impl' ? owner.parent() : undefined;
    const generics = [outer, owner].flatMap((each) => each?.source?.scope.generics ?? []);
    const values = templateArgumentsOf(this.function?.identifier ?? '') ?? [];
    const at = generics.findIndex((generic) => generic.name === name);
    const type = generics.at(at)?.type;
    return at >= 0 && type && values.length >= generics.length ? { type, value: values[at] } : undefined;
  }

  /** What the `impl` blocks for a type declare: those beside the type, and those in the module that the frame is in. */
  associated(type: Type, name: string): Associated[] {
    return this.implsOf(type).flatMap((scope) =>
      scope.declarations
        .filter((declaration) => declaration.name === name)
        .map((declaration) => ({ scope, declaration })),
    );
  }

  implsOf(type: Type): Scope[] {
    const [here, stem] = [this.scope(), withoutArguments(type.name)];
    const modules = here ? [moduleAround(here, splitName(stem)), here.module] : [];
    const isForType = (impl: Scope): boolean => {
      const self = withoutArguments(impl.source!.scope.header!.self);
      return attempt(() => new Names(this.origin, impl).inScope(self, 'type'))?.path.join('::') === stem;
    };
    const impls = modules.flatMap(
      (module) =>
        module?.source?.scope.children.filter(({ kind }) => kind === 'impl').map((scope) => module.inner(scope)) ?? [],
    );
    return uniqueBy(impls, ({ source }) => source?.scope).filter(isForType);
  }

  get function(): DebugSymbol | undefined {
    return this.origin.frame?.block?.instance?.function;
  }

  private nameOf(item: Item, depth: number): string {
    if (item.kind === 'written') return new Names(this.origin, item.scope).fullName(item.declaration.type, depth + 1);
    if (item.kind !== 'parameter') return item.path.join('::');
    const [name] = item.path;
    const given = this.function && typeParametersOf(this.function).get(name);
    return (
      given?.name ?? (name === 'Self' ? this.selfName(item.scope, depth) : this.constantParameter(item)?.value) ?? name
    );
  }

  /** The name of `Self`. It comes from the header of the `impl`, or without the source from the parameter `self`. */
  private selfName(scope: Scope, depth: number): string | undefined {
    const impl = scope.chain.find(({ kind }) => kind === 'impl');
    if (impl) return new Names(this.origin, impl).fullName(impl.source!.scope.header!.self, depth + 1);
    const type = readLocal(this.origin, 'self')?.type.resolved;
    return type?.kind === 'pointer' ? type.target.name : type?.name;
  }
}
