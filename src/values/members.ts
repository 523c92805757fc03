// The members of a struct, class or union value.
import { At } from '../dwarf/constants';
import { evaluateNumber } from '../dwarf/expression';
import { locationAt } from '../dwarf/lists';
import { lookupName } from '../symtab/lookup';
import type { Field, StructType } from '../symtab/type';
import { machineFor, placeOfEntry, placeOfSymbol } from './locate';
import { bitsOf, optimizedOut, type Place } from './place';
import type { Value } from './value';

const DEEPEST_NESTING = 50;

/** A class's own members hide those of its bases. */
export function findMember(object: Value, name: string, depth = 0): Value | undefined {
  const type = object.type.resolved;
  if (type.kind !== 'struct' || depth > DEEPEST_NESTING) return undefined;
  const own = type.fields.find((field) => field.role !== 'base' && field.name === name);
  if (own) return object.field(own);
  const anonymous = type.fields.filter((field) => field.name === undefined);
  for (const inner of [...anonymous, ...type.fields.filter(({ role }) => role === 'base')]) {
    const member = findMember(object.field(inner), name, depth + 1);
    if (member) return member;
  }
  return undefined;
}

/** The place of a field that is not simply at a byte offset: a bit field, a virtual base, or a static member. */
export function placeOfField(object: Value, field: Field): Place {
  const { origin } = object;
  const type = object.type.resolved as StructType;
  const { objfile } = type.definition;
  const size = field.type.size ?? 0;
  if (field.role === 'static') {
    if (field.die.has(At.const_value)) return placeOfEntry(origin, objfile, field.die, size);
    const block = objfile.compunitOf(field.die.unit).staticBlock;
    const { symbol } = lookupName(origin.program.objfiles, `::${type.name}::${field.name}`, { block });
    return symbol ? placeOfSymbol(origin, symbol, size) : optimizedOut();
  }
  if (field.bitOffset !== undefined) return bitsOf(object.place, field.bitOffset, field.bitSize ?? size * 8);
  const expression = locationAt(field.die, At.data_member_location, undefined);
  if (!expression || object.address === undefined) return optimizedOut();
  return {
    kind: 'memory',
    address: evaluateNumber(expression, machineFor({ program: origin.program }, objfile), object.address),
  };
}
