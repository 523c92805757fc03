// The values and types of C's literals.
import { CHAR, DOUBLE, FLOAT, INT, LONG, LONG_DOUBLE, UNSIGNED, UNSIGNED_LONG } from '../symtab/builtin-types';
import { arrayOf, type Type } from '../symtab/type';
import { SyntaxProblem, type Token } from './lexer';

export interface Literal {
  readonly type: Type;
  readonly content: bigint | number | Buffer;
}

const ESCAPES: Record<string, number | undefined> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

export function numberLiteral({ text: written, column }: Token): Literal {
  const text = written.replaceAll("'", '').toLowerCase();
  const [, digits, suffix] = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(text) ?? [];
  if (digits) {
    const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
    const isDecimal = /^[1-9]/.test(digits);
    const type = [INT, UNSIGNED, LONG, UNSIGNED_LONG].find((candidate) => {
      if (suffix.includes('l') && candidate.size < 8) return false;
      if (candidate.isSigned ? suffix.includes('u') : isDecimal && !suffix.includes('u') && candidate.size < 8)
        return false;
      return value < 1n << BigInt(candidate.size * 8 - (candidate.isSigned ? 1 : 0));
    });
    if (!type) throw new SyntaxProblem(`${written} is too large for any integer type`, column);
    return { type, content: value };
  }
  const [, real, size] = /^((?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[+-]?\d+)?)([fl]?)$/.exec(text) ?? [];
  if (!real) throw new SyntaxProblem(`${written} is not a number`, column);
  return { type: size === 'f' ? FLOAT : size === 'l' ? LONG_DOUBLE : DOUBLE, content: Number(real) };
}

export function stringLiteral({ text }: Token): Literal {
  const content = Buffer.concat([unescape(text), Buffer.of(0)]);
  return { type: arrayOf(CHAR, content.length), content };
}

/** Undefined if the quotes hold more than one character, which makes them a name. */
export function characterLiteral({ text }: Token): Literal | undefined {
  const content = unescape(text);
  return content.length === 1 ? { type: CHAR, content } : undefined;
}

function unescape(quoted: string): Buffer {
  const parts = [...quoted.slice(1, -1).matchAll(/\\([0-7]{1,3})|\\x([\da-f]{1,2})|\\u([\da-f]{4})|\\(.)|[^\\]+/gis)];
  return Buffer.concat(
    parts.map(([plain, octal, hexadecimal, unicode, letter]) => {
      if (octal || hexadecimal) return Buffer.of(octal ? parseInt(octal, 8) : parseInt(hexadecimal, 16));
      if (unicode) return Buffer.from(String.fromCharCode(parseInt(unicode, 16)));
      const code = ESCAPES[letter];
      return code === undefined ? Buffer.from(letter || plain) : Buffer.of(code);
    }),
  );
}
