// What the entries inside a function make: symbols, and nested blocks.
import { At, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/info';
import { rangesOf } from '../dwarf/lists';
import type { FileRange } from '../support/address';

export interface BlockContents {
  readonly symbols: readonly Die[];
  readonly scopes: readonly { readonly die: Die; readonly ranges: FileRange[] }[];
  readonly imports: readonly Die[];
}

const LEXICAL_TAGS = [Tag.lexical_block, Tag.try_block, Tag.catch_block];
const OBJECT_TAGS = [Tag.variable, Tag.formal_parameter, Tag.constant, Tag.label, Tag.typedef];

export const TAGGED_TYPE_TAGS = [Tag.structure_type, Tag.class_type, Tag.union_type, Tag.enumeration_type];

export function isImport({ tag }: Die): boolean {
  return tag === Tag.imported_module || tag === Tag.imported_declaration;
}

export function readContents(scope: Die): BlockContents {
  const members = membersOf(scope);
  const symbols = members.flatMap(symbolsIn);
  const isArgument = ({ tag }: Die): boolean => tag === Tag.formal_parameter;
  return {
    symbols: [...symbols.filter(isArgument), ...symbols.filter((die) => !isArgument(die))],
    scopes: scopesIn(scope),
    imports: members.filter(isImport),
  };
}

/** A lexical block that declares nothing is not a Block: what is nested in it moves up. */
function scopesIn(scope: Die): BlockContents['scopes'] {
  return scope.children().flatMap((die) => {
    const isInlined = die.tag === Tag.inlined_subroutine;
    if (!isInlined && !LEXICAL_TAGS.includes(die.tag)) return [];
    const ranges = rangesOf(die);
    const declares = (member: Die): boolean => isImport(member) || symbolsIn(member).length > 0;
    if (ranges.length && (isInlined || membersOf(die).some(declares))) return [{ die, ranges }];
    return isInlined ? [] : scopesIn(die);
  });
}

/**
 * A copy of an inlined function lists only what has a place in that copy. Its statics, its types and the variables
 * that are gone are in the abstract instance alone (DWARF 5 §3.3.8.2), which also has the order of declaration.
 */
function membersOf(scope: Die): Die[] {
  const own = childrenOf(scope);
  const origins = scope.lineage().filter((_, index, chain) => index > 0 && chain[index - 1].has(At.abstract_origin));
  return origins.reduce((members, origin) => {
    const lineages = members.map((member) => member.lineage());
    const inOrder = childrenOf(origin).map(
      (abstract) => members[lineages.findIndex((chain) => chain.some((die) => die.is(abstract)))] ?? abstract,
    );
    return [...new Set([...inOrder, ...members])];
  }, own);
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
