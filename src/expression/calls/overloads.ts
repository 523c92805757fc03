// Choosing among overloads, and refusing where the debug information cannot settle the choice.
import { isIdentical } from '../../symtab/types/qualifiers';
import { type Type, unaliased } from '../../symtab/types/type';
import type { Value } from '../../values/value';
import { type Callable, listOf, signatureOf } from './callable';
import { isRvalue } from '../cpp/categories';
import { implicitConversion, referentType } from '../cpp/overload-resolution/conversions';
import { constructorsOf } from '../cpp/candidates/methods';
import { decayed, isReferenceRelated } from '../cpp/overload-resolution/standard-conversions';
import { isTemplate, withDeduction } from '../cpp/overload-resolution/templates';
import {
  bestMatches,
  type Conversion,
  isBetter,
  type Match,
  matchOf,
  refQualifierOf,
} from '../cpp/overload-resolution/viable';
import { unresolved } from '../unresolved';

/**
 * The overload that a call resolves to. It throws if there is none. `written` are the call's explicit template
 * arguments.
 */
export function chooseOverload(
  overloads: readonly Callable[],
  inputs: readonly Value[],
  written?: readonly string[],
): Callable {
  const candidates = withDeduction(overloads, inputs, written);
  const best = bestMatch(viableAmong(candidates, inputs));
  if (best) return checkUnusedOverloads(best);
  // A function that is not overloaded converts its arguments as C would, which is more lenient than C++.
  if (overloads.length === 1 && candidates.length === 1) return checkMoves(candidates[0], inputs);
  if (written && candidates.length === 0)
    unresolved(`The program has no instance of the template with these arguments; it has ${listOf(overloads)}.`);
  const object = overloads[0].object?.value;
  const on = object ? ` on ${isRvalue(object) ? 'an rvalue' : 'an lvalue'} of type ${object.type.shortName}` : '';
  return unresolved(
    `No overload takes (${inputs.map(({ type }) => type.name).join(', ')})${on}; there are ${listOf(overloads)}.`,
  );
}

/**
 * The constructor of `type` that copies or moves `original`. If the move constructor has no code, the copy constructor
 * is taken.
 */
export function copyingConstructor(original: Value, type: Type): Callable | undefined {
  const isCopier = ({ type: own }: Callable): boolean =>
    own?.signature.parameters.length === 1 && isIdentical(referentType(own.signature.parameters[0]), type);
  const matches = viableAmong(
    constructorsOf(original.origin, type).filter((one) => isCopier(one) && !isTemplate(one)),
    [original],
  );
  const hasCode = ({ callable }: Match): boolean => callable.entry() !== undefined;
  return (bestMatch(matches.filter(hasCode)) ?? bestMatch(matches))?.callable;
}

/**
 * The candidates that can take these arguments. The debug information has no default arguments, so a candidate with
 * more parameters stays in, marked as uncertain.
 */
export function viableAmong(candidates: readonly Callable[], inputs: readonly Value[]): Match[] {
  return candidates.flatMap((callable) => {
    const hasMore = (callable.type?.signature.parameters.length ?? 0) > inputs.length;
    const candidate = hasMore ? { ...callable, doubt: 'it has default arguments' } : callable;
    return matchOf(candidate, inputs, implicitConversion) ?? [];
  });
}

/**
 * The best of the viable candidates, or undefined if there are none. It throws if the call is ambiguous, or if the
 * choice depends on something that the debug information does not record.
 */
export function bestMatch(matches: readonly Match[]): Match | undefined {
  const certain = bestMatches(matches.filter(({ callable }) => !callable.doubt));
  const [best, ...rivals] = certain.length === 1 ? certain : bestMatches(matches);
  // A tie between missing instances is not reported as ambiguous, since the call is refused whichever is meant.
  if (rivals.some(({ callable }) => !callable.isMissingInstance || !best.callable.isMissingInstance))
    unresolved(
      `The call is ambiguous between ${listOf([best, ...rivals].map(({ callable }) => callable))}; cast the arguments to choose.`,
    );
  // A class may have a using-declaration for the overloads of one base, and none for those of another.
  const isOfOtherBase = ({ callable }: Match): boolean =>
    callable.doubt === best.callable.doubt &&
    callable.name !== best.callable.name &&
    !best.rewriting &&
    !isTemplate(callable);
  const other = certain.length !== 1 && best?.callable.doubt ? matches.find(isOfOtherBase) : undefined;
  if (other)
    unresolved(
      `The call means ${signatureOf(best.callable)} or ${signatureOf(other.callable)}. The debug information does not say which, so qualify the name.`,
    );
  const better = certain.length === 1 && matches.find((match) => match.callable.doubt && isBetter(match, best));
  if (better)
    unresolved(
      `The call means ${signatureOf(better.callable)} if ${better.callable.doubt}, and otherwise ${signatureOf(best.callable)}. ` +
        'The debug information does not say, so cast the arguments to choose.',
    );
  return best;
}

/** `std::to_string(1.5)` must not run the overload for `int` just because the program uses no other. */
function checkUnusedOverloads({ callable, conversions }: Match): Callable {
  const { name, type } = callable;
  const isNumber = (own: Type): boolean => unaliased(own).kind === 'base';
  const convertsNumber = (conversion: Conversion): boolean =>
    conversion.kind === 'standard' &&
    isNumber(conversion.standard.to) &&
    !isIdentical(decayed(conversion.standard.from), conversion.standard.to);
  if (name.startsWith('std::') && !type?.signature.self && !isTemplate(callable) && conversions.some(convertsNumber))
    unresolved(
      `The program has ${signatureOf(callable)}, but the library may have an overload that takes the arguments as they are. ` +
        'Cast them to call this one.',
    );
  return callable;
}

/**
 * Refuses to pass an lvalue as an rvalue reference, even under C's lenient rules, since the callee could move from it.
 */
function checkMoves(callable: Callable, inputs: readonly Value[]): Callable {
  const { object, type } = callable;
  const takesRvalue = (input: Value, at: number): boolean => {
    const parameter = type?.signature.parameters.at(at);
    const reference = parameter && unaliased(parameter);
    return (
      reference?.kind === 'pointer' && reference.sigil === '&&' && isReferenceRelated(input.type, reference.target)
    );
  };
  const movesObject = object && refQualifierOf(callable) === '&&' && !isRvalue(object.value);
  if (movesObject || inputs.some((input, at) => takesRvalue(input.referent(), at) && !isRvalue(input.referent())))
    unresolved(`${signatureOf(callable)} takes an rvalue, and may empty it. Write std::move(…) if that is meant.`);
  return callable;
}
