// Parts of the C++ standard library that the debugger implements itself, because a program has code and debug
// information only for what it uses.
import { fail } from '../../../support/errors';
import { INT, UNSIGNED_LONG } from '../../../symtab/types/builtin-types';
import { CONST, withQualifiers } from '../../../symtab/types/qualifiers';
import { type Type, unaliased } from '../../../symtab/types/type';
import { floatFormat, fraction } from '../../../values/numbers/floats';
import type { Origin } from '../../../values/origin';
import { makeValue, type Value } from '../../../values/value';
import { unwrap, viewOf } from '../../../values/display/views';
import { elementAt, heldBy } from '../../access';
import { limitsOf } from '../../arithmetic';
import { typeNamed } from '../../names';
import { asRvalue } from '../categories';

const STRING = /^std::(__\w+::)?basic_string(_view)?</;
const CONTIGUOUS_ITERATOR = /^(__gnu_cxx::__normal_iterator|std::__\w+::__wrap_iter)</;
const NPOS = -1n;

/**
 * Computes `std::move`, `std::get`, `numeric_limits` and the like without running code. Undefined for any other
 * function.
 */
export function callKnownFunction(origin: Origin, name: string, inputs: readonly Value[]): Value | undefined {
  const [, number, limit] = /^(?:std::)?numeric_limits<(.+)>::(min|max|lowest|epsilon)$/.exec(name) ?? [];
  if (limit && inputs.length === 0) return numericLimit(origin, typeNamed(origin, number), limit);
  if (inputs.length !== 1) return undefined;
  const object = inputs[0].referent();
  const [, position] = /^(?:std::)?get<(\d+)>$/.exec(name) ?? [];
  if (position) return heldBy(unwrap(object), getAt(unwrap(object), Number(position)));
  if (name === 'std::move') return object.place.rvalue === 'uncopied' ? object : asRvalue(object, 'expiring');
  if (name === 'std::as_const') return object.as(withQualifiers(object.type, CONST));
  return name === 'std::addressof' ? object.pointer() : undefined;
}

/** `std::get<position>(value)`. */
function getAt(value: Value, position: number): Value {
  const { content, members, methods } = viewOf(value) ?? {};
  const held = methods?.index?.();
  if (content && held !== undefined)
    return held === position ? content : fail(`The variant holds alternative ${Number(held)}, not ${position}.`);
  return Object.values(members ?? {}).at(position) ?? elementAt(value, value.from(INT, position));
}

function numericLimit(origin: Origin, declared: Type | undefined, limit: string): Value | undefined {
  const type = declared?.resolved;
  if (type?.kind !== 'base') return undefined;
  if (type.isInteger) {
    const { least, most } = type.encoding === 'boolean' ? { least: 0n, most: 1n } : limitsOf(type);
    return makeValue(origin, type, { min: least, lowest: least, max: most }[limit] ?? 0n);
  }
  if (type.encoding !== 'float' || type.representation.format === 'decimal') return undefined;
  const { fractionBits, exponentBits } = floatFormat(type, type.size);
  const [one, top] = [1n << BigInt(fractionBits), 1n << ((1n << BigInt(exponentBits - 1)) - 1n)];
  const largest = ((2n * one - 1n) * top) / one;
  const reals = { min: fraction(2n, top), lowest: fraction(-largest), max: fraction(largest) };
  return makeValue(origin, type, reals[limit as keyof typeof reals] ?? fraction(1n, one));
}

/** Appends the standard's default argument to a call of a string's `find` or `substr` that leaves it out. */
export function withKnownDefaults(object: Value, name: string, inputs: readonly Value[]): readonly Value[] {
  if (inputs.length !== 1 || !STRING.test(unaliased(object.type).name)) return inputs;
  if (/^find(_first(_not)?_of)?$/.test(name)) return [...inputs, object.from(UNSIGNED_LONG, 0n)];
  return /^(substr|rfind|find_last(_not)?_of)$/.test(name) ? [...inputs, object.from(UNSIGNED_LONG, NPOS)] : inputs;
}

/** The pointer that an iterator of a vector or a string consists of. Undefined for anything else. */
export function pointerIn(iterator: Value): Value | undefined {
  const type = unaliased(iterator.type);
  const [field] = type.kind === 'struct' && CONTIGUOUS_ITERATOR.test(type.name) ? type.fields : [];
  return field?.type.resolved.kind === 'pointer' && type.size === 8 ? iterator.field(field) : undefined;
}
