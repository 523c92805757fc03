// Looks up free functions: in the scopes around the frame, and in the namespaces of the arguments ([basic.lookup] in
// the C++ standard).
import { At, Tag } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/info';
import { Indexed } from '../../../dwarf/index/name-index';
import { cached, uniqueBy } from '../../../support/collections';
import { type Path, pathOf } from '../../../symtab/lookup/class-scope';
import { lookupName } from '../../../symtab/lookup/lookup';
import {
  matchesScopes,
  qualifiedName,
  scopesOf,
  splitName,
  statedLinkageName,
  withoutArguments,
} from '../../../symtab/names/names';
import {
  importedBy,
  importsAround,
  importsOf,
  nameDeclaredBy,
  namespacesInView,
  nominatedBy,
} from '../../../symtab/lookup/namespaces';
import type { Objfile } from '../../../symtab/objfile';
import { withoutTypedefs } from '../../../symtab/types/qualifiers';
import { classAt, pathsToBases } from '../../../symtab/types/subobjects';
import { type FunctionType, type Type, unaliased } from '../../../symtab/types/type';
import { parameterList } from '../../../symtab/types/type-names';
import type { Origin } from '../../../values/origin';
import type { Value } from '../../../values/value';
import { type Callable, type Declaration, definitionOf, entryOf, linkedEntry } from '../../calls/callable';

/** How far a lookup goes. `unit` searches only the frame's unit, which avoids indexing the whole program. */
export type Reach = 'unit' | 'program';

const DEEPEST_NESTING = 6;
const definedFunctions = new WeakMap<Objfile, Map<string, Die[]>>();

/** The free functions that a name may mean. An unqualified name is also looked up in the namespaces of the `inputs`. */
export function freeFunctions(
  origin: Origin,
  written: string,
  inputs: readonly Value[],
  reach: Reach = 'program',
): Callable[] {
  const path = splitName(written);
  const search = new Search(origin, withoutArguments(path[path.length - 1]), reach);
  const found = path.length > 1 ? search.qualified(path.slice(0, -1)) : search.unqualified(inputs);
  const copies = new Map<string, Declaration[]>();
  for (const declaration of found) cached(copies, identityOf(declaration), () => []).push(declaration);
  return [...copies.values()].map((declarations) => callableOf(origin, declarations));
}

class Search {
  /** Every function of that name that the frame's unit could see, in any namespace. */
  private readonly declarations: Declaration[];

  constructor(
    private readonly origin: Origin,
    private readonly identifier: string,
    reach: Reach,
  ) {
    const unit = origin.frame?.block?.sourceUnit;
    // A function that is only declared or only inlined cannot be run. It is a candidate all the same, or a worse
    // overload would run in its place.
    const near = (unit ? [unit, ...unit.includes] : []).flatMap((each) =>
      each
        .fileScope()
        .functionsNamed(identifier)
        .map((die) => ({ objfile: each.owner, die })),
    );
    const far = (reach === 'program' ? origin.program.ownObjfiles : []).flatMap((objfile) =>
      externalFunctions(objfile, identifier).map((die) => ({ objfile, die })),
    );
    this.declarations = [...near, ...far];
  }

  unqualified(inputs: readonly Value[]): Declaration[] {
    if (this.declarations.length === 0) return [];
    const { frame } = this.origin;
    const line = frame?.findSal().line;
    const inBlocks = importsAround(frame?.block, line).map((imports) => this.importedBy(imports));
    const inNamespaces = namespacesInView(frame?.block, line).map((level) => level.flatMap((each) => this.in(each)));
    const nearest = [...inBlocks, ...inNamespaces].find((found) => found.length > 0) ?? [];
    const associated = uniqueBy(
      inputs.flatMap(({ type }) => associatedNamespaces(type, 0)),
      String,
    );
    return [...nearest, ...associated.flatMap((namespace) => this.in(namespace))];
  }

  /** A namespace's using-directives count only if it has no such function itself. */
  qualified(written: Path): Declaration[] {
    const { program, frame } = this.origin;
    const visited = new Set<string>();
    const within = (namespace: Path): Declaration[] => {
      const key = namespace.join('::');
      if (visited.has(key)) return [];
      visited.add(key);
      const own = this.in(namespace);
      return own.length ? own : nominatedBy(importsOf(frame?.block, namespace)).flatMap(within);
    };
    if (written.length === 1 && written[0] === '') return within([]);
    const { symbol } = lookupName(
      program.ownObjfiles,
      written.join('::'),
      { block: frame?.block },
      ({ die }) => die.tag === Tag.namespace,
    );
    return symbol ? within(pathOf(symbol.die)) : [];
  }

  private in(namespace: Path): Declaration[] {
    return [...this.declaredIn(namespace), ...this.importedBy(importsOf(this.origin.frame?.block, namespace))];
  }

  private declaredIn(namespace: Path): Declaration[] {
    return this.declarations.filter(({ die }) => matchesScopes(scopesOf(die), namespace, 'exact', true));
  }

  /**
   * The functions that using-declarations bring in. Clang records only one overload for each, so all the overloads in
   * that one's namespace are taken.
   */
  private importedBy(imports: readonly Die[]): Declaration[] {
    const named = imports.filter((entry) => withoutArguments(nameDeclaredBy(entry) ?? '') === this.identifier);
    const namespaces = named.flatMap((entry) => importedBy(entry) ?? []).map((die) => pathOf(die).slice(0, -1));
    return uniqueBy(namespaces, String).flatMap((namespace) => this.declaredIn(namespace));
  }
}

function externalFunctions(objfile: Objfile, identifier: string): Die[] {
  const isIt = (die: Die): boolean =>
    withoutArguments(die.name ?? '') === identifier &&
    die.holderOf(At.external) !== undefined &&
    scopesOf(die).every((scope) => scope.die.tag === Tag.namespace);
  return cached(
    cached(definedFunctions, objfile, () => new Map<string, Die[]>()),
    identifier,
    () =>
      [...objfile.indexed(identifier, Indexed.function)].filter((die) =>
        objfile.compunitOf(die.unit).withRecovery(() => isIt(die), false),
      ),
  );
}

/**
 * The namespaces that argument-dependent lookup searches for a type ([basic.lookup.argdep]): those of a class, of its
 * bases and of its template arguments, but not of the arguments' bases.
 */
function associatedNamespaces(declared: Type, depth: number, isTemplateArgument = false): Path[] {
  const type = unaliased(declared);
  const of = (parts: readonly (Type | bigint)[], areArguments = isTemplateArgument): Path[] =>
    parts.flatMap((part) =>
      typeof part === 'bigint' || depth > DEEPEST_NESTING ? [] : associatedNamespaces(part, depth + 1, areArguments),
    );
  if (type.kind === 'pointer' || type.kind === 'array') return of([type.target]);
  if (type.kind === 'function') return of([type.target, ...type.signature.parameters]);
  if (type.kind === 'enum') return type.declared.die ? [namespaceAround(type.declared.die)] : [];
  if (type.kind !== 'struct' || type.definition.language !== 'c++') return [];
  const classes = isTemplateArgument ? [type] : [...pathsToBases(type)].map((path) => classAt(type, path));
  return [...classes.map(({ definition }) => namespaceAround(definition.die)), ...of(type.templateArguments, true)];
}

/** The namespace that contains a declaration. An inline namespace counts as the namespace around it. */
function namespaceAround(die: Die): Path {
  const scopes = scopesOf(die).filter((scope) => scope.die.tag === Tag.namespace);
  const last = scopes.findLastIndex((scope) => !scope.isOptional || scope.die.name === undefined);
  return scopes.slice(0, last + 1).map(({ name }) => name);
}

/** A key that is equal for the entries that different units have for one function. */
function identityOf({ objfile, die }: Declaration): string {
  const signature = (): string =>
    parameterList(withoutTypedefs(objfile.types.of(die)) as FunctionType).replace(/\b(struct|union|enum) /g, '');
  return (
    statedLinkageName(die) ??
    `${qualifiedName(die, die.name ?? '')}${signature()} ${die.holderOf(At.external) ? '' : die.holderOf(At.decl_line)?.number(At.decl_line)}`
  );
}

function callableOf(origin: Origin, declarations: readonly Declaration[]): Callable {
  // A definition is preferred, since only it has the deduced type of a function that returns `auto`.
  const declaration = declarations.find(({ die }) => !die.has(At.declaration)) ?? declarations[0];
  const { objfile, die } = declaration;
  const isC = statedLinkageName(die) === undefined && die.holderOf(At.external) !== undefined;
  return {
    name: qualifiedName(die, die.name ?? ''),
    type: objfile.types.of(die) as FunctionType,
    declaration,
    entry: () =>
      declarations.map((copy) => entryOf(copy.objfile.symbolOf(copy.die))).find((entry) => entry !== undefined) ??
      definitionOf(origin, declaration) ??
      (isC ? linkedEntry(origin, die.name ?? '', objfile) : undefined),
  };
}
