// Resolves the name of an overloaded function that is used as a value, by the type that is wanted ([over.over] in the
// C++ standard).
import { splitName, withoutArguments } from '../../../symtab/names/names';
import { isIdentical } from '../../../symtab/types/qualifiers';
import { type Type, unaliased } from '../../../symtab/types/type';
import type { Value } from '../../../values/value';
import { functionsNamed } from '../../calls/functions';

/**
 * If `value` is a function or its address, gives the overload of that function that has the `wanted` type. Otherwise
 * gives `value` unchanged.
 */
export function overloadFor(value: Value, wanted: Type): Value {
  const { symbol, origin } = value;
  const pointer = unaliased(wanted);
  const type = pointer.kind === 'pointer' ? pointer.target : pointer;
  if (!symbol?.isFunction || unaliased(type).kind !== 'function' || isIdentical(symbol.type!, type)) return value;
  const path = splitName(symbol.name);
  const name = ['', ...path.slice(0, -1), withoutArguments(path[path.length - 1])].join('::');
  const entry = functionsNamed(origin, name, [])
    ?.find((each) => each.type && isIdentical(each.type, type))
    ?.entry();
  return entry === undefined ? value : value.at(type, entry);
}
