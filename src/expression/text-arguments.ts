// A string literal as the argument of a parameter that is a string class.
import { fromInteger } from '../support/bytes';
import { fail } from '../support/errors';
import { CHAR } from '../symtab/builtin-types';
import { pointerTo, type StructType, type Type } from '../symtab/type';
import { convert, isLiteral } from '../values/convert';
import type { Value } from '../values/value';
import { temporary } from './temporaries';

const STRING = /^std::(__cxx11::|__1::)?basic_string(_view)?<char,/;

export function takesText(type: StructType, input: Value): boolean {
  return (
    STRING.test(type.name) && input.type.resolved.kind === 'array' && isLiteral(input) && input.index(0).type.size === 1
  );
}

/** The callee may free the characters of a string that it may change, so then they must fit in the object itself. */
export function stringArgument(type: Type, literal: Value, mayChange: boolean): Value {
  const [, library, view] = STRING.exec(type.resolved.name)!;
  const [text, object] = [literal.bytes(), temporary(literal.origin, type)];
  const word = (number: bigint | number): Buffer => fromInteger(BigInt(number), 8);
  const length = text.length - 1;
  const outside = (): Buffer =>
    mayChange && !view
      ? fail(`A text of ${length} characters can be passed only as a const reference to a string, or as a view.`)
      : convert(literal, pointerTo(CHAR)).bytes();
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
