// Expanding the program's macros in an expression, as the preprocessor would at the frame's line.
import { attempt } from '../../support/errors';
import type { Macro } from '../../symtab/macros';
import { spell, SyntaxProblem, type Token, tokenize } from './lexer';

/** A token with the macros that it came from, which are not expanded again within it (the preprocessor's hide set). */
interface Expanded extends Token {
  readonly within?: ReadonlySet<string>;
}

type MacroLookup = (name: string) => Macro | undefined;

const MOST_TOKENS_MADE = 20_000;

export function expandMacros(tokens: readonly Token[], lookup: MacroLookup): Token[] {
  return new Expansion(lookup).of(tokens);
}

class Expansion {
  private made = 0;

  constructor(private readonly lookup: MacroLookup) {}

  of(tokens: readonly Expanded[]): Expanded[] {
    const [pending, done] = [tokens.toReversed(), [] as Expanded[]];
    for (let token; (token = pending.pop());) {
      const macro = token.kind === 'name' && !token.within?.has(token.text) ? this.lookup(token.text) : undefined;
      if (!macro || (macro.parameters && pending.at(-1)?.text !== '(')) {
        done.push(token);
        continue;
      }
      const inputs = macro.parameters && takeArguments(pending, macro, token);
      const body = this.substitute(macro, inputs ?? new Map<string, Expanded[]>(), token);
      this.made += body.length + 1;
      if (this.made > MOST_TOKENS_MADE)
        throw new SyntaxProblem(`the macro ${macro.name} expands to too much`, token.column);
      pending.push(...body.reverse());
    }
    return done;
  }

  private substitute(macro: Macro, inputs: ReadonlyMap<string, Expanded[]>, use: Expanded): Expanded[] {
    const body = lex(macro.body, macro, use);
    const result: Expanded[] = [];
    for (let at = 0, isLeftEmpty = false; at < body.length; at++) {
      const isPasted = body[at].text === '##' && at + 1 < body.length;
      const quoted = body[at].text === '#' ? inputs.get(body[at + 1]?.text) : undefined;
      if (isPasted || quoted) at++;
      const input = inputs.get(body[at].text);
      const isVerbatim = isPasted || body[at + 1]?.text === '##';
      let part: Expanded[] = [body[at]];
      if (quoted) part = [{ ...use, kind: 'string', text: JSON.stringify(spell(quoted)) }];
      else if (input) part = isVerbatim ? [...input] : this.of(input);
      const left = isPasted && part.length && !isLeftEmpty ? result.pop() : undefined;
      if (left) part.splice(0, 1, ...lex(left.text + part[0].text, macro, use));
      isLeftEmpty = part.length === 0 && (!isPasted || isLeftEmpty);
      result.push(...part);
    }
    const within = [...(use.within ?? []), macro.name];
    return result.map((token) => ({
      ...token,
      column: use.column,
      within: new Set([...within, ...(token.within ?? [])]),
    }));
  }
}

function lex(text: string, { name }: Macro, { column }: Token): Token[] {
  const tokens = attempt(() => tokenize(text));
  if (!tokens) throw new SyntaxProblem(`the macro ${name} is not an expression`, column);
  return tokens.slice(0, -1);
}

/** Takes `(a, b)` off `pending`, which is in reverse. */
function takeArguments(
  pending: Expanded[],
  { name, parameters = [] }: Macro,
  { column }: Token,
): Map<string, Expanded[]> {
  const isVariadic = parameters.at(-1)?.endsWith('...') ?? false;
  const inputs: Expanded[][] = [[]];
  pending.pop();
  for (let depth = 0; ;) {
    const token = pending.pop();
    if (!token) throw new SyntaxProblem(`the arguments of the macro ${name} are not closed`, column);
    if (token.text === ')' && depth === 0) break;
    depth += Number(token.text === '(') - Number(token.text === ')');
    if (token.text === ',' && depth === 0 && !(isVariadic && inputs.length === parameters.length)) inputs.push([]);
    else inputs[inputs.length - 1].push(token);
  }
  const given = parameters.length === 0 && inputs[0].length === 0 ? inputs.length - 1 : inputs.length;
  if (given !== parameters.length && !(isVariadic && given === parameters.length - 1))
    throw new SyntaxProblem(`the macro ${name} takes ${parameters.length} arguments, not ${given}`, column);
  return new Map(parameters.map((parameter, at) => [parameter.replace('...', '') || '__VA_ARGS__', inputs[at] ?? []]));
}
