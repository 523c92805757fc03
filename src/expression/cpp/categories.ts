// Value categories ([basic.lval] in the C++ standard). A value is an lvalue unless its place says otherwise.
import { Tag } from '../../dwarf/constants';
import { NULLPTR } from '../../symtab/types/builtin-types';
import { qualifiersOf, withQualifiers } from '../../symtab/types/qualifiers';
import type { Path } from '../../symtab/types/subobjects';
import { type Type, unaliased } from '../../symtab/types/type';
import { isLiteral } from '../../values/convert';
import { followQualified } from '../../values/members';
import type { Origin } from '../../values/origin';
import { optimizedOut, type RvalueKind } from '../../values/place';
import { Value } from '../../values/value';
import { TEMPORARY } from '../calls/temporaries';

export type Category = 'lvalue' | 'xvalue' | 'prvalue';

const zeroLiterals = new WeakSet<Value>();

export function categoryOf(value: Value): Category {
  const { place, symbol, type } = value;
  if (place.rvalue) return place.rvalue === 'expiring' ? 'xvalue' : 'prvalue';
  if (symbol?.die.tag === Tag.enumerator || symbol?.die.tag === Tag.template_value_parameter) return 'prvalue';
  // Of the literals, only a string is an lvalue.
  return isLiteral(value) && type.resolved.kind !== 'array' ? 'prvalue' : 'lvalue';
}

export function isRvalue(value: Value): boolean {
  return categoryOf(value) !== 'lvalue';
}

export function asRvalue(value: Value, rvalue: RvalueKind): Value {
  return value.as(value.type, { ...value.place, rvalue });
}

export function asLvalue(value: Value): Value {
  const { place, type } = value;
  return value.as(type, { ...(place.kind === 'none' ? { why: TEMPORARY, ...place } : place), rvalue: undefined });
}

/** Gives a function's result its value category: `T &` makes an lvalue, `T &&` an xvalue, and `T` a prvalue. */
export function resultOfCall(returned: Value): Value {
  const type = returned.type.resolved;
  if (type.kind !== 'pointer' || !type.isReference) return asRvalue(returned, 'temporary');
  return type.sigil === '&&' ? asRvalue(returned.referent(), 'expiring') : returned.referent();
}

/** The result of a call that is not made: it has the right type and category, and no content. */
export function placeholder(origin: Origin, returns: Type): Value {
  return resultOfCall(new Value(origin, returns, optimizedOut()));
}

/** The member or base at `path`. It is const if the object is, and an xvalue if the object is an rvalue. */
export function subobject(object: Value, path: Path): Value {
  const part = followQualified(object, path);
  return path.length === 0 || path[path.length - 1].role === 'static' ? part : asPartOf(object, part);
}

/** As `subobject`, for a part that has been found by other means. */
export function asPartOf(object: Value, part: Value): Value {
  const qualified = part.as(withQualifiers(part.type, qualifiersOf(object.type)));
  if (!isRvalue(object)) return qualified;
  return asRvalue(qualified, object.place.rvalue === 'uncopied' ? 'uncopied' : 'expiring');
}

/** Marks a value as the literal `0`, which converts to a pointer although `1 - 1` and `'\0'` do not. */
export function asZeroLiteral(value: Value): Value {
  zeroLiterals.add(value);
  return value;
}

export function isNullptr(type: Type): boolean {
  return unaliased(type) === NULLPTR;
}

export function isNullPointerConstant(value: Value): boolean {
  return zeroLiterals.has(value) || isNullptr(value.type);
}
