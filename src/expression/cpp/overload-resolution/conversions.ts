// Implicit conversions, with those that a constructor or a conversion function makes ([over.best.ics] in the C++ standard).
import { At } from '../../../dwarf/constants';
import { isIdentical } from '../../../symtab/types/qualifiers';
import { type Type, unaliased } from '../../../symtab/types/type';
import { isScalar } from '../../../values/convert';
import type { Value } from '../../../values/value';
import { unwrap } from '../../../values/display/views';
import { type Callable, resultTypeOf } from '../../calls/callable';
import { takesText } from '../../calls/text-arguments';
import { isRvalue, placeholder } from '../categories';
import { overloadFor } from './function-addresses';
import { constructorsOf, conversionFunctionsOf } from '../candidates/methods';
import { isReferenceRelated, standardConversion } from './standard-conversions';
import { withDeduction } from './templates';
import { bestMatches, type Conversion, type Match, matchOf } from './viable';

/**
 * How `input` converts to `parameter`, or undefined if it cannot. `explicit` functions take part only with
 * `isExplicit`, as in a cast.
 */
export function implicitConversion(input: Value, parameter: Type, isExplicit = false): Conversion | undefined {
  const target = referentType(parameter);
  const involvesClass = [input.type, target].some((type) => unaliased(type).kind === 'struct');
  if (!involvesClass || isReferenceRelated(input.type, target))
    return withoutCode(overloadFor(input, parameter), parameter);
  return byFormatter(input, parameter) ?? byFunction(input, parameter, isExplicit);
}

/** The type that a reference refers to. Any other type is returned unchanged. */
export function referentType(declared: Type): Type {
  const type = unaliased(declared);
  return type.kind === 'pointer' && type.isReference ? type.target : declared;
}

function withoutCode(input: Value, parameter: Type): Conversion | undefined {
  const standard = standardConversion(input, parameter);
  return standard && { kind: 'standard', standard };
}

/** Conversions of the standard library that the debugger makes itself, so that they need no code in the program. */
function byFormatter(input: Value, parameter: Type): Conversion | undefined {
  const target = unaliased(referentType(parameter));
  const isText = target.kind === 'struct' && takesText(target, input);
  const result = isText ? placeholder(input.origin, target) : unwrap(input);
  const standard = isText || isScalar(result.type.resolved) ? standardConversion(result, parameter) : undefined;
  return standard && { kind: 'user', functions: [], standard };
}

function byFunction(input: Value, parameter: Type, isExplicit: boolean): Conversion | undefined {
  const target = referentType(parameter);
  const matchFor = (callable: Callable): Match[] => {
    const returns = resultTypeOf(callable)!;
    // Even in a cast, an explicit function converts only to its own type.
    if (callable.declaration?.die.flag(At.explicit) && !(isExplicit && isIdentical(referentType(returns), target)))
      return [];
    const result = standardConversion(placeholder(input.origin, returns), parameter);
    const match = result && matchOf(callable, callable.constructs ? [input] : [], withoutCode);
    return match ? [{ ...match, result }] : [];
  };
  const functions = conversionFunctionsOf(input).flatMap(matchFor);
  const givesLvalue = ({ callable }: Match): boolean => {
    const result = placeholder(input.origin, callable.type!.target);
    return !isRvalue(result) && isReferenceRelated(result.type, target);
  };
  // A conversion function that returns an lvalue is preferred for a reference, since it needs no new object.
  const direct = target === parameter ? [] : functions.filter(givesLvalue);
  const takesOne = ({ type }: Callable): boolean => type?.signature.parameters.length === 1;
  const constructors = direct.length
    ? []
    : withDeduction(constructorsOf(input.origin, target).filter(takesOne), [input]);
  const best = bestMatches(direct.length ? direct : [...functions, ...constructors.flatMap(matchFor)]);
  return best.length
    ? { kind: 'user', functions: best.map(({ callable }) => callable), standard: best[0].result! }
    : undefined;
}
