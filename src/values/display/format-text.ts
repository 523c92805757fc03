// The text of strings. `width` is the size of a character, and no more than `limit` characters are shown.
import { type Address, hex } from '../../support/address';
import { lengthOfArray } from './sequence';
import { quote, requireWidth, upToNull } from './strings';
import type { Style } from './style';
import type { Value } from '../value';

const FIRST_READ = 4096;

/** All the characters of a string class, nulls included. */
export function formatString(characters: Value, limit: number, style?: Style): string {
  const { bytes, isWhole } = startOf(characters, limit);
  const width = requireWidth(characters.index(0).type);
  return isWhole ? quoted(bytes, width, style) : cutShort(bytes, width, style);
}

/** An array up to its first null. */
export function formatCharacterArray(array: Value, width: number, limit: number, style?: Style): string {
  const { bytes, isWhole } = startOf(array, limit);
  const text = upToNull(bytes, width);
  return text || isWhole ? quoted(text ?? bytes, width, style) : cutShort(bytes, width, style);
}

export function formatTextAt({ target }: Value, address: Address, width: number, limit: number, style?: Style): string {
  for (let count = Math.min(limit, FIRST_READ); ; count = Math.min(limit, count * 16)) {
    const bytes = target.readMemory(address, (count + 1) * width);
    if (bytes.length < width) return `${hex(address)} <unreadable>`;
    const text = upToNull(bytes, width);
    if (text) return quoted(text, width, style);
    if (count === limit || bytes.length <= count * width)
      return cutShort(bytes.subarray(0, limit * width), width, style);
  }
}

function startOf(characters: Value, limit: number): { bytes: Buffer; isWhole: boolean } {
  const length = lengthOfArray(characters.type);
  const shown = Math.min(length, limit);
  return { bytes: shown ? characters.asArray(shown).bytes() : Buffer.alloc(0), isWhole: shown === length };
}

function quoted(bytes: Buffer, width: number, style: Style | undefined): string {
  const text = quote(bytes, width);
  return style?.notation === 'text' && style.isBare ? text.slice(1, -1).replace(/\\(["\\])/g, '$1') : text;
}

/** Leaves out the start of a UTF-8 character that the cut may have gone through. */
function cutShort(bytes: Buffer, width: number, style: Style | undefined): string {
  const lead = width === 1 ? bytes.findLastIndex((byte) => (byte & 0xc0) !== 0x80) : -1;
  const isSplit = lead >= 0 && lead >= bytes.length - 3 && bytes[lead] >= 0xc0;
  return `${quoted(isSplit ? bytes.subarray(0, lead) : bytes, width, style)}…`;
}
