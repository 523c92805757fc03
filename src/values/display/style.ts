// The options and styles that say how to show a value. A suffix such as `,x` or `,s` asks for a style.
import { representationOf, type Type, unaliased } from '../../symtab/types/type';
import { characterWidth } from './strings';

/** Options for `Value.format`. */
export interface FormatOptions {
  /** Integers in hexadecimal. */
  readonly hex?: boolean;
  /** Roughly how many characters the summary of a struct or an array may take. */
  readonly width?: number;
  /** All of it, as for the clipboard: strings and lists are cut off only after 4,000,000 characters. */
  readonly whole?: boolean;
}

export interface Style {
  readonly notation?: 'hex' | 'binary' | 'octal' | 'decimal' | 'unsigned' | 'character' | 'text';
  /** Without a number's prefix, or without the quotes of a string. */
  readonly isBare?: boolean;
  readonly isUpperCase?: boolean;
  /** With as many leading zeros as the type has room for. */
  readonly isPadded?: boolean;
  /** For `text`, the size of a character where the type does not tell. */
  readonly characterSize?: number;
  /** A pointer is shown as what it points to. */
  readonly hidesAddress?: boolean;
  /** One of the views that a natvis entry names. */
  readonly view?: string;
  /** The style comes from a struct or container that holds this value, and so does not apply to a pointer. */
  readonly isInherited?: boolean;
}

/** What the members and elements of a value get from its style. */
export function inherited(style: Style | undefined): Style | undefined {
  const { notation, isBare, isUpperCase, isPadded } = style ?? {};
  return notation && notation !== 'text' ? { notation, isBare, isUpperCase, isPadded, isInherited: true } : undefined;
}

/** The size of a character, if an array of `element` or a pointer to it is text in this style. */
export function textWidth(element: Type, style: Style | undefined): number | undefined {
  const [own, { kind }] = [characterWidth(element), unaliased(element)];
  if (representationOf(element).isBigEndian && element.size !== 1) return undefined;
  if (style?.notation !== 'text' || (own ?? 0) > 1) return own;
  return kind === 'base' || kind === 'void' ? style.characterSize : undefined;
}
