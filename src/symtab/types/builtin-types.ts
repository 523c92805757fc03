// The types of C that need no debug information: those of literals, and those that a cast can name.
import { AliasType, type BaseEncoding, BaseType, PointerType, type Type, VoidType } from './type';

const base = (spelling: string, size: number, encoding: BaseEncoding): BaseType =>
  new BaseType(spelling, size, encoding);

export const VOID = new VoidType();
export const NULLPTR = new PointerType(() => VOID, '*', 'std::nullptr_t');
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

/** In bytes, of the floating-point formats that x86-64 has. */
export const FLOAT_SIZES: ReadonlySet<number> = new Set([2, 4, 8, 16]);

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
  base('_Float16', 2, 'float'),
  base('_Float128', 16, 'float'),
  base('__float128', 16, 'float'),
  base('wchar_t', 4, 'signed'),
  base('char8_t', 1, 'unicode'),
  base('char16_t', 2, 'unicode'),
  base('char32_t', 4, 'unicode'),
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

const BY_NAME = new Map(ALL.map((type) => [canonical(type.name), type]));

export function builtinType(name: string): Type | undefined {
  return name.trim() ? BY_NAME.get(canonical(name)) : undefined;
}

export function integerType(size: number, isSigned: boolean): BaseType | undefined {
  return ALL.find(
    (type): type is BaseType =>
      type.kind === 'base' && type.size === size && type.encoding === (isSigned ? 'signed' : 'unsigned'),
  );
}

/** The usual typedefs, for a program whose debug information happens not to mention them. */
export function standardTypedef(name: string): Type | undefined {
  const [, unsigned, bits] = /^(?:std::)?(u?)int(8|16|32|64|ptr)_t$/.exec(name) ?? [];
  const [, word] = /^(?:std::)?(size|ssize|ptrdiff)_t$/.exec(name) ?? [];
  if (!bits && !word) return undefined;
  const [size, isSigned] = [Number(bits) / 8 || 8, !unsigned && word !== 'size'];
  const byte = isSigned ? base('signed char', 1, 'signed') : base('unsigned char', 1, 'unsigned');
  return new AliasType('typedef', name, () => integerType(size, isSigned) ?? byte);
}

const rust = (spelling: string, size: number, encoding: BaseEncoding): BaseType =>
  new BaseType(spelling, size, encoding, 'rust');

export const RUST_TYPES: Readonly<Record<string, BaseType>> = Object.fromEntries(
  [
    ...[1, 2, 4, 8, 16].flatMap((size) => [
      rust(`i${size * 8}`, size, 'signed'),
      rust(`u${size * 8}`, size, 'unsigned'),
    ]),
    rust('isize', 8, 'signed'),
    rust('usize', 8, 'unsigned'),
    rust('f32', 4, 'float'),
    rust('f64', 8, 'float'),
    rust('bool', 1, 'boolean'),
    rust('char', 4, 'unicode'),
  ].map((type) => [type.spelling, type]),
);
