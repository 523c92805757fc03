// What an operator means for operands of class or enumeration type. Member functions, free functions, the language's
// own operators and the comparisons that C++20 rewrites all compete in one pool ([over.match.oper] in the C++ standard).
import { At } from '../../../dwarf/constants';
import { uniqueBy } from '../../../support/collections';
import { BOOL, INT, LONG, VOID } from '../../../symtab/types/builtin-types';
import { CONST, isIdentical, withQualifiers } from '../../../symtab/types/qualifiers';
import { FunctionType, PointerType, type Type, unaliased } from '../../../symtab/types/type';
import { isFloat, isScalar } from '../../../values/convert';
import type { Origin } from '../../../values/origin';
import type { Value } from '../../../values/value';
import { COMPARISONS } from '../../arithmetic';
import type { Callable } from '../../calls/callable';
import { languageOf } from '../../names';
import { bestMatch, viableAmong } from '../../calls/overloads';
import { promotedAsDeclared } from '../../c/promotions';
import { placeholder } from '../categories';
import { implicitConversion, referentType } from '../overload-resolution/conversions';
import { freeFunctions } from './function-lookup';
import { conversionFunctionsOf, methodsNamed } from './methods';
import { reachOfOperator } from './operator-reach';
import { decayed } from '../overload-resolution/standard-conversions';
import { isTemplate, withDeduction } from '../overload-resolution/templates';
import { type Match, matchOf } from '../overload-resolution/viable';

const MEMBER_ONLY = /^(=|\[\]|->)$/;
const ASSIGNING = /^([-+*/%&|^]|<<|>>)=$/;
const LOGICAL = /^(!|&&|\|\|)$/;
const ON_INTEGERS_ONLY = /^([%&|^~]|<<|>>)=?$/;

export function isOverloadable({ type }: Value): boolean {
  const { kind } = unaliased(referentType(type));
  return kind === 'struct' || kind === 'enum';
}

/** Whether the operator means a function of the program's, for variables of these types. */
export function isOverloaded(origin: Origin, symbol: string, types: readonly Type[]): boolean {
  const operands = types.map((type) => placeholder(origin, new PointerType(() => type, '&')));
  return chooseOperator(origin, symbol, operands) !== undefined;
}

/**
 * The overload that an operator resolves to. Undefined if the built-in operator wins, or nothing fits. A postfix `++`
 * or `--` has a second operand, 0.
 */
export function chooseOperator(origin: Origin, symbol: string, operands: readonly Value[]): Match | undefined {
  if (!operands.some(isOverloadable) || languageOf(origin) !== 'c++') return undefined;
  const declared = [...declaredMatches(origin, symbol, operands), ...rewrittenMatches(origin, symbol, operands)];
  if (declared.length === 0) return undefined;
  const best = bestMatch([...declared, ...builtInMatches(symbol, operands)]);
  return best?.callable.isBuiltIn ? undefined : best;
}

function declaredMatches(origin: Origin, symbol: string, operands: readonly Value[]): Match[] {
  const [name, [first, ...rest]] = [`operator${symbol}`, operands];
  const isClass = ({ type }: Value): boolean => unaliased(type).kind === 'struct';
  const takesEnumeration = ({ type }: Callable): boolean =>
    operands.some(
      (operand, at) =>
        isOverloadable(operand) && isIdentical(referentType(type?.signature.parameters.at(at) ?? VOID), operand.type),
    );
  const hasClass = operands.some(isClass);
  const free = MEMBER_ONLY.test(symbol)
    ? []
    : freeFunctions(origin, name, operands, reachOfOperator(origin, symbol, operands));
  // An operator has no default arguments, so the number of parameters must match. If no operand is of a class, a free
  // operator counts only if it takes the enumeration itself.
  const among = (
    callables: readonly Callable[],
    inputs: readonly Value[],
    isAllowed?: (callable: Callable) => boolean,
  ): Match[] => {
    const fitting = callables.filter(({ type }) => type?.signature.parameters.length === inputs.length);
    return viableAmong(
      withDeduction(fitting, inputs).filter((callable) => isAllowed?.(callable) ?? true),
      inputs,
    );
  };
  return [...among(methodsNamed(first, name), rest), ...among(free, operands, hasClass ? undefined : takesEnumeration)];
}

/** `a != b` may be `!(a == b)` or `!(b == a)`, and `a < b` may be `(a <=> b) < 0` or `0 < (b <=> a)`. */
function rewrittenMatches(origin: Origin, symbol: string, operands: readonly Value[]): Match[] {
  if (!COMPARISONS[symbol] && symbol !== '<=>') return [];
  const other = symbol === '==' || symbol === '!=' ? '==' : '<=>';
  const straight = other === symbol ? [] : declaredMatches(origin, other, operands);
  const reversed = declaredMatches(origin, other, operands.toReversed());
  const matches = [
    ...straight.map((match): Match => ({ ...match, rewriting: 'rewritten' })),
    ...reversed.map((match): Match => ({
      ...match,
      rewriting: 'reversed',
      conversions: match.conversions.toReversed(),
    })),
  ];
  // Only GCC records which standard a unit was compiled for.
  const producer = origin.frame?.block?.sourceUnit.producer ?? '';
  if (other === '<=>' || /^GNU C\+\+2/.test(producer)) return matches;
  return matches.map((match) => ({
    ...match,
    callable: { ...match.callable, doubt: 'the program is C++20 or later' },
  }));
}

/** The built-in candidates ([over.built]). Of the many that the standard lists, only those that could win are made. */
function builtInMatches(symbol: string, operands: readonly Value[]): Match[] {
  const signatures = uniqueBy(builtInSignatures(symbol, operands), String);
  return signatures.flatMap((parameters) => {
    const type = new FunctionType(
      () => VOID,
      () => ({ parameters, isVariadic: false, noParameters: '' }),
    );
    const callable = { name: `the built-in operator${symbol}`, type, isBuiltIn: true, entry: () => undefined };
    return (
      matchOf(callable, operands, (input, parameter) => implicitConversion(input, parameter, LOGICAL.test(symbol))) ??
      []
    );
  });
}

function builtInSignatures(symbol: string, operands: readonly Value[]): Type[][] {
  const [left, right] = operands as [Value, Value | undefined];
  const isLeftScalar = isScalar(left.type.resolved);
  if (LOGICAL.test(symbol)) return [operands.map(() => BOOL)];
  if (symbol === '=') return isLeftScalar || declaresAssignment(left) ? [] : implicitAssignments(left.type);
  if (/^(,|->\*?|\+\+|--)$/.test(symbol) || (symbol === '&' && !right)) return [];
  const [lefts, rights] = [left, right].map((operand) => (operand ? scalarTypesOf(operand, symbol) : []));
  const isNumber = ({ resolved }: Type): boolean => resolved.kind === 'base';
  const isPointer = ({ resolved }: Type): boolean => resolved.kind === 'pointer';
  if (!right)
    return lefts
      .filter((type) => (isPointer(type) ? '+*'.includes(symbol) : symbol !== '*' && isNumber(type)))
      .map((type) => [type]);
  if (ASSIGNING.test(symbol))
    return isNumber(left.type)
      ? rights.filter(isNumber).map((type) => [new PointerType(() => left.type, '&'), type])
      : [];
  const isComparison = COMPARISONS[symbol] !== undefined || symbol === '<=>';
  const alike = [...lefts, ...rights].filter((type) =>
    isComparison ? !isNumber(type) : symbol === '-' && isPointer(type),
  );
  return [
    ...(symbol === '[]'
      ? []
      : lefts.filter(isNumber).flatMap((one) => rights.filter(isNumber).map((other) => [one, other]))),
    ...alike.map((type) => [type, type]),
    ...(/^([-+]|\[\])$/.test(symbol) ? lefts.filter(isPointer).map((type) => [type, LONG]) : []),
    ...(symbol === '+' ? rights.filter(isPointer).map((type) => [LONG, type]) : []),
  ];
}

/**
 * The types that an operand could have in a built-in operator: its promoted type, its enumeration for a comparison, and
 * the same for each result of its conversion functions.
 */
function scalarTypesOf(operand: Value, symbol: string): Type[] {
  const implicit = conversionFunctionsOf(operand).filter(({ declaration }) => !declaration?.die.flag(At.explicit));
  return [operand, ...implicit.map(({ type }) => placeholder(operand.origin, type!.target))].flatMap(
    (value): Type[] => {
      const type = decayed(value.type).resolved;
      if (type.kind === 'pointer') return [type];
      if (!isScalar(type)) return [];
      if (type.kind === 'enum') return type.declared.isScoped ? [type] : [type, promotedAsDeclared(value, symbol)];
      return [isFloat(type) && ON_INTEGERS_ONLY.test(symbol) ? INT : promotedAsDeclared(value, symbol)];
    },
  );
}

/** Whether the class declares an `operator=` for its own type, in which case the compiler declares none. */
function declaresAssignment(object: Value): boolean {
  const takesOwnType = (callable: Callable): boolean =>
    !isTemplate(callable) && isIdentical(referentType(callable.type?.signature.parameters.at(0) ?? VOID), object.type);
  return methodsNamed(object, 'operator=').some(
    (callable) => callable.object?.path.length === 0 && takesOwnType(callable),
  );
}

function implicitAssignments(type: Type): Type[][] {
  const own = new PointerType(() => type, '&');
  return [
    [own, new PointerType(() => withQualifiers(type, CONST), '&')],
    [own, new PointerType(() => type, '&&')],
  ];
}
