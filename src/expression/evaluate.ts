// Evaluating an expression in a frame, in that frame's language.
import type { Type } from '../symtab/types/type';
import type { Origin } from '../values/origin';
import type { Value } from '../values/value';
import { CEvaluator } from './c/evaluator';
import { isVariable, languageOf, macroNamed, typeNamed } from './names';
import { parse } from './syntax/parser';
import { RustEvaluator } from './rust/evaluator';
import { Names } from './rust/resolution/names';
import { defaultTyped } from './rust/operators';
import type { Node } from './syntax/syntax-tree';

/** What an evaluation may do to the program. */
export interface EvaluationOptions {
  /** False refuses whatever would change the program, as for a hover. */
  readonly sideEffects?: boolean;
  /** How long each call into the program may run before it is abandoned. */
  readonly timeLimitMs?: number;
  /** False gives every operator its built-in meaning, as natvis does. @internal */
  readonly usesOverloads?: boolean;
}

const DEFAULT_TIME_LIMIT_MS = 2000;

/** Parses and evaluates an expression. It throws a DebuggerError if either fails. */
export function evaluate(source: string, origin: Origin, options: EvaluationOptions = {}): Value {
  return evaluateTree(parseIn(source, origin), origin, options);
}

/** Parses an expression in the language of the origin's frame, with the types and macros that are visible there. */
export function parseIn(source: string, origin: Origin): Node {
  const rust = languageOf(origin) === 'rust' ? new Names(origin) : undefined;
  return parse(source, (name) => rust?.type(name) ?? typeNamed(origin, name), {
    language: languageOf(origin),
    isVariable: (name) => isVariable(origin, name),
    typeOf: (node) => typeOfTree(node, origin),
    macro: (name) => macroNamed(origin, name),
  });
}

export function evaluateTree(tree: Node, origin: Origin, options: EvaluationOptions = {}): Value {
  return defaultTyped(evaluatorFor(origin, options).value(tree));
}

/** The type that the result would have. Nothing is called or changed. @internal */
export function typeOfTree(tree: Node, origin: Origin, { usesOverloads }: EvaluationOptions = {}): Type {
  return new CEvaluator(origin, 'types', 0, usesOverloads).value(tree).type;
}

/** Assigns the value of `source` to `destination`, which need not have an expression of its own. */
export function assignExpression(destination: Value, source: string, frame = destination.origin.frame): Value {
  const origin = { program: destination.origin.program, frame };
  return evaluatorFor(origin, {}).assign(destination, '', parseIn(source, origin));
}

/** Whether the result of an expression counts as true, as in an `if`. */
export function isTruthy(value: Value, options: EvaluationOptions = {}): boolean {
  return evaluatorFor(value.origin, options).operations.isTrue(value);
}

function evaluatorFor(
  origin: Origin,
  { sideEffects = true, timeLimitMs = DEFAULT_TIME_LIMIT_MS, usesOverloads }: EvaluationOptions,
): CEvaluator | RustEvaluator {
  const mode = sideEffects ? 'change' : 'read';
  if (languageOf(origin) === 'rust') return new RustEvaluator(origin, mode, timeLimitMs);
  return new CEvaluator(origin, mode, timeLimitMs, usesOverloads);
}
