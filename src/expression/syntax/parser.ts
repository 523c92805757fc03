// The entry points of parsing: they tokenize an expression, expand its macros, and choose the language's parser.
import type { Type } from '../../symtab/types/type';
import { Tokens } from './base-parser';
import { CParser } from './c-parser';
import { SyntaxProblem, type Token, tokenize } from './lexer';
import { expandMacros } from './macros';
import { RustParser } from './rust-parser';
import type { Dialect, Node, TypeLookup } from './syntax-tree';

const MOST_TOKENS = 2000;
// prettier-ignore
const OPERATOR_WORDS = new Map(Object.entries({
  and: '&&', or: '||', not: '!', xor: '^', bitand: '&', bitor: '|', compl: '~', not_eq: '!=', and_eq: '&=', or_eq: '|=', xor_eq: '^=',
}));

/** Parses a whole expression. It throws a SyntaxProblem, with a column, if the text is not one. */
export function parse(source: string, lookupType: TypeLookup, dialect: Dialect = {}): Node {
  const isRust = dialect.language === 'rust';
  const written = tokenize(source, isRust);
  const all = isRust || written.length > MOST_TOKENS ? written : expandMacros(written, (name) => dialect.macro?.(name));
  if (all.length > MOST_TOKENS) throw new SyntaxProblem('the expression is too long', all[MOST_TOKENS].column);
  const tokens = new Tokens(dialect.language === 'c++' ? all.map(asOperator) : all);
  return (isRust ? new RustParser(tokens, lookupType) : new CParser(tokens, lookupType, dialect)).whole();
}

/** Undefined unless the whole of `source` is a C++ type. */
export function parseType(source: string, lookupType: TypeLookup): Type | undefined {
  const tokens = new Tokens(tokenize(source));
  const type = new CParser(tokens, lookupType, { language: 'c++' }).type();
  return tokens.next.kind === 'end' ? type : undefined;
}

function asOperator(token: Token): Token {
  const text = OPERATOR_WORDS.get(token.text);
  return text ? { ...token, kind: 'operator', text } : token;
}
