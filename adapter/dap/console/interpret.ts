// Decides whether a line in the Debug Console is an expression or a command, and answers it.
import { DebuggerError, type Frame, ignore, Inspection, type Suffixed, splitSuffixes } from '../../../src/index';
import type { Context } from '../context';
import type { Answer, Evaluated } from './command';
import { COMMAND_MARK, COMMANDS, type Match, matchCommand, refusal } from './commands';

type Evaluate = (line: Suffixed, sideEffects: boolean) => Promise<Evaluated>;

/** `p *q` and `p -1` are how people write a command's operand, and `p * q` is how they write a product. */
const BINARY_OPERATOR = /^(?!--\s)([-+*/%&|^<>=!?]+\s|[=<>%|^?]|[-+*/&!]=)/;

/**
 * Undefined if the line does not look like a command. A valid expression always keeps its meaning, so `p -1` is a
 * subtraction where there is a variable `p`, unless `-exec` or a backtick comes first.
 */
export function interpret(
  typed: string,
  frame: Frame | undefined,
  context: Context,
  evaluate: Evaluate,
): Promise<Answer> | undefined {
  const text = typed.replace(COMMAND_MARK, '').trim();
  const isMarked = text !== typed.trim();
  const unknown = `Scopewalk has no command "${text.split(/\s/)[0]}". Type help to see the commands that there are.`;
  const match = matchCommand(text) ?? (isMarked ? refusal(unknown) : undefined);
  if (!match) return undefined;

  const inspection = new Inspection(context.session, frame);
  const run = async ({ run: command, ...parts }: Match, sideEffects: boolean): Promise<Answer> =>
    command({ ...parts, context, frame, inspection, evaluate: (line) => evaluate(line, sideEffects) });
  const line = splitSuffixes(typed);
  if (!inspection.parses(line.expression)) return run(match, true);

  if (!isMarked && BINARY_OPERATOR.test(match.argument)) return undefined;
  // The first name may be the mark's own: where there is a variable `exec`, `-exec` is its negation.
  const name = /\w+/.exec(typed)![0];
  if (inspection.knows(name)) return asExpressionFirst(evaluate(line, true), match, () => run(match, false), context);
  // Whoever types `i` or `n` may as well mean a variable that is out of scope.
  if (match.advice && !isMarked)
    throw new DebuggerError(
      `There is no variable ${name} here, and Scopewalk does not run it as a command. ${match.advice}`,
    );
  return run(match, true);
}

/** `p *q` is a product if it can be one, and otherwise prints `*q`. If both fail, the expression's error is shown. */
async function asExpressionFirst(
  evaluation: Promise<Evaluated>,
  { advice }: Match,
  runWithoutSideEffects: () => Promise<Answer>,
  context: Context,
): Promise<Answer> {
  try {
    const evaluated = await evaluation;
    // `step`, `kill` and `exit` are functions of the C library too.
    if (advice && evaluated.value.type.resolved.kind === 'function')
      context.warn(`If you meant the command: ${advice}`);
    return evaluated;
  } catch (error) {
    if (!(error instanceof DebuggerError)) throw error;
    // The failed expression may have had its side effects, and they must not happen twice.
    const answer = await runWithoutSideEffects().catch(ignore);
    if (!answer) throw error;
    return answer;
  }
}

/** The names of the commands that complete what is typed, each from the start of the word at the cursor. */
export function completeCommand(typed: string): string[] {
  const text = typed.replace(COMMAND_MARK, '').trimStart();
  const names = text ? COMMANDS.map(({ names }) => names[0]).filter((name) => name.startsWith(text)) : [];
  return names.map((name) => name.slice(text.lastIndexOf(' ') + 1));
}
