// Sorting the DWARF entries inside a function into symbols, imports and nested blocks.
import { At, Tag } from '../dwarf/constants';
import { DieMap } from '../dwarf/die-map';
import type { Die } from '../dwarf/info';
import { rangesOf } from '../dwarf/lists';
import { type FileAddress, type FileRange, inRanges } from '../support/address';

export interface BlockContents {
  readonly symbols: readonly Die[];
  readonly imports: readonly Die[];
}

const OBJECT_TAGS = [Tag.variable, Tag.formal_parameter, Tag.constant, Tag.label, Tag.typedef];

const LEXICAL_TAGS = [Tag.lexical_block, Tag.try_block, Tag.catch_block];
const SCOPE_TAGS = [...LEXICAL_TAGS, Tag.inlined_subroutine];

export const TAGGED_TYPE_TAGS = [Tag.structure_type, Tag.class_type, Tag.union_type, Tag.enumeration_type];

export function isImport({ tag }: Die): boolean {
  return tag === Tag.imported_module || tag === Tag.imported_declaration;
}

/** The entries of a scope's symbols, with the arguments first, and those of its `using` declarations and directives. */
export function readContents(scope: Die): BlockContents {
  const members = membersOf(scope);
  const symbols = members.flatMap(symbolsIn);
  const isArgument = ({ tag }: Die): boolean => tag === Tag.formal_parameter;
  return {
    symbols: [...symbols.filter(isArgument), ...symbols.filter((die) => !isArgument(die))],
    imports: members.filter(isImport),
  };
}

/**
 * An inlined call or a lexical block. One function may have thousands, so the children of each are read only on demand.
 */
export class NestedScope {
  private readonly isInlined: boolean;
  readonly ranges: FileRange[];
  private declares?: boolean;
  private inner?: NestedScope[];

  private constructor(readonly die: Die) {
    this.isInlined = die.tag === Tag.inlined_subroutine;
    this.ranges = rangesOf(die);
  }

  static in(scope: Die): NestedScope[] {
    return scope.children(SCOPE_TAGS).map((die) => new NestedScope(die));
  }

  /**
   * The scopes that become Blocks. A lexical block that declares nothing does not, and its nested scopes take its
   * place.
   */
  static blocks(scopes: readonly NestedScope[]): NestedScope[] {
    return scopes.flatMap((scope) => (scope.isBlock ? [scope] : NestedScope.blocks(scope.movedUp)));
  }

  /** The first of `blocks(scopes)` that covers `pc`. */
  static blockAt(scopes: readonly NestedScope[], pc: FileAddress): NestedScope | undefined {
    for (const scope of scopes) {
      if (scope.ranges.length && !inRanges(scope.ranges, pc)) continue;
      const found = scope.isBlock ? scope : NestedScope.blockAt(scope.movedUp, pc);
      if (found) return found;
    }
    return undefined;
  }

  private get isBlock(): boolean {
    if (this.isInlined || this.ranges.length === 0) return this.ranges.length > 0;
    return (this.declares ??= membersOf(this.die).some((member) => isImport(member) || symbolsIn(member).length > 0));
  }

  private get movedUp(): NestedScope[] {
    return (this.inner ??= this.isInlined ? [] : NestedScope.in(this.die));
  }
}

/**
 * The entries of a scope, merged with those of its abstract instance. A copy of an inlined function lists only what has
 * a location in that copy. Its statics, its types and its optimised-out variables are in the abstract instance alone
 * (DWARF 5 §3.3.8.2), which also gives the order of declaration.
 */
function membersOf(scope: Die): Die[] {
  const own = childrenOf(scope);
  const origins = originsOf(scope);
  if (origins.length === 0) return own;
  // GCC wraps the outermost locals of an inlined function in an extra lexical block. They belong to that block, and
  // must not also be listed here as optimised out.
  const wrapped = byOrigin(own.filter(isLexical).flatMap(childrenOf));
  return origins.reduce((members, origin) => {
    const copies = byOrigin(members);
    const inOrder = childrenOf(origin).flatMap((die) => copies.get(die) ?? (wrapped.has(die) ? [] : die));
    return [...new Set([...inOrder, ...members])];
  }, own);
}

/** The abstract scopes that `scope` is a copy of, nearest first. */
function originsOf(scope: Die): Die[] {
  if (!isLexical(scope) || scope.has(At.abstract_origin)) {
    return scope.lineage().filter((_, index, chain) => index > 0 && chain[index - 1].has(At.abstract_origin));
  }
  // Older versions of Clang link a block's variables to their origins, but not the block.
  const variable = scope.children().find((die) => die.tag === Tag.variable && die.has(At.abstract_origin));
  const origin = variable?.origin?.parent;
  return origin && isLexical(origin) ? [origin] : [];
}

/** Maps each entry, and each origin in its lineage, to that entry. */
function byOrigin(entries: readonly Die[]): DieMap<Die> {
  const copies = new DieMap<Die>();
  for (const entry of entries) {
    // An inlined call is a copy of a function, and not of anything in this scope.
    if (entry.tag !== Tag.inlined_subroutine) for (const origin of entry.lineage()) copies.set(origin, entry);
  }
  return copies;
}

function isLexical({ tag }: Die): boolean {
  return LEXICAL_TAGS.includes(tag);
}

function childrenOf(scope: Die): Die[] {
  return scope.children().flatMap((die) => (die.tag === Tag.GNU_formal_parameter_pack ? die.children() : [die]));
}

function symbolsIn(die: Die): Die[] {
  if (OBJECT_TAGS.includes(die.tag)) return die.name === undefined ? [] : [die];
  if (!TAGGED_TYPE_TAGS.includes(die.tag) || die.has(At.declaration)) return [];
  const enumerators = die.tag === Tag.enumeration_type && !die.flag(At.enum_class) ? die.children() : [];
  return die.name === undefined ? enumerators : [die, ...enumerators];
}
