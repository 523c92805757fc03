// What the program's own classes add to a class of the standard library that they derive from.
import { type StructType, unaliased } from '../../../symtab/types/type';
import { methodsOf } from '../../../symtab/types/type-relations';
import type { Value } from '../../value';
import type { View } from '../../display/view';

/** The parts of an object that are not the standard library's: its bases, and then itself. */
function ownParts(object: Value): Value[] {
  if (unaliased(object.type).name.startsWith('std::')) return [];
  const type = object.type.resolved;
  const bases = type.kind === 'struct' ? type.fields.filter(({ role }) => role === 'base') : undefined;
  return bases ? [...bases.flatMap((base) => ownParts(object.field(base))), object] : [];
}

/**
 * The data members that the program's classes add. If two have one name, the one that the declared type sees keeps it,
 * and the other is qualified with its class.
 */
export function addedMembers(declared: Value, whole: Value | undefined): Record<string, Value> {
  const [members, owners] = [new Map<string, Value>(), new Map<string, string>()];
  for (const part of [...(whole ? ownParts(whole) : []), ...ownParts(declared)]) {
    const { fields, definition } = part.type.resolved as StructType;
    for (const field of fields.filter(({ role, name, isArtificial }) => role === 'member' && name && !isArtificial)) {
      const [name, member] = [field.name!, part.field(field)];
      const hidden = members.get(name);
      if (hidden && hidden.address !== member.address) members.set(`${owners.get(name)}::${name}`, hidden);
      members.delete(`${definition.die.name}::${name}`);
      members.set(name, member);
      owners.set(name, definition.die.name ?? '');
    }
  }
  return Object.fromEntries(members);
}

/** The library's methods, less those that the declared type hides with its own. */
export function unhidden(declared: Value, methods: View['methods'] = {}): View['methods'] {
  const classes = ownParts(declared).map(({ type }) => type.resolved as StructType);
  const isHidden = (name: string): boolean => classes.some((type) => methodsOf(type, name).length > 0);
  return Object.fromEntries(Object.entries(methods).filter(([name]) => !isHidden(name)));
}
