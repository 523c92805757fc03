// Prepares the text that is assigned to a string.
import { fail } from '../../../support/errors';
import { lengthOfArray } from '../../display/sequence';
import { recode } from '../../display/strings';
import type { Value } from '../../value';

/**
 * Recodes `source`, an array of characters with no terminator. It throws if the text exceeds `capacity`, since growing
 * a string would need the program's allocator.
 */
export function textToStore(source: Value, width: number, capacity: bigint): Buffer {
  if (source.type.resolved.kind !== 'array')
    fail(`A value of type ${source.type.shortName} cannot be assigned to a string.`);
  const bytes = lengthOfArray(source.type) ? recode(source.bytes(), source.index(0).type, width) : Buffer.alloc(0);
  if (bytes.length / width > capacity)
    fail(`The text needs room for ${bytes.length / width} characters, and the string has room for ${capacity}.`);
  return bytes;
}
