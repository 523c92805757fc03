import { DebuggerError } from '../support/errors';

export interface Token {
  readonly kind: 'name' | 'number' | 'string' | 'quoted' | 'register' | 'operator' | 'end';
  readonly text: string;
  /** From 1. */
  readonly column: number;
}

export class SyntaxProblem extends DebuggerError {
  constructor(
    problem: string,
    readonly column: number,
  ) {
    super(`Syntax error at column ${column}: ${problem}.`);
  }
}

const PATTERNS: [Token['kind'], RegExp][] = [
  ['number', /(?:0x[\da-f']+|0b[01']+|(?:\d[\d']*\.?\d*|\.\d+)(?:e[+-]?\d+)?)\w*/iy],
  // `name#12` is the variable of that name declared on line 12, and `name#12#2` the second such.
  ['name', /[\p{L}_][\p{L}\p{N}_$]*(?:#\d+){0,2}/uy],
  ['register', /\$\w+/y],
  ['string', /"(?:[^"\\]|\\.)*"/sy],
  ['quoted', /'(?:[^'\\]|\\.)+'/sy],
  ['operator', /<<=|>>=|->|::|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|[-+*/%&|^<>=!~?:.,()[\]]/y],
];

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; ; at += tokens[tokens.length - 1].text.length) {
    while (/\s/.test(source.charAt(at))) at++;
    if (at >= source.length) return [...tokens, { kind: 'end', text: '', column: at + 1 }];
    tokens.push(tokenAt(source, at));
  }
}

function tokenAt(source: string, at: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at;
    const text = pattern.exec(source)?.[0];
    if (text) return { kind, text, column: at + 1 };
  }
  throw new SyntaxProblem(
    /["']/.test(source[at]) ? 'the quote is not closed' : `${JSON.stringify(source[at])} is not expected here`,
    at + 1,
  );
}
