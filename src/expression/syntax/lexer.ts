// Splits an expression of C, C++ or Rust into tokens.
import { DebuggerError } from '../../support/errors';

export interface Token {
  readonly kind: 'name' | 'number' | 'string' | 'quoted' | 'register' | 'operator' | 'end';
  readonly text: string;
  /** Where the token starts, counted from 1. */
  readonly column: number;
}

/** A mistake in the text of an expression, at a column that is counted from 1. */
export class SyntaxProblem extends DebuggerError {
  constructor(
    problem: string,
    readonly column: number,
  ) {
    super(`Syntax error at column ${column}: ${problem}.`);
  }
}

type Patterns = readonly [Token['kind'], RegExp][];

const COMMON: Patterns = [
  ['string', /(?:u8|[LuUb])?"(?:[^"\\]|\\.)*"/sy],
  ['quoted', /(?:u8|[LuUb])?'(?:[^'\\]|\\.)+'/sy],
  // `name#12` is the variable of that name declared on line 12, and `name#12#2` the second such.
  ['name', /[\p{L}_][\p{L}\p{N}_$]*(?:#\d+){0,2}/uy],
  ['register', /\$\w+/y],
  [
    'operator',
    /<<=|>>=|<=>|->\*?|\.\.[.=]?|\.\*|::|##|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|[-+*/%&|^<>=!~?:.,;()[\]{}@#]/y,
  ],
];

const C: Patterns = [
  [
    'number',
    /(?:0x[\da-f']*(?:\.(?!\.)[\da-f']*)?(?:p[+-]?\d+)?|0b[\d']+|(?:\d[\d']*(?:\.(?!\.)[\d']*)?|\.\d[\d']*)(?:e[+-]?\d[\d']*)?)\w*/iy,
  ],
  ...COMMON,
];

const RUST: Patterns = [
  ['name', /r#[a-z_]\w*/iy],
  // The two fields of `pair.0.1` are not one number.
  ['number', /(?<=[^.]\.)\d+|0x\w+|\d[\d_]*(?:\.(?![.a-z_])[\d_]*)?(?:e[+-]?\d+)?\w*/iy],
  ...COMMON,
];

/** The tokens of an expression. The last one is always of the kind `end`. */
export function tokenize(source: string, isRust = false): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; ; at += tokens[tokens.length - 1].text.length) {
    while (/\s/.test(source.charAt(at))) at++;
    if (at >= source.length) return [...tokens, { kind: 'end', text: '', column: at + 1 }];
    tokens.push(tokenAt(source, at, isRust ? RUST : C));
  }
}

function tokenAt(source: string, at: number, patterns: Patterns): Token {
  for (const [kind, pattern] of patterns) {
    pattern.lastIndex = at;
    const text = pattern.exec(source)?.[0];
    if (text) return { kind, text, column: at + 1 };
  }
  throw new SyntaxProblem(
    /["']/.test(source[at]) ? 'the quote is not closed' : `${JSON.stringify(source[at])} is not expected here`,
    at + 1,
  );
}

/** Joins tokens into text, with one space between two words and wherever the source had any. */
export function spell(tokens: readonly Token[]): string {
  const isApart = (before: Token, { text, column }: Token): boolean =>
    column > before.column + before.text.length || (/\w$/.test(before.text) && /^\w/.test(text));
  return tokens.map((token, at) => (at && isApart(tokens[at - 1], token) ? ` ${token.text}` : token.text)).join('');
}
