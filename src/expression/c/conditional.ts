// The type of `test ? a : b`, which depends on both branches although only one is evaluated ([expr.cond] in the C++ standard).
import { isFromGcc } from '../../symtab/language';
import { CONST, includes, isIdentical, qualifiersOf, withQualifiers } from '../../symtab/types/qualifiers';
import { PointerType, pointerTo, type Type, unaliased } from '../../symtab/types/type';
import { convert, decay, isLiteral, isScalar } from '../../values/convert';
import type { Value } from '../../values/value';
import { unwrap } from '../../values/display/views';
import type { Caller } from '../calls/callable';
import { cast } from './casts';
import { asRvalue, categoryOf, isNullPointerConstant, placeholder } from '../cpp/categories';
import { implicitConversion } from '../cpp/overload-resolution/conversions';
import { decayed, isDerivedFrom, isReferenceRelated } from '../cpp/overload-resolution/standard-conversions';
import { asScalar } from '../cpp/overload-resolution/user-conversions';
import { languageOf } from '../names';
import { commonType, promotedAsDeclared } from './promotions';

/**
 * Converts the branch that was taken to the type of the whole expression. `skipped` is a placeholder with only a type
 * and a value category, and `forTypes` converts it without running any code.
 */
export function conditionalResult(caller: Caller, forTypes: Caller, taken: Value, skipped: Value): Value {
  // A string literal has no address until it is passed to something.
  if (isLiteral(taken) && taken.type.resolved.kind === 'array' && caller.mode !== 'types') return taken;
  if (languageOf(caller.origin) !== 'c++') return asScalars(caller, taken, skipped);
  const [toSkipped, toTaken] = [targetFor(taken, skipped), targetFor(skipped, taken)];
  const isClass = ({ type }: Value): boolean => unaliased(type).kind === 'struct';
  // Clang adds the other branch's qualifiers before it copies an object, so a const result is copied and not moved.
  const isMadeConst =
    isClass(taken) && isIdentical(taken.type, skipped.type) && !isFromGcc(caller.origin.frame?.block?.sourceUnit);
  const source = isMadeConst ? taken.as(withQualifiers(taken.type, qualifiersOf(skipped.type))) : taken;
  const value = toSkipped && !toTaken ? cast(caller, source, toSkipped) : taken;
  const other = toTaken && !toSkipped ? placeholder(caller.origin, toTaken) : skipped;
  const isSameType = isIdentical(value.type, other.type);
  const isSameQualified = isSameType && qualifiersOf(value.type) === qualifiersOf(other.type);
  if (isSameQualified && categoryOf(value) === categoryOf(other)) return value;
  if (isSameType && isClass(value)) return cast(caller, value, withQualifiers(value.type, qualifiersOf(other.type)));
  if (!isClass(value) && !isClass(other)) return asScalars(caller, value, other);
  return asScalars(caller, asScalar(caller, unwrap(value)), asScalar(forTypes, other));
}

/** The type to which `operand` converts in order to match `other`. Undefined if there is no such conversion. */
function targetFor(operand: Value, other: Value): Type | undefined {
  const [from, to, category] = [operand.type, other.type, categoryOf(other)];
  const isRelated = isReferenceRelated(from, to) && includes(qualifiersOf(to), qualifiersOf(from));
  const isClass = [from, to].some((type) => unaliased(type).kind === 'struct');
  if (category !== 'prvalue') {
    const reference = new PointerType(() => to, category === 'lvalue' ? '&' : '&&');
    if (isRelated && (categoryOf(operand) === category || bindsToBase(operand, other))) return reference;
    const conversion = isClass ? implicitConversion(operand, reference) : undefined;
    const returns =
      conversion?.kind === 'user' && !conversion.functions.at(0)?.constructs
        ? conversion.functions.at(0)?.type?.target
        : undefined;
    const result = returns && placeholder(operand.origin, returns);
    if (result && categoryOf(result) === category && isReferenceRelated(result.type, to)) return reference;
  }
  if (!isClass) return undefined;
  if (isReferenceRelated(from, to) || isDerivedFrom(to, from)) return isRelated ? to : undefined;
  return implicitConversion(operand, decayed(to)) && decayed(to);
}

/**
 * Whether a reference binds to the base of a derived rvalue, with no sliced copy, although the branches' categories
 * differ. GCC and Clang each do that in one case.
 */
function bindsToBase(operand: Value, other: Value): boolean {
  if (!isDerivedFrom(operand.type, other.type)) return false;
  const [own, theirs] = [categoryOf(operand), categoryOf(other)];
  if (isFromGcc(operand.origin.frame?.block?.sourceUnit)) return own === 'prvalue' && theirs === 'xvalue';
  return own === 'xvalue' && theirs === 'lvalue' && qualifiersOf(other.type) === CONST;
}

/** Converts the branch that was taken to the common type of two numbers or two pointers. The result is a prvalue. */
function asScalars(caller: Caller, taken: Value, skipped: Value): Value {
  const [ours, theirs] = [decayed(taken.type).resolved, decayed(skipped.type).resolved];
  if (!isScalar(ours) || !isScalar(theirs)) return taken;
  const type = commonScalarType(taken, skipped);
  return caller.mode === 'types'
    ? placeholder(caller.origin, type)
    : asRvalue(convert(decay(taken), type), 'temporary');
}

function commonScalarType(taken: Value, skipped: Value): Type {
  const [ours, theirs] = [decayed(taken.type), decayed(skipped.type)];
  if (ours.kind === 'pointer' && theirs.kind === 'pointer' && ![taken, skipped].some(isNullPointerConstant)) {
    const isTheirs = unaliased(theirs.target).kind === 'void' || isDerivedFrom(ours.target, theirs.target);
    return pointerTo(
      withQualifiers((isTheirs ? theirs : ours).target, qualifiersOf(ours.target) | qualifiersOf(theirs.target)),
    );
  }
  if (theirs.kind === 'pointer' && (ours.kind !== 'pointer' || !isNullPointerConstant(skipped))) return theirs;
  if (ours.kind === 'pointer' || (isIdentical(ours, theirs) && languageOf(taken.origin) === 'c++')) return ours;
  return commonType(promotedAsDeclared(taken, '?:'), promotedAsDeclared(skipped, '?:'));
}
