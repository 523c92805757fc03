// Writes to a terminal: in colour if it has any, and without the control characters in a program's text.
import { styleText } from 'node:util';
import { printable } from '../../src/index';
import type { Paint } from '../explorer/dump';

/** Styles a text for standard output. */
export function painter(): Paint {
  const hasColours = process.stdout.isTTY && process.stdout.hasColors();
  return (style, text) => (hasColours && text ? styleText(style, text) : text);
}

export function warn(message: string): void {
  console.error(`scopewalk: ${printable(message)}`);
}

/** `JSON.stringify` escapes only the ASCII controls, but a terminal also obeys those of Latin-1. */
export function harmless(json: string): string {
  return json.replace(
    /[\x7f-\x9f\p{Bidi_Control}\p{Zl}\p{Zp}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function jsonOf(record: object): string {
  return harmless(JSON.stringify(record));
}
