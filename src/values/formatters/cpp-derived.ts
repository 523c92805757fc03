// What the program's own classes add to a class of the standard library that they derive from.
import { type StructType, unaliased } from '../../symtab/type';
import { methodsOf } from '../../symtab/type-relations';
import type { Value } from '../value';
import type { View } from '../view';

/** The parts of an object that are not the standard library's: its bases, and then itself. */
function ownParts(object: Value): Value[] {
  if (unaliased(object.type).name.startsWith('std::')) return [];
  const type = object.type.resolved;
  const bases = type.kind === 'struct' ? type.fields.filter(({ role }) => role === 'base') : undefined;
  return bases ? [...bases.flatMap((base) => ownParts(object.field(base))), object] : [];
}

/** Where a name comes twice, it means what it does in the declared type. */
export function addedMembers(declared: Value, whole: Value | undefined): Record<string, Value> {
  const parts = [...(whole ? ownParts(whole) : []), ...ownParts(declared)];
  const entries = parts.flatMap((part) =>
    (part.type.resolved as StructType).fields
      .filter(({ role, name, isArtificial }) => role === 'member' && name !== undefined && !isArtificial)
      .map((field) => [field.name!, part.field(field)] as const),
  );
  return Object.fromEntries(entries);
}

/** The library's methods, less those that the declared type hides with its own. */
export function unhidden(declared: Value, methods: View['methods'] = {}): View['methods'] {
  const classes = ownParts(declared).map(({ type }) => type.resolved as StructType);
  const isHidden = (name: string): boolean => classes.some((type) => methodsOf(type, name).length > 0);
  return Object.fromEntries(Object.entries(methods).filter(([name]) => !isHidden(name)));
}
