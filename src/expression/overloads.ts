// Choosing among overloads by how well each parameter takes its argument ([over.match] in the C++ standard).
import { fail } from '../support/errors';
import { DOUBLE } from '../symtab/builtin-types';
import type { PointerType, Type } from '../symtab/type';
import { parameterList } from '../symtab/type-names';
import { isConst, isSameType, pathToBase } from '../symtab/type-relations';
import { isComplex, isFloat, isLiteral, isScalar } from '../values/convert';
import type { Value } from '../values/value';
import { unwrap } from '../values/views';
import { isTemporary } from './temporaries';
import type { Callable } from './functions';
import { promoted } from './operators';
import { takesText } from './text-arguments';

/** Lower is better. Within a rank, fractions break ties: less added `const`, and nearer bases. */
const enum Rank {
  exact,
  promotion,
  conversion,
  constructed,
  ellipsis,
}
const NO_MATCH = Infinity;
const SLIGHTLY_WORSE = 0.01;

/** Undefined if none can take the arguments. */
export function bestOverload(candidates: readonly Callable[], inputs: readonly Value[]): Callable | undefined {
  const viable = candidates
    .map((callable) => ({ callable, ranks: ranksOf(callable, inputs) }))
    .filter(({ ranks }) => !ranks.includes(NO_MATCH));
  const beats = (a: (typeof viable)[0], b: (typeof viable)[0]): boolean =>
    a.ranks.every((rank, at) => rank <= b.ranks[at]) &&
    (a.ranks.some((rank, at) => rank < b.ranks[at]) || (isTemplate(b.callable) && !isTemplate(a.callable)));
  const best = viable.filter((one) => !viable.some((other) => beats(other, one))).map(({ callable }) => callable);
  if (best.length > 1) fail(`The call is ambiguous between ${signatures(best)}; cast the arguments to choose.`);
  return best.at(0);
}

function isTemplate({ name }: Callable): boolean {
  return name.endsWith('>') && !/\boperator(>|>>|->|<=>)$/.test(name);
}

/** A function that has no rival converts its arguments as C would, which is more lenient. */
export function chooseOverload(candidates: readonly Callable[], inputs: readonly Value[]): Callable {
  if (candidates.length === 1) return candidates[0];
  const given = inputs.map(({ type }) => type.name).join(', ');
  return bestOverload(candidates, inputs) ?? fail(`No overload takes (${given}); there are ${signatures(candidates)}.`);
}

function signatures(callables: readonly Callable[]): string {
  const shown = callables.slice(0, 5).map(({ name, type }) => name + (type ? parameterList(type) : '()'));
  return shown.join(callables.length === 2 ? ' and ' : ', ') + (callables.length > shown.length ? ' and others' : '');
}

/** The first is that of the object. */
function ranksOf({ type, self }: Callable, inputs: readonly Value[]): number[] {
  if (!type) return [NO_MATCH];
  const { parameters, isVariadic, self: declared } = type.signature;
  if (inputs.length < parameters.length || (inputs.length > parameters.length && !isVariadic)) return [NO_MATCH];
  const object = self && declared ? constRank(self.type, (declared.resolved as PointerType).target) : Rank.exact;
  return [
    object,
    ...inputs.map((input, at) => (at < parameters.length ? rankOf(input.referent(), parameters[at]) : Rank.ellipsis)),
  ];
}

function constRank(from: Type, to: Type): number {
  if (isConst(from) === isConst(to)) return 0;
  return isConst(to) ? SLIGHTLY_WORSE : NO_MATCH;
}

function rankOf(input: Value, parameter: Type): number {
  const to = parameter.resolved;
  if (to.kind !== 'pointer' || !to.isReference) return conversionRank(input, parameter);
  const isRvalue = isTemporary(input);
  const direct = relationRank(input.type, to.target);
  if (to.sigil === '&&') return isRvalue || direct === NO_MATCH ? conversionRank(input, to.target) : NO_MATCH;
  if (!isConst(to.target)) return isRvalue ? NO_MATCH : direct + constRank(input.type, to.target);
  return Math.min(direct, conversionRank(input, to.target)) + (isConst(input.type) ? 0 : SLIGHTLY_WORSE);
}

/** For the same type, or a base of it. */
function relationRank(from: Type, to: Type): number {
  if (isSameType(from, to)) return Rank.exact;
  const type = from.resolved;
  const path = type.kind === 'struct' ? pathToBase(type, (base) => isSameType(base, to)) : undefined;
  return path ? Rank.conversion + path.length * 2 * SLIGHTLY_WORSE : NO_MATCH;
}

function conversionRank(input: Value, parameter: Type): number {
  const [from, to] = [input.type.resolved, parameter.resolved];
  const isPointer = from.kind === 'pointer' || from.kind === 'array' || from.kind === 'function';
  if (to.kind === 'pointer' && isPointer) return pointerRank(input, from.kind === 'function' ? from : from.target, to);
  if (to.kind === 'pointer')
    return isScalar(from) && isLiteral(input) && input.toReal() === 0 ? Rank.conversion : NO_MATCH;
  if (to.kind === 'struct' && takesText(to, input)) return Rank.constructed;
  if (to.kind !== 'base' || isSameType(from, to)) return relationRank(from, to);
  if (isPointer) return to.encoding === 'boolean' ? Rank.conversion + 0.9 : NO_MATCH;
  if (from.kind === 'struct') return isScalar(unwrap(input).type.resolved) ? Rank.constructed : NO_MATCH;
  if (!isScalar(from) && !isComplex(from)) return NO_MATCH;
  const widened = isFloat(from) ? from.size === 4 && DOUBLE : isScalar(from) && promoted(input, '()');
  return widened && isSameType(widened, to) ? Rank.promotion : Rank.conversion;
}

function pointerRank(input: Value, from: Type, to: PointerType): number {
  if (from.resolved.kind === 'void' && isLiteral(input) && input.toBigInt() === 0n) return Rank.conversion;
  const isText = input.type.resolved.kind === 'array' && isLiteral(input);
  const asText = isConst(to.target) ? 0 : SLIGHTLY_WORSE;
  const qualification = isText ? asText : constRank(from, to.target);
  const isToVoid = to.target.resolved.kind === 'void' && from.resolved.kind !== 'void';
  return (isToVoid ? Rank.conversion + 0.5 : relationRank(from, to.target)) + qualification;
}
