// Name lookup from a block outward, as the language does it.
import { At, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/info';
import { type Block, enclosingBlocks } from './block';
import { best, bestAmong, inDomain, symbolsInObjfile, symbolsInUnit, type SymbolTest } from './global-lookup';
import { scopesOf, splitName } from './names';
import type { Objfile } from './objfile';
import type { DebugSymbol, Domain } from './symbol';
import type { StructType } from './type';

export interface LookupOptions {
  readonly block?: Block;
  readonly domain?: Domain;
}

/** A data member of `this` has no symbol: it is found through the object. */
export interface LookupResult {
  readonly symbol: DebugSymbol | undefined;
  readonly isFieldOfThis: boolean;
}

type Path = readonly string[];

const DEEPEST_INHERITANCE = 50;

/** `accepts` can narrow the search, for example to what has been declared by a certain line. */
export function lookupName(
  objfiles: readonly Objfile[],
  name: string,
  { block, domain = 'var' }: LookupOptions,
  accepts: SymbolTest = () => true,
): LookupResult {
  const test: SymbolTest = (symbol) => inDomain(symbol, domain) && accepts(symbol);
  const path = splitName(name);
  const lookup = new Lookup(objfiles, block, test);
  const found = (symbol?: DebugSymbol): LookupResult => ({ symbol, isFieldOfThis: false });
  const search = (): LookupResult => {
    if (path[0] === '') return found(lookup.outsideFunctions([[]], path.slice(1)));
    const local = lookup.inBlocks(path);
    if (local) return found(local);
    const self = block && path.length === 1 && domain === 'var' ? classOfThis(block) : undefined;
    if (self && hasMember(self, name, 0)) return { symbol: undefined, isFieldOfThis: true };
    return found(lookup.outsideFunctions(enclosingScopes(block), path));
  };
  // Where a damaged scope cannot be searched, what lies further out may not be what the name means.
  return block ? block.compunit.guard(search, found()) : search();
}

/** The `this` of the member function that a block is in. GCC calls that of a lambda `__closure`. */
export function thisOf(block: Block): DebugSymbol | undefined {
  return block.instance?.symbols.find(
    ({ isArgument, identifier }) => isArgument && (identifier === 'this' || identifier === '__closure'),
  );
}

function classOfThis(block: Block): StructType | undefined {
  const pointer = thisOf(block)?.type?.resolved;
  const type = pointer?.kind === 'pointer' ? pointer.target.resolved : undefined;
  return type?.kind === 'struct' ? type : undefined;
}

function hasMember(type: StructType, name: string, depth: number): boolean {
  return type.fields.some((field) => {
    if (field.role !== 'base' && field.name !== undefined) return field.role === 'member' && field.name === name;
    const inner = field.type.resolved;
    return inner.kind === 'struct' && depth < DEEPEST_INHERITANCE && hasMember(inner, name, depth + 1);
  });
}

function pathOf(die: Die): Path {
  return [...scopesOf(die).map(({ name }) => name), die.name ?? '(anonymous namespace)'];
}

/** The classes with their bases, and the namespaces, around a block's function: innermost first, the global one last. */
function enclosingScopes(block: Block | undefined): Path[] {
  const die = block?.instance?.die;
  if (!block || !die || block.sourceUnit.language === 'c') return [[]];
  const withBases = (scope: Die, depth: number): Path[] => {
    const type =
      scope.tag === Tag.namespace || scope.tag === Tag.subprogram ? undefined : block.owner.types.of(scope).resolved;
    const bases =
      type?.kind === 'struct' && depth < DEEPEST_INHERITANCE
        ? type.fields.filter(({ role }) => role === 'base').map((base) => base.type.resolved)
        : [];
    return [
      pathOf(scope),
      ...bases.flatMap((base) => (base.kind === 'struct' ? withBases(base.definition.die, depth + 1) : [])),
    ];
  };
  return [
    ...block.compunit.guard(
      () =>
        scopesOf(die)
          .reverse()
          .flatMap((scope) => withBases(scope.die, 0)),
      [],
    ),
    [],
  ];
}

class Lookup {
  /** The namespaces already searched, since `using` directives may form a cycle. */
  private readonly visited = new Set<string>();

  constructor(
    private readonly objfiles: readonly Objfile[],
    private readonly block: Block | undefined,
    private readonly test: SymbolTest,
  ) {}

  inBlocks(path: Path): DebugSymbol | undefined {
    for (const block of enclosingBlocks(this.block)) {
      const own = path.length === 1 ? block.symbols.filter((symbol) => symbol.identifier === path[0]) : [];
      // Rust and hoisted scopes can declare a name twice in a block, and then the later one hides the earlier.
      const symbol = best(own.reverse(), this.test) ?? this.throughImports(block.imports.filter(isDeclaration), path);
      if (symbol) return symbol.addrClass === 'unresolved' ? (this.outsideFunctions([[]], path) ?? symbol) : symbol;
    }
    return undefined;
  }

  outsideFunctions(scopes: readonly Path[], path: Path): DebugSymbol | undefined {
    // What a directive in a function names is visible as if declared in a namespace further out.
    const directives = [...enclosingBlocks(this.block)].flatMap((block) =>
      block.imports.filter((die) => !isDeclaration(die)),
    );
    for (const scope of scopes) {
      const symbol =
        this.inNamespace(scope, path) ?? (scope.length ? undefined : this.throughImports(directives, path));
      if (symbol) return symbol;
    }
    // As a courtesy, what the language would not see from here: other modules, and other files' statics.
    const own = this.block?.owner;
    const everywhere = [...(own ? [own] : []), ...this.objfiles.filter((objfile) => objfile !== own)];
    for (const test of [(symbol: DebugSymbol) => symbol.isExternal && this.test(symbol), this.test]) {
      for (const scope of scopes) {
        const symbol = bestAmong(everywhere, [...scope, ...path], test);
        if (symbol) return symbol;
      }
    }
    return undefined;
  }

  private inNamespace(scope: Path, path: Path): DebugSymbol | undefined {
    const full = [...scope, ...path];
    const key = `${scope.length} ${full.join('::')}`;
    const compunit = this.block?.sourceUnit;
    if (!compunit || this.visited.has(key)) return undefined;
    this.visited.add(key);

    const near = best(symbolsInUnit(compunit, full), this.test);
    if (near && near.addrClass !== 'unresolved' && near.addrClass !== 'optimized-out') return near;
    // With link-time optimisation, even a static's place is stated in another unit than its name.
    const isSame: SymbolTest = (symbol) =>
      this.test(symbol) && (symbol.isExternal || symbol.die.lineage().some((die) => die.is(near?.die)));
    const defined =
      best(symbolsInObjfile(compunit.owner, full), isSame) ??
      (near?.addrClass === 'unresolved' ? bestAmong(this.objfiles, full, isSame) : undefined);
    if (defined ?? near) return defined ?? near;

    // A qualified name may go through an import at any of its steps.
    for (let known = scope.length; known < full.length; known++) {
      const symbol = this.throughImports(this.importsOf(full.slice(0, known)), full.slice(known));
      if (symbol) return symbol;
    }
    return undefined;
  }

  private importsOf(scope: Path): Die[] {
    const compunit = this.block?.sourceUnit;
    const all = compunit ? [compunit, ...compunit.includes].flatMap((unit) => unit.fileScope().imports) : [];
    return all.filter(
      (die) =>
        scopesOf(die)
          .map(({ name }) => name)
          .join('::') === scope.join('::'),
    );
  }

  private throughImports(imports: readonly Die[], path: Path): DebugSymbol | undefined {
    for (const entry of imports) {
      let target = entry.reference(At.import);
      const name = entry.name ?? target?.name;
      // An alias may name another alias.
      for (let depth = 0; target?.tag === Tag.imported_declaration && depth < DEEPEST_INHERITANCE; depth++)
        target = target.reference(At.import);
      if (!target || (isDeclaration(entry) && name !== path[0])) continue;
      const full = [...pathOf(target), ...(isDeclaration(entry) ? path.slice(1) : path)];
      const symbol = this.inNamespace([], full);
      if (symbol) return symbol;
    }
    return undefined;
  }
}

/** `using a::b` or a namespace alias, as opposed to `using namespace a`. */
function isDeclaration(entry: Die): boolean {
  return entry.tag === Tag.imported_declaration || entry.has(At.name);
}
