// The types of C that need no debug information: those of literals, and those that a cast can name.
import { type BaseEncoding, BaseType, type Type, VoidType } from './type';

const base = (spelling: string, size: number, encoding: BaseEncoding): BaseType =>
  new BaseType(spelling, size, encoding);

export const VOID = new VoidType();
export const BOOL = base('bool', 1, 'boolean');
export const CHAR = base('char', 1, 'signed-char');
export const BYTE = base('unsigned char', 1, 'unsigned-char');
export const INT = base('int', 4, 'signed');
export const UNSIGNED = base('unsigned int', 4, 'unsigned');
export const LONG = base('long', 8, 'signed');
export const UNSIGNED_LONG = base('unsigned long', 8, 'unsigned');
export const FLOAT = base('float', 4, 'float');
export const DOUBLE = base('double', 8, 'float');
export const LONG_DOUBLE = base('long double', 16, 'float');

const ALL: Type[] = [
  VOID,
  BOOL,
  CHAR,
  BYTE,
  INT,
  UNSIGNED,
  LONG,
  UNSIGNED_LONG,
  FLOAT,
  DOUBLE,
  LONG_DOUBLE,
  base('_Bool', 1, 'boolean'),
  base('signed char', 1, 'signed-char'),
  base('short', 2, 'signed'),
  base('unsigned short', 2, 'unsigned'),
  base('long long', 8, 'signed'),
  base('unsigned long long', 8, 'unsigned'),
  base('__int128', 16, 'signed'),
  base('unsigned __int128', 16, 'unsigned'),
];

/** One spelling for all the ways to write a type: `long unsigned int` is `unsigned long`. */
function canonical(name: string): string {
  const words = name.trim().split(/\s+/);
  const isImplied = (word: string): boolean => word === 'int' || (word === 'signed' && !words.includes('char'));
  return words
    .filter((word) => !isImplied(word))
    .sort()
    .join(' ');
}

export function builtinType(name: string): Type | undefined {
  return name.trim() ? ALL.find((type) => canonical(type.name) === canonical(name)) : undefined;
}

export function integerType(size: number, isSigned: boolean): BaseType | undefined {
  return ALL.find(
    (type): type is BaseType =>
      type.kind === 'base' && type.size === size && type.encoding === (isSigned ? 'signed' : 'unsigned'),
  );
}
