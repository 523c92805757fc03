// The conversions that run no code, and which of two is the better ([conv] and [over.ics.rank] in the C++ standard).
import { attempt } from '../../../support/errors';
import { DOUBLE, VOID } from '../../../symtab/types/builtin-types';
import { CONST, includes, isIdentical, qualifiersOf } from '../../../symtab/types/qualifiers';
import { type PointerType, pointerTo, type Type, unaliased } from '../../../symtab/types/type';
import { isSameType, pathToBase } from '../../../symtab/types/type-relations';
import { isComplex, isFloat, isLiteral, isScalar } from '../../../values/convert';
import type { Value } from '../../../values/value';
import { fixedUnderlyingType, promotedAsDeclared } from '../../c/promotions';
import { isNullPointerConstant, isNullptr, isRvalue } from '../categories';

/** Lower is better. The standard has three ranks; the others here are how it breaks ties within them. */
const enum Rank {
  exact,
  toUnderlyingType,
  promotion,
  conversion,
  pointerToBool,
  /** A string literal to `char *`, which compilers accept with a warning. */
  deprecated,
}

export interface StandardConversion {
  readonly rank: Rank;
  /** The argument's type, after an array or a function has decayed to a pointer. */
  readonly from: Type;
  /** The parameter's type, or for a reference the type that it refers to. */
  readonly to: Type;
  /** Whether it adds qualifiers to what a pointer points to. */
  readonly addsQualifiers?: boolean;
  /**
   * The kind of reference that is bound, if any. `this` is for the object of a member function with no ref-qualifier,
   * which takes lvalues and rvalues alike.
   */
  readonly binds?: '&' | '&&' | 'this';
}

/** The standard conversion from an argument to a parameter, which may be a reference. Undefined if there is none. */
export function standardConversion(input: Value, parameter: Type): StandardConversion | undefined {
  const type = unaliased(parameter);
  return type.kind === 'pointer' && type.sigil !== '*'
    ? binding(input, type.target, type.sigil)
    : byValue(input, parameter);
}

/** How a reference to `to` binds to an argument ([dcl.init.ref]). Undefined if it cannot. */
export function binding(input: Value, to: Type, binds: '&' | '&&' | 'this'): StandardConversion | undefined {
  const from = input.type;
  const takesRvalue = binds !== '&' || qualifiersOf(to) === CONST;
  if (!isReferenceRelated(from, to)) {
    const temporary = takesRvalue && binds !== 'this' ? byValue(input, to) : undefined;
    return temporary && { ...temporary, binds };
  }
  const takesLvalue = binds !== '&&' || unaliased(to).kind === 'function';
  if (!includes(qualifiersOf(to), qualifiersOf(from)) || !(isRvalue(input) ? takesRvalue : takesLvalue))
    return undefined;
  return { rank: isIdentical(from, to) ? Rank.exact : Rank.conversion, from, to, binds };
}

/** Whether a reference to `to` would refer to the object itself, or to a base of it, and not to a converted copy. */
export function isReferenceRelated(from: Type, to: Type): boolean {
  return isIdentical(from, to) || isDerivedFrom(from, to);
}

export function isDerivedFrom(derived: Type, base: Type): boolean {
  if (unaliased(derived).kind !== 'struct' || unaliased(base).kind !== 'struct') return false;
  const type = derived.resolved;
  return type.kind === 'struct' && Boolean(pathToBase(type, (other) => isSameType(other, base))?.length);
}

/** The type that an operand has once an array or a function has become a pointer. */
export function decayed(declared: Type): Type {
  const type = unaliased(declared);
  if (type.kind === 'array' && !type.isVector) return pointerTo(type.target);
  return type.kind === 'function' ? pointerTo(type) : type;
}

function byValue(input: Value, to: Type): StandardConversion | undefined {
  const [from, wanted] = [decayed(input.type), unaliased(to)];
  const having = (rank: Rank | undefined): StandardConversion | undefined =>
    rank === undefined ? undefined : { rank, from, to };
  if (isIdentical(from, wanted)) return having(Rank.exact);
  if (wanted.kind === 'pointer' || wanted.kind === 'member-pointer') {
    if (isNullPointerConstant(input)) return having(Rank.conversion);
    if (from.kind === 'member-pointer' && wanted.kind === 'member-pointer')
      return having(
        isReferenceRelated(wanted.container(), from.container()) && isIdentical(from.target, wanted.target)
          ? Rank.conversion
          : undefined,
      );
    if (from.kind !== 'pointer' || wanted.kind !== 'pointer' || isNullptr(wanted)) return undefined;
    const isText =
      isLiteral(input) && unaliased(input.type).kind === 'array' && isIdentical(from.target, wanted.target);
    return betweenPointers(from, wanted) ?? having(isText ? Rank.deprecated : undefined);
  }
  if (wanted.kind === 'struct') return having(isDerivedFrom(from, wanted) ? Rank.conversion : undefined);
  if (wanted.kind !== 'base') return undefined;
  if (from.kind === 'pointer' || from.kind === 'member-pointer')
    return having(wanted.encoding === 'boolean' && !isNullptr(from) ? Rank.pointerToBool : undefined);
  return having(arithmeticRank(input, wanted));
}

function arithmeticRank(input: Value, to: Type): Rank | undefined {
  const from = unaliased(input.type);
  if (from.kind === 'enum' ? from.declared.isScoped : from.kind !== 'base') return undefined;
  if (isComplex(from.resolved)) return isComplex(to.resolved) ? Rank.conversion : undefined;
  if (!isScalar(from.resolved)) return undefined;
  if (isFloat(from.resolved)) return from.size === 4 && isSameType(to, DOUBLE) ? Rank.promotion : Rank.conversion;
  const underlying = from.kind === 'enum' ? fixedUnderlyingType(from) : undefined;
  if (underlying && isSameType(underlying, to)) return Rank.toUnderlyingType;
  // A number of an unusual width has no promotion.
  const wider = attempt(() => promotedAsDeclared(input, '()'));
  return wider && isSameType(wider, to) ? Rank.promotion : Rank.conversion;
}

function betweenPointers(from: PointerType, to: PointerType): StandardConversion | undefined {
  if (convertsByQualifiers(from, to)) return { rank: Rank.exact, from, to, addsQualifiers: true };
  const [had, wanted] = [qualifiersOf(from.target), qualifiersOf(to.target)];
  const isToVoid = unaliased(to.target).kind === 'void' && unaliased(from.target).kind !== 'function';
  return includes(wanted, had) && (isToVoid || isDerivedFrom(from.target, to.target))
    ? { rank: Rank.conversion, from, to, addsQualifiers: wanted !== had }
    : undefined;
}

/** [conv.qual]: a qualifier may be added below a pointer only if every level above it is const. */
function convertsByQualifiers(first: Type, second: Type, isConstAbove = true): boolean {
  const [from, to] = [unaliased(first), unaliased(second)];
  if (isIdentical(from, to)) return true;
  if (from.kind !== 'pointer' || to.kind !== 'pointer' || isNullptr(from) || isNullptr(to)) return false;
  const [had, wanted] = [qualifiersOf(from.target), qualifiersOf(to.target)];
  return (
    (had === wanted || (isConstAbove && includes(wanted, had))) &&
    convertsByQualifiers(from.target, to.target, isConstAbove && includes(wanted, CONST))
  );
}

export function isDeprecated({ rank }: StandardConversion): boolean {
  return rank === Rank.deprecated;
}

/** Negative if `a` is the better one, positive if `b` is, and zero if neither is. */
export function compareStandard(a: StandardConversion, b: StandardConversion): number {
  const tieBreakers = [addsNoQualifiers, isNearerInHierarchy, bindsRvalueReference, isLessQualified];
  return tieBreakers.reduce(
    (order, prefers) => order || Number(prefers(b, a)) - Number(prefers(a, b)),
    a.rank - b.rank,
  );
}

function addsNoQualifiers(a: StandardConversion, b: StandardConversion): boolean {
  return !a.addsQualifiers && Boolean(b.addsQualifiers) && isSameType(a.to, b.to);
}

/**
 * With `C : B : A`, converting `C` to `B` is better than `C` to `A`, and so is `B` to `A`. For pointers, `void` counts
 * as the most distant base.
 */
function isNearerInHierarchy(a: StandardConversion, b: StandardConversion): boolean {
  const classOf = (declared: Type): Type => {
    const type = unaliased(declared);
    return type.kind === 'pointer' ? type.target : type;
  };
  const [from, to, otherFrom, otherTo] = [a.from, a.to, b.from, b.to].map(classOf);
  if (a.rank !== Rank.conversion || unaliased(from).kind !== 'struct') return false;
  if (!isSameType(from, otherFrom)) return isSameType(to, otherTo) && isDerivedFrom(otherFrom, from);
  return isDerivedFrom(to, otherTo) || (isSameType(otherTo, VOID) && unaliased(to).kind === 'struct');
}

function bindsRvalueReference(a: StandardConversion, b: StandardConversion): boolean {
  return a.binds === '&&' && b.binds === '&';
}

function isLessQualified(a: StandardConversion, b: StandardConversion): boolean {
  if (!isIdentical(a.to, b.to)) return isSameType(a.from, b.from) && convertsByQualifiers(a.to, b.to);
  const [ours, theirs] = [qualifiersOf(a.to), qualifiersOf(b.to)];
  return a.binds !== undefined && b.binds !== undefined && ours !== theirs && includes(theirs, ours);
}
