// The DWARF entries that one unit declares outside its functions.
import { At, Tag } from '../../dwarf/constants';
import { DieMap } from '../../dwarf/die-map';
import type { Die, Unit } from '../../dwarf/info';
import { rangesOf } from '../../dwarf/lists';
import { cached, once } from '../../support/collections';
import { isImport, TAGGED_TYPE_TAGS } from '../block-contents';
import { scopesOf, withoutArguments } from '../names/names';

/** What one unit declares outside its functions, in namespaces and classes too: its global and static blocks. */
export class FileScope {
  readonly importedUnits: Unit[] = [];
  private readonly imports: Die[] = [];
  /** The entries that are symbols of the global block or the static block. */
  readonly entries: Die[] = [];
  private readonly functions: Die[] = [];
  private readonly byIdentifier = new Map<string, Die[]>();

  constructor(root?: Die) {
    if (!root) return;
    const found = [
      ...this.declarationsIn(root),
      ...root.descendants(Tag.subprogram).filter((die) => rangesOf(die).length),
    ];
    // A variable's declaration is left out if the unit also has its definition.
    const completed = new DieMap<true>();
    for (const die of found)
      for (const origin of die.tag === Tag.variable ? die.lineage().slice(1) : []) completed.set(origin, true);
    for (const die of found) {
      const { name } = die;
      if (name === undefined || completed.has(die)) continue;
      this.entries.push(die);
      cached(this.byIdentifier, withoutArguments(name), () => []).push(die);
    }
  }

  named(identifier: string): readonly Die[] {
    return this.byIdentifier.get(withoutArguments(identifier)) ?? [];
  }

  /** The functions of that name outside classes, with those that are only declared or only inlined. */
  functionsNamed(identifier: string): readonly Die[] {
    return this.functionsByIdentifier().get(identifier) ?? [];
  }

  private readonly functionsByIdentifier = once(() => {
    const byIdentifier = new Map<string, Die[]>();
    for (const die of this.functions) cached(byIdentifier, withoutArguments(die.name ?? ''), () => []).push(die);
    return byIdentifier;
  });

  /** The `using` declarations and directives of one namespace. */
  importsOf(scope: readonly string[]): readonly Die[] {
    return this.importsByScope().get(scope.join('::')) ?? [];
  }

  private readonly importsByScope = once(() => {
    const byScope = new Map<string, Die[]>();
    for (const die of this.imports) {
      const path = scopesOf(die).map(({ name }) => name);
      cached(byScope, path.join('::'), () => []).push(die);
    }
    return byScope;
  });

  private *declarationsIn(scope: Die): Generator<Die> {
    for (const die of scope.children()) {
      const { tag } = die;
      if (tag === Tag.namespace || TAGGED_TYPE_TAGS.includes(tag)) {
        if (!die.has(At.declaration) || tag === Tag.namespace) yield die;
        yield* this.declarationsIn(die);
      } else if (
        tag === Tag.variable ||
        tag === Tag.constant ||
        tag === Tag.typedef ||
        tag === Tag.base_type ||
        tag === Tag.enumerator
      ) {
        yield die;
      } else if (tag === Tag.member && die.has(At.const_value)) {
        yield die;
      } else if (tag === Tag.subprogram && !TAGGED_TYPE_TAGS.includes(scope.tag)) {
        this.functions.push(die);
      } else if (isImport(die)) {
        this.imports.push(die);
      } else if (tag === Tag.imported_unit) {
        const unit = die.reference(At.import)?.unit;
        if (unit) this.importedUnits.push(unit);
      }
    }
  }
}
