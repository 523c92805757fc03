// JSON that is safe to print in a terminal.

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
