// The casts of C and C++.
import { fail } from '../../support/errors';
import { UNSIGNED_LONG } from '../../symtab/types/builtin-types';
import { isIdentical } from '../../symtab/types/qualifiers';
import type { PointerType, StructType, Type } from '../../symtab/types/type';
import { isTrivial } from '../../values/abi/calling-convention';
import { castObject, convert, isLiteral, isScalar } from '../../values/convert';
import { findBase } from '../../values/members';
import type { Value } from '../../values/value';
import { unwrap, viewOf } from '../../values/display/views';
import type { Caller } from '../calls/callable';
import { asLvalue, asRvalue, categoryOf, placeholder } from '../cpp/categories';
import { isCompilersOwn } from '../cpp/candidates/class-members';
import { implicitConversion } from '../cpp/overload-resolution/conversions';
import { dynamicCast } from '../cpp/dynamic-cast';
import { constructorsOf } from '../cpp/candidates/methods';
import { isDerivedFrom, isReferenceRelated } from '../cpp/overload-resolution/standard-conversions';
import { userConverted } from '../cpp/overload-resolution/user-conversions';
import { chooseOverload, copyingConstructor } from '../calls/overloads';
import { stringArgument, takesText } from '../calls/text-arguments';
import { castVector, isVector } from './vectors';

/** Casts `operand` to `type`. `style` is the keyword of a named cast, such as `static_cast`. */
export function cast(caller: Caller, operand: Value, type: Type, style?: string): Value {
  const to = type.resolved;
  if (to.kind === 'void') return operand.from(type, Buffer.alloc(0));
  const isReference = to.kind === 'pointer' && to.isReference;
  if (caller.mode === 'types')
    return isScalar(to) && !isReference ? operand.from(type, 1) : placeholder(caller.origin, type);
  if (isReference) {
    const object = referredTo(caller, operand.referent(), to, style);
    if (object.place.rvalue === 'uncopied') return object;
    return to.sigil === '&&' ? asRvalue(object, 'expiring') : asLvalue(object);
  }
  if (to.kind === 'pointer' && style === 'dynamic_cast') return dynamicCast(unwrap(operand), to);
  // The type of a symbol without debug information is a guess, so a cast reinterprets its bytes.
  if (operand.note && operand.address !== undefined) return operand.at(type, operand.address);
  if (to.kind === 'struct') return toClass(caller, operand.referent(), type);
  const value = userConverted(caller, isScalar(to) ? unwrap(operand) : operand.referent(), type, true);
  const { kind } = value.type.resolved;
  if (kind === 'array' && isLiteral(value) && to.kind === 'pointer' && caller.mode !== 'change')
    fail('A string is not copied into the program here.');
  if (to.kind === 'array' && !to.isVector && value.address !== undefined)
    return (kind === 'pointer' ? value.dereference() : value).part(type, 0);
  if (isVector(to) || isVector(value.type)) return castVector(value, type);
  // `reinterpret_cast` keeps the address. Going by way of an integer avoids the adjustment to a base or a derived
  // class.
  const isNumber = style === 'reinterpret_cast' && kind === 'pointer';
  return convert(isNumber ? value.from(UNSIGNED_LONG, value.toBigInt()) : value, type);
}

/**
 * The object that a cast to a reference refers to. `(long &)n` reinterprets the bytes of an `int`, but `(const long
 * &)n` refers to a converted copy.
 */
function referredTo(caller: Caller, value: Value, reference: PointerType, style: string | undefined): Value {
  const { target } = reference;
  if (style === 'dynamic_cast') return dynamicCast(value, reference);
  if (style === 'reinterpret_cast') return value.part(target, 0);
  if (isIdentical(value.type, target)) return value.as(target);
  const isConverted =
    !isReferenceRelated(value.type, target) &&
    !isDerivedFrom(target, value.type) &&
    !value.note &&
    implicitConversion(value, reference, true);
  if (!isConverted) return castObject(value, target);
  const result = userConverted(caller, value, reference, true);
  return isReferenceRelated(result.type, target) ? castObject(result, target) : convert(unwrap(result), target);
}

function toClass(caller: Caller, value: Value, type: Type): Value {
  const to = type.resolved as StructType;
  const constructors = constructorsOf(caller.origin, to);
  const part = findBase(value, to);
  if (takesText(to, value))
    return caller.mode === 'change'
      ? stringArgument(type, value, true)
      : fail('A string is not copied into the program here.');
  if (!part) {
    const converted = implicitConversion(value, type, true);
    const isConstructed =
      constructors.length > 0 && (converted?.kind !== 'user' || converted.functions.at(0)?.constructs);
    if (isConstructed) return caller.run(chooseOverload(constructors, [value]), [value]);
    const result = userConverted(caller, value, type, true);
    return result === value ? convert(value, type) : toClass(caller, result, type);
  }
  if (part === value && categoryOf(value) === 'prvalue') return value.as(type);
  // A copy shows the same contents as its original, so it is made only if a call needs it. The exception is a class
  // with a user-written copy constructor.
  const copier = isTrivial(to) || viewOf(part) ? undefined : copyingConstructor(value, to);
  const die = copier?.declaration?.die;
  if (copier && die && !isCompilersOwn(die)) return caller.run(copier, [value]);
  return asRvalue(part.as(type), 'uncopied').exact;
}
