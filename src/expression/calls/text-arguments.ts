// Builds a `std::string` or a `std::string_view` for an argument that is text, without running a constructor.
import { fromInteger } from '../../support/bytes';
import { fail } from '../../support/errors';
import { CHAR } from '../../symtab/types/builtin-types';
import { arrayOf, pointerTo, type StructType, type Type, unaliased } from '../../symtab/types/type';
import { isSameType } from '../../symtab/types/type-relations';
import { convert } from '../../values/convert';
import type { Value } from '../../values/value';
import { charactersOf } from '../../values/display/views';
import { temporary } from './temporaries';

const STRING = /^std::(__cxx11::|__1::)?basic_string(_view)?<char,/;

/**
 * Whether a parameter of `type` can be built from this value: a string literal, an array of `char` or a pointer to one.
 * A `string_view` can also be built from a `string`.
 */
export function takesText(type: StructType, { type: given }: Value): boolean {
  const [from, own] = [unaliased(given), STRING.exec(type.name)];
  if (from.kind === 'array' || from.kind === 'pointer') return own !== null && isSameType(from.target, CHAR);
  const other = STRING.exec(from.name);
  return own?.[2] !== undefined && other !== null && other[2] === undefined;
}

/**
 * Builds the object in the program. A callee that may change a string may also free its characters, so with `mayChange`
 * they must fit in the object's own small buffer.
 */
export function stringArgument(type: Type, source: Value, mayChange: boolean): Value {
  const [, library, view] = STRING.exec(type.resolved.name)!;
  const characters = charactersOf(source) ?? fail(`The characters of this ${source.type.shortName} cannot be read.`);
  const text = Buffer.concat([characters.type.size ? characters.bytes() : Buffer.alloc(0), Buffer.of(0)]);
  const [literal, object] = [source.from(arrayOf(CHAR, text.length), text), temporary(source.origin, type)];
  const word = (number: bigint | number): Buffer => fromInteger(BigInt(number), 8);
  const length = text.length - 1;
  const outside = (): Buffer =>
    mayChange && !view
      ? fail(`A text of ${length} characters can be passed only as a const reference to a string, or as a view.`)
      : convert(view && characters.address !== undefined ? characters : literal, pointerTo(CHAR)).bytes();
  const layout = (): Buffer[] => {
    if (view) return library ? [outside(), word(length)] : [word(length), outside()];
    if (library === '__1::')
      return length < 23 ? [Buffer.of(length << 1), text] : [word((length + 2) | 1), word(length), outside()];
    if (!library) fail('A text cannot be passed as a string of the old libstdc++ ABI.');
    return length < 16 ? [word(object.address! + 16n), word(length), text] : [outside(), word(length), word(length)];
  };
  object.target.writeMemory(object.address!, Buffer.concat(layout()));
  return object;
}
