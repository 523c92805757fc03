// The casts of C and C++.
import { fail } from '../support/errors';
import { UNSIGNED_LONG } from '../symtab/builtin-types';
import type { PointerType, Type } from '../symtab/type';
import { castObject, convert, isLiteral, isScalar } from '../values/convert';
import { completeObject } from '../values/dynamic-type';
import { findBase } from '../values/members';
import type { Value } from '../values/value';
import { unwrap } from '../values/views';

/** `style` is the keyword of a named cast. A string literal becomes a pointer only if it `mayAllocate`. */
export function cast(operand: Value, type: Type, style: string | undefined, mayAllocate: boolean): Value {
  const to = type.resolved;
  if (to.kind === 'void') return operand.from(type, Buffer.alloc(0));
  if (to.kind === 'pointer' && style === 'dynamic_cast') return dynamicCast(operand, to);
  const isReinterpreted = style === 'reinterpret_cast';
  if (to.kind === 'pointer' && to.isReference)
    return isReinterpreted ? operand.referent().part(to.target, 0) : castObject(operand.referent(), to.target);
  // The type of a symbol without debug information is a guess, so a cast reads its bytes anew.
  if (operand.note && operand.address !== undefined) return operand.at(type, operand.address);
  const value = isScalar(to) ? unwrap(operand) : operand.referent();
  const { kind } = value.type.resolved;
  if (kind === 'array' && isLiteral(value) && to.kind === 'pointer' && !mayAllocate)
    fail('A string is not copied into the program here.');
  if (to.kind === 'array' && !to.isVector && value.address !== undefined)
    return (kind === 'pointer' ? value.dereference() : value).part(type, 0);
  if (to.kind === 'struct' && kind === 'struct' && value.address !== undefined)
    return (findBase(value, to) ?? convert(value, type)).exact;
  // As a number, a pointer is not adjusted to a base or a derived class.
  return convert(isReinterpreted && kind === 'pointer' ? value.from(UNSIGNED_LONG, value.toBigInt()) : value, type);
}

function dynamicCast(operand: Value, to: PointerType): Value {
  const source = to.isReference ? operand.referent() : unwrap(operand).dereference();
  const whole = completeObject(source);
  const found = to.target.resolved.kind === 'void' ? whole : findBase(whole, to.target);
  if (to.isReference) return found ?? fail(`The object is a ${whole.type.shortName}, not a ${to.target.name}.`);
  return operand.from(to, source.address === 0n ? 0n : (found?.address ?? 0n));
}
