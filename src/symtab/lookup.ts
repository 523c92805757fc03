// Name lookup from a block outward, as the language does it.
import { At, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/info';
import { first } from '../support/collections';
import { type Block, enclosingBlocks } from './block';
import { enclosingScopes, isFieldOfThis, type Path, pathOf, pathsWithBases } from './class-scope';
import type { CompunitSymtab } from './compunit';
import { best, bestAmong, inDomain, symbolsInObjfile, symbolsInUnit, type SymbolTest } from './global-lookup';
import type { Objfile } from './objfile';
import type { DebugSymbol, Domain } from './symbol';
import { parseName } from './written-name';

export { thisOf } from './class-scope';

export interface LookupOptions {
  readonly block?: Block;
  readonly domain?: Domain;
}

/** A data member of `this` has no symbol: it is found through the object. */
export interface LookupResult {
  readonly symbol: DebugSymbol | undefined;
  readonly isFieldOfThis: boolean;
}

const LONGEST_ALIAS_CHAIN = 50;

/** `accepts` can narrow the search, for example to what has been declared by a certain line. */
export function lookupName(
  objfiles: readonly Objfile[],
  name: string,
  { block, domain = 'var' }: LookupOptions,
  accepts: SymbolTest = () => true,
): LookupResult {
  const { path, isAnchored, fits } = parseName(name);
  const test: SymbolTest = (symbol) => inDomain(symbol, domain) && fits(symbol) && accepts(symbol);
  const lookup = new Lookup(objfiles, block, test);
  const found = (symbol?: DebugSymbol): LookupResult => ({ symbol, isFieldOfThis: false });
  const search = (): LookupResult => {
    if (isAnchored) return found(lookup.outsideFunctions([[]], path));
    const local = lookup.inBlocks(path);
    if (local) return found(local);
    if (block && domain === 'var' && isFieldOfThis(block, name)) return { symbol: undefined, isFieldOfThis: true };
    return found(lookup.outsideFunctions(enclosingScopes(block), path));
  };
  // Where a damaged scope cannot be searched, what lies further out may not be what the name means.
  return block ? block.compunit.guard(search, found()) : search();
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
      this.test(symbol) &&
      (symbol.isExternal ||
        symbol.block.compunit === compunit ||
        symbol.die.lineage().some((die) => die.is(near?.die)));
    const defined =
      best(symbolsInObjfile(compunit.owner, full), isSame) ??
      (near?.addrClass === 'unresolved' ? bestAmong(this.objfiles, full, isSame) : undefined);
    if (defined ?? near) return defined ?? near;

    // A qualified name may go through an import or a base class at any of its steps.
    for (let known = scope.length; known < full.length; known++) {
      const [prefix, rest] = [full.slice(0, known), full.slice(known)];
      const symbol =
        this.throughImports(this.importsOf(prefix), rest) ??
        (known > scope.length ? this.inClass(compunit, prefix, rest) : undefined);
      if (symbol) return symbol;
    }
    return undefined;
  }

  /** `name` may be a typedef of the class, and the member may be a base's. */
  private inClass(compunit: CompunitSymtab, name: Path, member: Path): DebugSymbol | undefined {
    const isType: SymbolTest = ({ addrClass }) => addrClass === 'typedef';
    const named = first(symbolsInUnit(compunit, name), isType) ?? first(symbolsInObjfile(compunit.owner, name), isType);
    for (const scope of pathsWithBases(named?.type)) {
      const symbol = this.inNamespace(scope, member);
      if (symbol) return symbol;
    }
    return undefined;
  }

  private importsOf(scope: Path): Die[] {
    const compunit = this.block?.sourceUnit;
    return compunit ? [compunit, ...compunit.includes].flatMap((unit) => unit.fileScope().importsOf(scope)) : [];
  }

  private throughImports(imports: readonly Die[], path: Path): DebugSymbol | undefined {
    for (const entry of imports) {
      let target = entry.reference(At.import);
      const name = entry.name ?? target?.name;
      // An alias may name another alias.
      for (let depth = 0; target?.tag === Tag.imported_declaration && depth < LONGEST_ALIAS_CHAIN; depth++)
        target = target.reference(At.import);
      if (!target || (isDeclaration(entry) && name !== path[0])) continue;
      const imported = pathOf(target);
      const symbol = isDeclaration(entry)
        ? this.inNamespace(imported.slice(0, -1), [...imported.slice(-1), ...path.slice(1)])
        : this.inNamespace(imported, path);
      if (symbol) return symbol;
    }
    return undefined;
  }
}

/** `using a::b` or a namespace alias, as opposed to `using namespace a`. */
function isDeclaration(entry: Die): boolean {
  return entry.tag === Tag.imported_declaration || entry.has(At.name);
}
