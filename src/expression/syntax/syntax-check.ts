// Finds a syntax error in an expression before there is a frame to evaluate it in.
import { attempt, type DebuggerError } from '../../support/errors';
import { INT } from '../../symtab/types/builtin-types';
import { SyntaxProblem } from './lexer';
import { parse } from './parser';
import type { Dialect } from './syntax-tree';

/** An expression that needs more tries than this is given the benefit of the doubt. */
const MOST_TRIES = 256;

/**
 * The error in `source`, if it has one whatever its names mean. The grammar depends on which names are types and which
 * are variables, as in `(a) - b` and `a<b>(c)`. Looking them up could index the whole program, so this tries both
 * answers to each question that the parser asks.
 */
export function syntaxErrorIn(source: string, dialect: Pick<Dialect, 'language' | 'macro'>): DebuggerError | undefined {
  let furthest: SyntaxProblem | undefined;
  const untried = [new Map<string, boolean>()];
  for (let tries = 0, answers; (answers = untried.shift()); tries++) {
    const given = answers;
    const guess = (question: string): boolean => {
      if (!given.has(question)) {
        untried.push(new Map(given).set(question, true));
        given.set(question, false);
      }
      return given.get(question)!;
    };
    const outcome = attempt(
      () =>
        parse(source, (name) => (guess(`type ${name}`) ? INT : undefined), {
          ...dialect,
          isVariable: (name) => guess(`variable ${name}`),
          typeOf: () => INT,
        }),
      (error) => error,
    );
    if (!(outcome instanceof SyntaxProblem) || tries === MOST_TRIES) return undefined;
    if (!furthest || outcome.column > furthest.column) furthest = outcome;
  }
  return furthest;
}
