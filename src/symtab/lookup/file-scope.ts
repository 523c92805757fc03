// The DWARF entries that one unit declares outside its functions. A unit of C++ has megabytes of names, nearly all in
// the classes of its libraries, so a scope's names are read only when a search leads into it.
import { At, Tag } from '../../dwarf/constants';
import { DieMap } from '../../dwarf/die-map';
import { hashName, hashNameOf } from '../../dwarf/index/unit-scanner';
import type { Die, Unit } from '../../dwarf/info';
import { rangesOf } from '../../dwarf/lists';
import { cached, groupBy, once } from '../../support/collections';
import { TAGGED_TYPE_TAGS } from '../block-contents';
import { isInlineNamespace, scopesOf, withoutArguments } from '../names/names';

const SCOPE_TAGS = [Tag.namespace, ...TAGGED_TYPE_TAGS];
const DECLARED_TAGS = [
  ...SCOPE_TAGS,
  Tag.variable,
  Tag.constant,
  Tag.typedef,
  Tag.base_type,
  Tag.enumerator,
  Tag.member,
];

/** Runs some reading, and gives `fallback` if the unit is damaged. */
type Recover = <T>(work: () => T, fallback: T) => T;

/** What one unit declares outside its functions, in namespaces and classes too: its global and static blocks. */
export class FileScope {
  private readonly found = new Map<string, readonly Die[]>();

  constructor(
    private readonly root: () => Die,
    private readonly recover: Recover,
  ) {}

  /** The entries that are symbols of the global block or the static block. */
  readonly entries = this.lazily(() => {
    const declared = this.top()
      .reach(() => true)
      .flatMap((scope) => scope.declared());
    return inOrder(declared, this.definitions()).filter((die) => hashNameOf(die) !== undefined);
  });

  /** Those of `entries` that have this name. With `scopes`, it may leave out those that are in any other scope. */
  named(identifier: string, scopes?: readonly string[]): readonly Die[] {
    const stem = withoutArguments(identifier);
    const search = (): Die[] => {
      const [hashes, onPath] = [hashesOf(stem), new Set(scopes?.flatMap(hashesOf))];
      const reached = this.top().reach((scope) => !scopes || scope.mayBeUnwritten() || onPath.has(scope.hash()));
      const pick = (table: ByHash): Die[] =>
        hashes.flatMap((hash) => table.get(hash) ?? []).filter(({ name = '' }) => withoutArguments(name) === stem);
      return inOrder(
        reached.flatMap((scope) => pick(scope.byHash())),
        pick(this.definitionsByHash()),
      );
    };
    return cached(this.found, `${scopes?.join('::') ?? '*'} ${stem}`, () => this.recover(search, []));
  }

  /** The functions of that name outside classes, with those that are only declared or only inlined. */
  functionsNamed(identifier: string): readonly Die[] {
    return this.functionsByIdentifier().get(identifier) ?? [];
  }

  /** The `using` declarations and directives of one namespace. */
  importsOf(scope: readonly string[]): readonly Die[] {
    return this.importsByScope().get(scope.join('::')) ?? [];
  }

  readonly importedUnits = this.lazily((): Unit[] =>
    this.outsideFunctions(Tag.imported_unit).flatMap((die) => die.reference(At.import)?.unit ?? []),
  );

  private readonly top = once(() => new Scope(this.root()));

  /** The functions that have code. */
  private readonly definitions = once(() =>
    this.root()
      .unit.functions()
      .filter((die) => rangesOf(die).length > 0),
  );

  private readonly definitionsByHash = once(() => groupBy(this.definitions(), hashNameOf));

  private readonly functionsByIdentifier = this.groupedLazily(
    () =>
      this.top()
        .reach(({ die }) => die.tag === Tag.namespace)
        .flatMap(({ die }) => die.children([Tag.subprogram]))
        .sort(byOffset),
    (die) => withoutArguments(die.name ?? ''),
  );

  private readonly importsByScope = this.groupedLazily(
    () => this.outsideFunctions(Tag.imported_module, Tag.imported_declaration),
    (die) =>
      scopesOf(die)
        .map(({ name }) => name)
        .join('::'),
  );

  private outsideFunctions(...tags: Tag[]): Die[] {
    const root = this.root();
    const isOutside = ({ parent }: Die): boolean =>
      !parent || parent.is(root) || (SCOPE_TAGS.includes(parent.tag) && isOutside(parent));
    return root.descendants(...tags).filter(isOutside);
  }

  private lazily<T>(list: () => T[]): () => readonly T[] {
    return once(() => this.recover(list, []));
  }

  private groupedLazily(list: () => Die[], keyOf: (die: Die) => string): () => ReadonlyMap<string, Die[]> {
    return once(() => this.recover(() => groupBy(list(), keyOf), new Map<string, Die[]>()));
  }
}

/** Entries by the hashes of their names. */
type ByHash = ReadonlyMap<number | undefined, readonly Die[]>;

/** The unit's root, a namespace, a class or an enumeration. */
class Scope {
  private all?: Die[];
  private scopes?: Scope[];
  private table?: ByHash;
  private ownHash?: number;
  private isInline?: boolean;

  constructor(readonly die: Die) {}

  /** This scope, and those within it that can be reached through scopes that pass `enters`. */
  reach(enters: (scope: Scope) => boolean): Scope[] {
    const reached: Scope[] = [this];
    for (const scope of reached) for (const inner of scope.inner()) if (enters(inner)) reached.push(inner);
    return reached;
  }

  declared(): Die[] {
    return this.children().filter((die) => {
      if (die.tag === Tag.member) return die.has(At.const_value);
      return !TAGGED_TYPE_TAGS.includes(die.tag) || !die.has(At.declaration);
    });
  }

  byHash(): ByHash {
    if (!this.table) this.die.unit.giveWay();
    return (this.table ??= groupBy(this.declared(), hashNameOf));
  }

  hash(): number | undefined {
    return (this.ownHash ??= hashNameOf(this.die));
  }

  /** Whether a qualified name may reach what is in it without naming it. */
  mayBeUnwritten(): boolean {
    const { die } = this;
    if (die.tag === Tag.enumeration_type || !die.has(At.name) || die.has(At.signature)) return true;
    return (this.isInline ??= die.tag === Tag.namespace && isInlineNamespace(die));
  }

  private children(): Die[] {
    return (this.all ??= this.die.children(DECLARED_TAGS));
  }

  private inner(): Scope[] {
    return (this.scopes ??= this.children().flatMap((die) => (SCOPE_TAGS.includes(die.tag) ? new Scope(die) : [])));
  }
}

const byOffset = (a: Die, b: Die): number => a.offset - b.offset;

/** Declarations in file order, and then functions. A variable's declaration is left out if its definition is there. */
function inOrder(declared: readonly Die[], functions: readonly Die[]): Die[] {
  const completed = new DieMap<true>();
  for (const die of declared)
    if (die.tag === Tag.variable) for (const origin of die.lineage().slice(1)) completed.set(origin, true);
  return [...declared.filter((die) => !completed.has(die)).sort(byOffset), ...functions];
}

/** The hash of a name ends at its first `<`, and a compiler may put a space before that. */
function hashesOf(name: string): (number | undefined)[] {
  const stem = withoutArguments(name);
  return [...new Set([stem, `${stem} `].map((text) => hashName(Buffer.from(text), 0)))];
}
