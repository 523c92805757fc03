// Showing a value in the way that a suffix such as `,x` or `,s` asks for.
import { representationOf, type Type, unaliased } from '../../symtab/types/type';
import { widthOf } from '../place';
import { characterWidth, quote } from './strings';
import type { Value } from '../value';

export interface Style {
  readonly notation?: 'hex' | 'binary' | 'octal' | 'decimal' | 'character' | 'text';
  /** Without a number's prefix, or without the quotes of a string. */
  readonly isBare?: boolean;
  readonly isUpperCase?: boolean;
  /** For `text`, the size of a character where the type does not tell. */
  readonly characterSize?: number;
  /** A pointer is shown as what it points to. */
  readonly hidesAddress?: boolean;
  /** One of the views that a natvis entry names. */
  readonly view?: string;
  /** It was asked for something that holds this value, and so leaves a pointer as it is. */
  readonly isInherited?: boolean;
}

const RADIXES = {
  hex: [16, '0x'],
  binary: [2, '0b'],
  octal: [8, '0o'],
  decimal: [10, ''],
} as const;
const LAST_CODE_POINT = 0x10ffffn;

/** What the members and elements of a value get from its style. */
export function inherited(style: Style | undefined): Style | undefined {
  const { notation, isBare, isUpperCase } = style ?? {};
  return notation && notation !== 'text' ? { notation, isBare, isUpperCase, isInherited: true } : undefined;
}

/** Undefined if the style has no bearing on a value of this type. */
export function formatInteger(value: Value, { notation, isBare, isUpperCase, isInherited }: Style): string | undefined {
  const type = value.type.resolved;
  const isAddress = type.kind === 'pointer' && !type.isReference && !type.isTransparent && !isInherited;
  const isInteger = type.kind === 'enum' || (type.kind === 'base' && type.isInteger && type.size > 0);
  if (!notation || notation === 'text' || !(isInteger || isAddress)) return undefined;
  const number = value.toBigInt();
  if (notation === 'decimal') return number.toString();
  if (notation === 'character') return isAddress ? undefined : asCharacter(number, type, isBare);
  const [radix, prefix] = RADIXES[notation];
  const digits = BigInt.asUintN(widthOf(value.place) ?? type.size * 8, number).toString(radix);
  const cased = isUpperCase ? digits.toUpperCase() : digits;
  if (isBare) return cased;
  return notation === 'octal' && !type.isRust ? cased.replace(/^(?!0)/, '0') : prefix + cased;
}

/** A small number is a byte, and a larger one a code point. */
function asCharacter(number: bigint, type: Type, isBare = false): string {
  const isByte = number >= -128n && number < (type.size === 1 ? 256n : 128n);
  if (!isByte && (number < 0n || number > LAST_CODE_POINT)) return number.toString();
  const bytes = Buffer.alloc(4);
  bytes.writeInt32LE(Number(number));
  const character = isByte ? quote(bytes.subarray(0, 1), 1, "'") : quote(bytes, 4, "'");
  return isBare ? character.slice(1, -1) : `${number} ${character}`;
}

/** The size of a character, if an array of `element` or a pointer to it is text in this style. */
export function textWidth(element: Type, style: Style | undefined): number | undefined {
  const [own, { kind }] = [characterWidth(element), unaliased(element)];
  if (representationOf(element).isBigEndian && element.size !== 1) return undefined;
  if (style?.notation !== 'text' || (own ?? 0) > 1) return own;
  return kind === 'base' || kind === 'void' ? style.characterSize : undefined;
}
