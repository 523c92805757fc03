// The members that an expression in an entry can name.
import { Tag } from '../dwarf/constants';
import { partOfClass } from '../expression/access';
import type { NodeOf } from '../expression/syntax/syntax-tree';
import { splitName } from '../symtab/names/names';
import { objfileOf } from '../symtab/objfile';
import { pathToBase } from '../symtab/types/type-relations';
import { findBase, findMember } from '../values/members';
import type { Value } from '../values/value';

const VARIANT = /^variant(\d+)$/;

/** An object's member. The name may be qualified with a base class, as in `Base::size`. */
export function memberOf(object: Value, name: string): Value | undefined {
  if (!name.includes('::')) return partOfRustEnum(object, name) ?? findMember(object, name);
  const [member, owner] = splitName(name).reverse();
  const part = owner ? (partOfClass(object.exact, owner) ?? baseByTypedef(object, owner)) : undefined;
  return part && findMember(part, member);
}

/**
 * `object.Base::name`. Compilers leave out a typedef that no declaration uses, and then `Base` is unknown. It must be a
 * base of the object, so if only one base has a member of that name, that member is taken.
 */
export function qualifiedMember(object: Value, { classes, name }: NodeOf<'member'>): Value | undefined {
  const [member, type] = [memberOf(object, [...classes, name].join('::')), object.type.resolved];
  if (member || classes.length === 0 || type.kind !== 'struct') return member;
  let owners = 0;
  pathToBase(type, ({ fields }) => (owners += Number(fields.some((field) => field.name === name))) > 1);
  return owners === 1 ? findMember(object, name) : undefined;
}

/** The base that a member typedef names, as in `using base_type = …`. */
function baseByTypedef(object: Value, name: string): Value | undefined {
  const type = object.type.resolved;
  if (type.kind !== 'struct') return undefined;
  const { die } = type.definition;
  const objfile = objfileOf(type);
  const alias = die.children().find((child) => child.tag === Tag.typedef && child.name === name);
  return alias && findBase(object, objfile.types.of(alias));
}

/**
 * The natvis files of Rust crates are written for Windows, where an enum is a union of `tag`, `variant0`, `variant1`
 * and so on. This finds the same parts on Linux.
 */
function partOfRustEnum(object: Value, name: string): Value | undefined {
  const type = object.type.resolved;
  const part = type.kind === 'struct' && type.isRust ? type.definition.variantPart() : undefined;
  const field = name === 'tag' ? part?.discriminant : part?.variants[Number(VARIANT.exec(name)?.[1])]?.field;
  return field && object.field(field);
}

/**
 * Whether a node is `variantN.value`. On Windows a variant's fields are within that member, and on Linux they are in
 * the variant itself.
 */
export function isContentOfVariant({ name, object }: NodeOf<'member'>): boolean {
  return name === 'value' && (object.kind === 'member' || object.kind === 'name') && VARIANT.test(object.name);
}
