// The rows for the members and bases of a struct, class or union that has no formatter.
import { attempt } from '../../support/errors';
import { objfileOf } from '../../symtab/objfile';
import type { StructType } from '../../symtab/types/type';
import { nameOfField, pathToMember } from '../../symtab/types/type-relations';
import { completeObject } from '../dynamic-type';
import { activeVariant } from '../members';
import type { Value } from '../value';
import { type Variable, withUniqueNames } from '../variables/variable';
import { quoted } from './part-expressions';

const DEEPEST_NESTING = 20;

/**
 * The members of an object's dynamic type. If one hides a member of the declared type, its expression is qualified by
 * its class.
 */
export function objectRows(declared: Value, prefix: string | undefined): Variable[] {
  const object = completeObject(activeVariant(declared));
  const hides = (name: string): boolean =>
    object !== declared &&
    !object.type.isRust &&
    attempt(() => !pathToMember(declared.type.resolved as StructType, name)) !== true;
  const qualifier = `${quoted(ownName(object.type.resolved as StructType))}::`;
  return withUniqueNames(
    membersOf(object, (name) => prefix && prefix + (hides(name) ? qualifier : '') + quoted(name), 0),
  );
}

/** The members of an anonymous struct or union are listed as the language treats them: as the object's own. */
function membersOf(object: Value, expressionOf: (name: string) => string | undefined, depth: number): Variable[] {
  const type = object.type.resolved;
  if (type.kind !== 'struct' || depth > DEEPEST_NESTING) return [];
  return type.fields.flatMap((field): Variable[] => {
    const [name, value] = [nameOfField(type, field), object.field(field)];
    if (name === undefined) return membersOf(value, expressionOf, depth + 1);
    if (field.isArtificial && name.startsWith('_vptr')) return [];
    const base = field.role === 'base' ? field.type.resolved : undefined;
    if (base?.kind === 'struct')
      return base.size === 1 && base.fields.length === 0
        ? []
        : [{ name: `${name} (base)`, role: 'base', expression: expressionOf(ownName(base)), value: value.exact }];
    // The instances of a variable template share one name.
    const isFirst = field.role !== 'static' || pathToMember(type, name)?.[0] === field;
    const declared = { objfile: objfileOf(type), die: field.die };
    return [
      {
        name: field.role === 'static' ? `${name} (static)` : name,
        expression: isFirst ? expressionOf(name) : undefined,
        value,
        declared,
      },
    ];
  });
}

function ownName({ definition }: StructType): string {
  return definition.die.name ?? '';
}
