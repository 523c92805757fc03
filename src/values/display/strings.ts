// Text from the program, quoted as C would. No control character gets through, so it is safe in a terminal.
import { isUtf8 } from 'node:buffer';
import { fail } from '../../support/errors';
import { type Type, unaliased } from '../../symtab/types/type';

const WIDTHS = [1, 2, 4];

const ESCAPES: Record<string, string | undefined> = {
  '\n': '\\n',
  '\t': '\\t',
  '\r': '\\r',
  '\0': '\\0',
  '\\': '\\\\',
};

/** The size of one character, if an array of this type, or a pointer to it, is meant as text. */
export function characterWidth(type: Type): number | undefined {
  for (
    let alias = type, depth = 0;
    (alias.kind === 'typedef' || alias.kind === 'qualified') && depth < 50;
    alias = alias.target, depth++
  ) {
    if (/^(wchar_t|char16_t|char32_t)$/.test(alias.spelling)) return WIDTHS.find((width) => width === alias.size);
    if (/^(std::)?u?int8_t$/.test(alias.spelling)) return undefined;
  }
  const base = unaliased(type);
  if (base.kind !== 'base' || base.isRust || !WIDTHS.includes(base.size)) return undefined;
  return base.encoding.endsWith('char') || base.encoding === 'unicode' || base.spelling === 'wchar_t'
    ? base.size
    : undefined;
}

/** The size of one character. It throws if the type has no character's size. */
export function requireWidth(character: Type): number {
  return (
    WIDTHS.find((width) => width === character.size) ??
    fail(`A value of type ${character.shortName} is not a character.`)
  );
}

/** The bytes before the first null character, or undefined if there is none. */
export function upToNull(bytes: Buffer, width: number): Buffer | undefined {
  for (let at = 0; at + width <= bytes.length; at += width)
    if (bytes.readUIntLE(at, width) === 0) return bytes.subarray(0, at);
  return undefined;
}

/** Bytes are taken as UTF-8, UTF-16 or UTF-32 by their width. What is not valid is shown by its number. */
export function quote(bytes: Buffer, width: number, mark: '"' | "'" = '"'): string {
  let text = '';
  for (let at = 0; at + width <= bytes.length;) {
    const unit = bytes.readUIntLE(at, width);
    const [character, length] = characterAt(bytes, at, width, unit);
    if (character === undefined) text += width === 1 ? octal(unit) : `\\x${unit.toString(16)}`;
    else text += character === mark ? `\\${mark}` : (ESCAPES[character] ?? printable(character));
    at += length;
  }
  return mark + text + mark;
}

/** Encodes text as UTF-8, UTF-16 or UTF-32, by the width of a character. */
export function encodeText(text: string, width: number): Buffer {
  if (width < 4) return Buffer.from(text, width === 1 ? 'utf8' : 'utf16le');
  return Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)!).buffer);
}

/** Converts characters of a `type` to the encoding whose width is `to`. */
export function recode(bytes: Buffer, type: Type, to: number): Buffer {
  const from = requireWidth(type);
  if (from === to) return bytes;
  let text = '';
  for (let at = 0; at + from <= bytes.length;) {
    const [character = '\ufffd', length] = characterAt(bytes, at, from, bytes.readUIntLE(at, from));
    [text, at] = [text + character, at + length];
  }
  return encodeText(text, to);
}

/** Replaces the characters that could steer a terminal or reorder a line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x80 ? octal(code) : `\\u${code.toString(16).padStart(4, '0')}`;
  });
}

/** Like `printable`, for prose that may have several lines: line ends and tabs are escaped by name. @internal */
export function printableMessage(text: string): string {
  return printable(text.replace(/[\n\t\r]/g, (character) => ESCAPES[character]!));
}

function octal(code: number): string {
  return `\\${code.toString(8).padStart(3, '0')}`;
}

/** How many bytes a UTF-8 sequence has, by its first byte, which is not ASCII. */
function utf8Length(lead: number): number {
  if (lead >= 0xf0) return 4;
  return lead >= 0xe0 ? 3 : 2;
}

function characterAt(bytes: Buffer, at: number, width: number, unit: number): [string | undefined, number] {
  if (width === 1 && unit >= 0x80) {
    const sequence = bytes.subarray(at, at + utf8Length(unit));
    return isUtf8(sequence) ? [sequence.toString(), sequence.length] : [undefined, 1];
  }
  const code = width === 2 ? (bytes.toString('utf16le', at, at + 4).codePointAt(0) ?? unit) : unit;
  const isValid = code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  return isValid ? [String.fromCodePoint(code), width === 2 && code > 0xffff ? 4 : width] : [undefined, width];
}
