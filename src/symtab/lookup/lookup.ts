// Name lookup from a block outward, as the language does it.
import type { Die } from '../../dwarf/info';
import { first, once } from '../../support/collections';
import { type Block, enclosingBlocks } from '../block';
import { enclosingScopes, isFieldOfThis, type Path, pathOf, pathsWithBases, templateParametersOf } from './class-scope';
import type { CompunitSymtab } from '../compunit';
import {
  best,
  bestAmong,
  exceptFunctions,
  inDomain,
  narrowed,
  symbolsInObjfile,
  symbolsInUnit,
  type SymbolTest,
} from './global-lookup';
import { importedBy, importsOf, importsOutside, isDeclaration, nameDeclaredBy, namespacesInView } from './namespaces';
import type { Objfile } from '../objfile';
import type { DebugSymbol, Domain } from '../symbol';
import { parseName } from '../names/written-name';

export { thisOf } from './class-scope';

/** Where a lookup starts, and which kind of name it wants. By default it is global, in the domain `var`. */
export interface LookupOptions {
  readonly block?: Block;
  readonly domain?: Domain;
}

/** What a name means. A data member of `this` has no symbol, because it is found through the object. */
export interface LookupResult {
  readonly symbol: DebugSymbol | undefined;
  readonly isFieldOfThis: boolean;
}

const isType = exceptFunctions(({ addrClass }) => addrClass === 'typedef');

/**
 * Finds what a name means in a block. `accepts` can narrow the search, for example to what has been declared by a
 * certain line.
 */
export function lookupName(
  objfiles: readonly Objfile[],
  name: string,
  { block, domain = 'var' }: LookupOptions,
  accepts: SymbolTest = () => true,
): LookupResult {
  const { path, isAnchored, fits } = parseName(name);
  const test = narrowed(accepts, (symbol) => inDomain(symbol, domain) && fits(symbol));
  const lookup = new Lookup(objfiles, block, test);
  const found = (symbol?: DebugSymbol): LookupResult => ({ symbol, isFieldOfThis: false });
  const search = (): LookupResult => {
    if (isAnchored) return found(lookup.inGlobalNamespace(path));
    const local = lookup.inBlocks(path) ?? lookup.amongTemplateParameters(path) ?? lookup.inLocalClass(path);
    if (local) return found(local);
    if (block && domain === 'var' && isFieldOfThis(block, name)) return { symbol: undefined, isFieldOfThis: true };
    return found(lookup.outsideFunctions(enclosingScopes(block), path));
  };
  // If a damaged scope cannot be searched, the lookup finds nothing. A symbol further out might not be the one that the
  // name means.
  return block ? block.compunit.withRecovery(search, found()) : search();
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
      if (symbol) return symbol.addrClass === 'unresolved' ? (this.inGlobalNamespace(path) ?? symbol) : symbol;
    }
    return this.throughImports(importsOutside(this.block).flat().filter(isDeclaration), path);
  }

  amongTemplateParameters(path: Path): DebugSymbol | undefined {
    const { block } = this;
    const die =
      block && path.length === 1 ? templateParametersOf(block).find(({ name }) => name === path[0]) : undefined;
    return die && best([block!.owner.symbolOf(die)], this.test);
  }

  /** `T::name`, where `T` is a template's parameter or a typedef in a block. */
  inLocalClass([name, ...member]: Path): DebugSymbol | undefined {
    if (member.length === 0) return undefined;
    const types = new Lookup(this.objfiles, this.block, isType);
    return this.inMembersOf(types.inBlocks([name]) ?? types.amongTemplateParameters([name]), member);
  }

  inGlobalNamespace(path: Path): DebugSymbol | undefined {
    return this.inNamespace([], path) ?? this.anywhere([[]], path);
  }

  outsideFunctions(scopes: readonly Path[], path: Path): DebugSymbol | undefined {
    const levels = once(() => namespacesInView(this.block));
    const nominatedAt = (scope: Path): Path[] =>
      levels()
        .find(([own]) => String(own) === String(scope))
        ?.slice(1) ?? [];
    for (const scope of scopes) {
      const symbol =
        this.inNamespace(scope, path, false) ??
        nominatedAt(scope).reduce<DebugSymbol | undefined>(
          (found, other) => found ?? this.inNamespace(other, path, false),
          undefined,
        );
      if (symbol) return symbol;
    }
    return this.anywhere(scopes, path);
  }

  /**
   * The last resort: symbols that the language would not see from here, such as other modules' and other files'
   * statics.
   */
  private anywhere(scopes: readonly Path[], path: Path): DebugSymbol | undefined {
    const own = this.block?.owner;
    const everywhere = [...(own ? [own] : []), ...this.objfiles.filter((objfile) => objfile !== own)];
    for (const test of [narrowed(this.test, ({ isExternal }) => isExternal), this.test]) {
      for (const scope of scopes) {
        const symbol = bestAmong(everywhere, [...scope, ...path], test);
        if (symbol) return symbol;
      }
    }
    return undefined;
  }

  /**
   * Looks for `path` in one namespace or class. `followsDirectives` is false when the caller has already applied the
   * using-directives of `scope`, by `namespacesInView`.
   */
  private inNamespace(scope: Path, path: Path, followsDirectives = true): DebugSymbol | undefined {
    const full = [...scope, ...path];
    const key = `${scope.length} ${followsDirectives} ${full.join('::')}`;
    const compunit = this.block?.sourceUnit;
    if (!compunit || this.visited.has(key)) return undefined;
    this.visited.add(key);

    const near = best(symbolsInUnit(compunit, full), this.test);
    if (near && near.addrClass !== 'unresolved' && near.addrClass !== 'optimized-out') return near;
    // With link-time optimisation, even a static may have its name in one unit and its location in another.
    const isSame = narrowed(
      this.test,
      (symbol) =>
        symbol.isExternal ||
        symbol.block.compunit === compunit ||
        symbol.die.lineage().some((die) => die.is(near?.die)),
    );
    const defined =
      best(symbolsInObjfile(compunit.owner, full, isSame), isSame) ??
      (near?.addrClass === 'unresolved' ? bestAmong(this.objfiles, full, isSame) : undefined);
    if (defined ?? near) return defined ?? near;

    // A qualified name may go through an import or a base class at any of its steps.
    for (let known = scope.length; known < full.length; known++) {
      const [prefix, rest] = [full.slice(0, known), full.slice(known)];
      const imports = importsOf(this.block, prefix);
      const symbol =
        this.throughImports(
          followsDirectives || known > scope.length ? imports : imports.filter(isDeclaration),
          rest,
        ) ?? (known > scope.length ? this.inClass(compunit, prefix, rest) : undefined);
      if (symbol) return symbol;
    }
    return undefined;
  }

  /** `name` may be a typedef of the class, and the member may be a base's. */
  private inClass(compunit: CompunitSymtab, name: Path, member: Path): DebugSymbol | undefined {
    const named =
      first(symbolsInUnit(compunit, name), isType) ?? first(symbolsInObjfile(compunit.owner, name, isType), isType);
    return this.inMembersOf(named, member);
  }

  private inMembersOf(named: DebugSymbol | undefined, member: Path): DebugSymbol | undefined {
    for (const scope of pathsWithBases(named?.type)) {
      const symbol = this.inNamespace(scope, member);
      if (symbol) return symbol;
    }
    return undefined;
  }

  private throughImports(imports: readonly Die[], path: Path): DebugSymbol | undefined {
    for (const entry of imports) {
      const target = importedBy(entry);
      if (!target || (isDeclaration(entry) && nameDeclaredBy(entry) !== path[0])) continue;
      const imported = pathOf(target);
      const symbol = isDeclaration(entry)
        ? this.inNamespace(imported.slice(0, -1), [...imported.slice(-1), ...path.slice(1)])
        : this.inNamespace(imported, path);
      if (symbol) return symbol;
    }
    return undefined;
  }
}
