// Values that a formatter makes up, such as the rows of a matrix. Each gets a new type, by which `viewOf` finds its
// view.
import type { Language } from '../../../symtab/language';
import { AliasType, BaseType, type Type } from '../../../symtab/types/type';
import type { Value } from '../../value';
import type { View } from '../../display/view';

const views = new WeakMap<Type, View>();

export function attachedView(type: Type): View | undefined {
  return views.get(type);
}

/** The same bytes, shown and used as `view` says. */
export function withView(value: Value, view: View): Value {
  const type = new AliasType('typedef', value.type.name, () => value.type);
  views.set(type, view);
  return value.part(type, 0);
}

/** A value that has no bytes, only a view. `near` is any value of the same program. */
export function syntheticValue(near: Value, typeName: string, view: View, language?: Language): Value {
  const type = new BaseType(typeName, 0, 'opaque', language);
  views.set(type, view);
  return near.from(type, Buffer.alloc(0));
}
