// The members that an expression in an entry can name.
import { partOfClass } from '../expression/access';
import type { NodeOf } from '../expression/syntax-tree';
import { splitName } from '../symtab/names';
import { findMember } from '../values/members';
import type { Value } from '../values/value';

const VARIANT = /^variant(\d+)$/;

/** The name may be that of a base class's member, as in `Base::size`. */
export function memberOf(object: Value, name: string): Value | undefined {
  if (!name.includes('::')) return partOfRustEnum(object, name) ?? findMember(object, name);
  const [member, owner] = splitName(name).reverse();
  const part = owner ? partOfClass(object.exact, owner) : undefined;
  return part && findMember(part, member);
}

/** The files of Rust crates are written for Windows, where an enum is a union of `tag`, `variant0`, `variant1`… */
function partOfRustEnum(object: Value, name: string): Value | undefined {
  const type = object.type.resolved;
  const part = type.kind === 'struct' && type.isRust ? type.definition.variantPart() : undefined;
  const field = name === 'tag' ? part?.discriminant : part?.variants[Number(VARIANT.exec(name)?.[1])]?.field;
  return field && object.field(field);
}

/** There each variant has its fields within a member `value`, and here it has them itself. */
export function isContentOfVariant({ name, object }: NodeOf<'member'>): boolean {
  return name === 'value' && (object.kind === 'member' || object.kind === 'name') && VARIANT.test(object.name);
}
