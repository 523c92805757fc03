// Which candidates can take the arguments of a call, and which is the best ([over.match] in the C++ standard).
import { At } from '../../../dwarf/constants';
import { qualifiersOf, withQualifiers } from '../../../symtab/types/qualifiers';
import type { PointerType, Type } from '../../../symtab/types/type';
import type { Value } from '../../../values/value';
import type { Callable } from '../../calls/callable';
import { binding, compareStandard, isDeprecated, type StandardConversion } from './standard-conversions';
import { isMoreSpecialized, isTemplate } from './templates';

/** How an argument becomes its parameter. */
export type Conversion =
  | { readonly kind: 'standard'; readonly standard: StandardConversion }
  /** A constructor or a conversion function, and then `standard`. More than one function makes it ambiguous. */
  | { readonly kind: 'user'; readonly functions: readonly Callable[]; readonly standard: StandardConversion }
  | { readonly kind: 'ellipsis' }
  /** For the object of a static member function, which is neither better nor worse than any other conversion. */
  | { readonly kind: 'unused' };

export type Converter = (input: Value, parameter: Type) => Conversion | undefined;

export interface Match {
  readonly callable: Callable;
  readonly inputs: readonly Value[];
  /** One conversion for each input. For a member function, that of the object comes first. */
  readonly conversions: readonly Conversion[];
  /** For a conversion function, the standard conversion from its result to the type that is wanted. */
  readonly result?: StandardConversion;
  /** C++20 may carry out a comparison by another operator, and with the operands swapped. */
  readonly rewriting?: 'rewritten' | 'reversed';
}

const KINDS = ['standard', 'user', 'ellipsis'];
const REWRITINGS = [undefined, 'rewritten', 'reversed'];

/**
 * How a candidate takes these arguments, or undefined if it cannot. It may have more parameters than there are
 * arguments.
 */
export function matchOf(callable: Callable, inputs: readonly Value[], convert: Converter): Match | undefined {
  if (!callable.type) return undefined;
  const { parameters, isVariadic } = callable.type.signature;
  if (inputs.length > parameters.length && !isVariadic) return undefined;
  const conversions = callable.object ? [conversionOfObject(callable)] : [];
  for (const [at, input] of inputs.entries()) {
    if (conversions.includes(undefined)) return undefined;
    conversions.push(at < parameters.length ? convert(input.referent(), parameters[at]) : { kind: 'ellipsis' });
  }
  return conversions.every((conversion) => conversion !== undefined) ? { callable, inputs, conversions } : undefined;
}

export function refQualifierOf({ declaration }: Callable): '&' | '&&' | undefined {
  if (declaration?.die.holderOf(At.rvalue_reference)) return '&&';
  return declaration?.die.holderOf(At.reference) ? '&' : undefined;
}

function conversionOfObject(callable: Callable): Conversion | undefined {
  const { object, type } = callable;
  const self = type?.signature.self?.resolved as PointerType | undefined;
  if (!object || !self) return { kind: 'unused' };
  const wanted = withQualifiers(object.owner, qualifiersOf(self.target));
  const standard = binding(object.value, wanted, refQualifierOf(callable) ?? 'this');
  return standard && { kind: 'standard', standard };
}

/** The one match that is better than all the others, or else the matches between which the call is ambiguous. */
export function bestMatches(matches: readonly Match[]): Match[] {
  if (matches.length < 2) return [...matches];
  const leader = matches.reduce((best, match) => (isBetter(match, best) ? match : best));
  return matches.filter((match) => match === leader || !isBetter(leader, match));
}

export function isBetter(a: Match, b: Match): boolean {
  // A static member function that is called without an object has no conversion for one, so the lists are compared from
  // their ends.
  const count = Math.min(a.conversions.length, b.conversions.length);
  const orders = Array.from({ length: count }, (_, at) =>
    compare(a.conversions.at(-1 - at)!, b.conversions.at(-1 - at)!),
  );
  if (orders.some((order) => order > 0)) return false;
  return orders.some((order) => order < 0) || breakTie(a, b) < 0;
}

function compare(a: Conversion, b: Conversion): number {
  if (a.kind === 'unused' || b.kind === 'unused') return 0;
  if (a.kind === 'standard' && b.kind === 'standard') return compareStandard(a.standard, b.standard);
  // GCC prefers `char *` to an ellipsis for a string literal, and Clang the ellipsis.
  if ([a, b].some((one) => one.kind === 'standard' && isDeprecated(one.standard))) return 0;
  if (a.kind !== 'user' || b.kind !== 'user') return KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind);
  const [ours, theirs] = [a, b].map(({ functions }) =>
    functions.length === 1 ? functions[0].declaration?.die : undefined,
  );
  const isSameFunction = ours ? ours.is(theirs) : a.functions.length + b.functions.length === 0;
  return isSameFunction ? compareStandard(a.standard, b.standard) : 0;
}

function breakTie(a: Match, b: Match): number {
  const prefer = (test: (one: Callable, other: Callable) => boolean | undefined): number =>
    Number(test(b.callable, a.callable) ?? false) - Number(test(a.callable, b.callable) ?? false);
  return (
    (a.result && b.result ? compareStandard(a.result, b.result) : 0) ||
    // A function of the program's replaces the built-in operator that has the same parameters.
    prefer((one) => !one.isBuiltIn && !isTemplate(one)) ||
    prefer((one) => !isTemplate(one)) ||
    prefer(isMoreSpecialized) ||
    REWRITINGS.indexOf(a.rewriting) - REWRITINGS.indexOf(b.rewriting) ||
    // Constraints are not recorded. Of two templates that look alike, the one that was instantiated must have met its
    // own.
    prefer((one) => !one.isMissingInstance)
  );
}
