// Gives the literals of C, C++ and Rust their values and types.
import { fromInteger } from '../../support/bytes';
import {
  builtinType,
  CHAR,
  DOUBLE,
  FLOAT,
  INT,
  LONG,
  LONG_DOUBLE,
  RUST_TYPES,
  UNSIGNED,
  UNSIGNED_LONG,
} from '../../symtab/types/builtin-types';
import { arrayOf, BaseType, type Type } from '../../symtab/types/type';
import { fraction, type Real } from '../../values/numbers/floats';
import { encodeText } from '../../values/display/strings';
import type { Content } from '../../values/value';
import { limitsOf } from '../arithmetic';
import { SyntaxProblem, type Token } from './lexer';

export interface Literal {
  readonly type: Type;
  readonly content: Content;
}

/**
 * The type of a Rust integer with no suffix, until its context decides the real one. It is wide enough for any of them.
 */
export const ANY_INTEGER = new BaseType('{integer}', 32, 'signed', 'rust');
export const ANY_FLOAT = new BaseType('{float}', 8, 'float', 'rust');

const ESCAPES: Record<string, number | undefined> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };
const RUST_ESCAPES: Record<string, string | undefined> = {
  0: '\0',
  t: '\t',
  n: '\n',
  r: '\r',
  '\\': '\\',
  "'": "'",
  '"': '"',
};
const decimal = (size: number): Type =>
  new BaseType(`_Decimal${size * 8}`, size, 'float', undefined, { format: 'decimal' });
const FLOAT_SUFFIXES: Record<string, Type | undefined> = {
  f: FLOAT,
  l: LONG_DOUBLE,
  df: decimal(4),
  dd: decimal(8),
  dl: decimal(16),
};
const WIDE: Record<string, string | undefined> = { L: 'wchar_t', u: 'char16_t', U: 'char32_t' };
/** Beyond this power, every format has overflowed or underflowed. */
const LARGEST_EXPONENT = 20_000;

export function numberLiteral({ text: written, column }: Token): Literal {
  const text = written.replaceAll("'", '').toLowerCase();
  const [, digits, suffix] = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(text) ?? [];
  if (digits) {
    const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
    const isUnsigned = suffix.includes('u');
    const isDecimal = /^[1-9]/.test(digits);
    // In C, a decimal number is unsigned only with a `u` suffix. One that is too large for a `long` then has no type,
    // but compilers make it unsigned anyway.
    const types = isUnsigned ? [UNSIGNED] : [INT, ...(isDecimal ? [] : [UNSIGNED])];
    const longTypes = isUnsigned ? [UNSIGNED_LONG] : [LONG, UNSIGNED_LONG];
    const candidates = suffix.includes('l') ? longTypes : [...types, ...longTypes];
    const type = candidates.find((candidate) => value <= limitsOf(candidate).most);
    if (!type) throw new SyntaxProblem(`${written} is too large for any integer type`, column);
    return { type: suffix.includes('ll') ? builtinType(`${type.name} long`)! : type, content: value };
  }
  const [, real, size] =
    /^((?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[+-]?\d+)?|0x(?=\.?[\da-f])[\da-f]*\.?[\da-f]*p[+-]?\d+)([fl]?|d[fdl])$/.exec(
      text,
    ) ?? [];
  if (!real) throw new SyntaxProblem(`${written} is not a number`, column);
  return { type: FLOAT_SUFFIXES[size] ?? DOUBLE, content: exactly(real) };
}

/**
 * Gives the number without its sign. If `isNegated`, it may be one more than the type's largest value, as in `-128i8`.
 */
export function rustNumberLiteral({ text: written, column }: Token, isNegated = false): Literal {
  const pattern =
    /^(?:(0x[\da-fA-F]+|0o[0-7]+|0b[01]+|\d+)([iu](?:8|16|32|64|128|size))?|(\d+\.?\d*(?:[eE][+-]?\d+)?)(f32|f64)?)$/;
  const [, whole, integerSuffix, real, floatSuffix] = pattern.exec(written.replaceAll('_', '')) ?? [];
  if (real) return { type: floatSuffix ? RUST_TYPES[floatSuffix] : ANY_FLOAT, content: exactly(real.toLowerCase()) };
  if (!whole) throw new SyntaxProblem(`${written} is not a number`, column);
  const type = integerSuffix ? RUST_TYPES[integerSuffix] : ANY_INTEGER;
  const bits = Math.min(type.size * 8 - Number(type.isSigned), 128);
  const most = (1n << BigInt(bits)) - (isNegated && type.isSigned ? 0n : 1n);
  if (BigInt(whole) > most) throw new SyntaxProblem(`${written} is too large for its type`, column);
  return { type, content: BigInt(whole) };
}

/**
 * Reads a floating-point literal as an exact fraction. Going through a double would round twice, and lose digits of a
 * `long double`.
 */
function exactly(text: string): Real {
  const isHex = text.startsWith('0x');
  const [digits, stated = '0'] = text.replace('0x', '').split(isHex ? 'p' : 'e');
  const [whole, places = ''] = digits.split('.');
  const mantissa = BigInt((isHex ? '0x' : '') + whole + places);
  const exponent =
    Math.max(-LARGEST_EXPONENT, Math.min(Number(stated), LARGEST_EXPONENT)) - places.length * (isHex ? 4 : 1);
  const power = (isHex ? 2n : 10n) ** BigInt(Math.abs(exponent));
  return exponent < 0 ? fraction(mantissa, power) : fraction(mantissa * power);
}

function characterType(text: string): Type {
  return builtinType(WIDE[/^\w*/.exec(text)![0]] ?? '') ?? CHAR;
}

/**
 * Joins adjacent string literals into one array of characters with a terminating null. In Rust too, it becomes a `&str`
 * only when it is used.
 */
export function stringLiteral(tokens: readonly Token[], isRust: boolean): Literal {
  const type = characterType(tokens[0].text);
  const width = type.size ?? 1;
  const content = Buffer.concat([
    ...tokens.map((token) => (isRust ? unescapeRust : unescape)(token, width)),
    Buffer.alloc(width),
  ]);
  return { type: arrayOf(type, content.length / width), content };
}

/** A character literal. Undefined if the quotes hold more than one character, in which case they quote a name. */
export function characterLiteral(token: Token, isRust: boolean): Literal | undefined {
  const type = isRust ? RUST_TYPES[token.text.startsWith('b') ? 'u8' : 'char'] : characterType(token.text);
  const content = (isRust ? unescapeRust : unescape)(token, type.size ?? 1);
  return content.length === type.size ? { type, content } : undefined;
}

function unescape({ text, column }: Token, width: number): Buffer {
  const pattern =
    /\\([0-7]{1,3})|\\x([\da-fA-F]{1,8})|\\(?:u\{([\da-fA-F]{1,6})\}|u([\da-fA-F]{4})|U([\da-fA-F]{8}))|\\(.)|[^\\]+/gs;
  const parts = [...text.replace(/^\w*/, '').slice(1, -1).matchAll(pattern)];
  return Buffer.concat(
    parts.map(([plain, octal, hexadecimal, braced, short, long, letter]) => {
      if (octal) return fromInteger(BigInt(`0o${octal}`), width);
      if (hexadecimal) {
        const [own, rest] = [hexadecimal.slice(0, 2 * width), hexadecimal.slice(2 * width)];
        return Buffer.concat([fromInteger(BigInt(`0x${own}`), width), encodeText(rest, width)]);
      }
      const code = braced || short || long ? parseInt(braced || short || long, 16) : ESCAPES[letter];
      if (code !== undefined && code > 0x10ffff) throw new SyntaxProblem(`${plain} is not a character`, column);
      return encodeText(code === undefined ? letter || plain : String.fromCodePoint(code), width);
    }),
  );
}

/** Rust has no octal escapes, and its `\x` takes exactly two digits, which go beyond ASCII only in bytes. */
function unescapeRust({ text, column }: Token, width: number): Buffer {
  const pattern = /\\x([\da-fA-F]{2})|\\u\{((?:[\da-fA-F]_*){1,6})\}|(\\\r?\n\s*)|\\(.)|[^\\]+/gsu;
  const parts = [...text.replace(/^\w*/, '').slice(1, -1).matchAll(pattern)];
  return Buffer.concat(
    parts.map(([written, byte, braced, continuation, letter]) => {
      const refuse = (): never => {
        throw new SyntaxProblem(`${written} is not a character in Rust`, column);
      };
      if (continuation) return Buffer.alloc(0);
      if (byte)
        return text.startsWith('b') || parseInt(byte, 16) < 0x80 ? fromInteger(BigInt(`0x${byte}`), width) : refuse();
      if (!braced) return encodeText(letter ? (RUST_ESCAPES[letter] ?? refuse()) : written, width);
      const code = parseInt(braced.replaceAll('_', ''), 16);
      const isSurrogate = code >= 0xd800 && code <= 0xdfff;
      return code > 0x10ffff || isSurrogate ? refuse() : encodeText(String.fromCodePoint(code), width);
    }),
  );
}
