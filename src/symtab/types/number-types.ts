// Base types (DWARF 5 §5.1), and the byte order of the numbers in a struct.
import type { Module } from '../../target/linker/module';
import { At, Encoding } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { FLOAT_SIZES, LONG_DOUBLE } from './builtin-types';
import type { Language } from '../language';
import {
  arrayOf,
  type BaseEncoding,
  BaseType,
  EnumType,
  type Field,
  type Representation,
  representationOf,
  type Type,
  unaliased,
} from './type';

/** What this file needs of a CompunitSymtab. */
export interface CompiledUnit {
  readonly language: Language;
  readonly producer: string | undefined;
  readonly objfile: { readonly module: Module };
}

const ENCODINGS: Partial<Record<number, BaseEncoding>> = {
  [Encoding.address]: 'unsigned',
  [Encoding.boolean]: 'boolean',
  [Encoding.complex_float]: 'complex',
  [Encoding.complex_integer]: 'complex',
  [Encoding.decimal_float]: 'float',
  [Encoding.float]: 'float',
  [Encoding.signed]: 'signed',
  [Encoding.signed_char]: 'signed-char',
  [Encoding.unsigned]: 'unsigned',
  [Encoding.unsigned_char]: 'unsigned-char',
  [Encoding.UTF]: 'unicode',
};

/** In bytes, for a number or a bit field. Clang's `_BitInt` is the only one that goes past 32. */
export const WIDEST_SCALAR = 1024;
const DW_END_BIG = 1;
const MOST_DIMENSIONS = 32;

export function scalarSize(die: Die): number {
  const size = die.number(At.byte_size) ?? 0;
  return size >= 0 && size <= WIDEST_SCALAR ? size : die.fail(`a number cannot be ${size} bytes long`);
}

export function isBigEndian(die: Die): boolean {
  return die.number(At.endianity) === DW_END_BIG;
}

export function readBaseType(die: Die, unit: CompiledUnit): BaseType {
  const [size, format] = [scalarSize(die), formatOf(die, unit)];
  const stated = ENCODINGS[die.number(At.encoding) ?? 0] ?? 'opaque';
  const encoding = isKnownSize(stated, size, format) ? stated : 'opaque';
  return new BaseType(die.name ?? '?', size, encoding, unit.language, { isBigEndian: isBigEndian(die), format });
}

function formatOf(die: Die, unit: CompiledUnit): Representation['format'] {
  const encoding: Encoding | undefined = die.number(At.encoding);
  const name = die.name ?? '';
  if (encoding === Encoding.decimal_float) return 'decimal';
  if (encoding === Encoding.complex_integer) return name.includes('unsigned') ? 'unsigned' : 'signed';
  return name.includes('long double') ? longDoubleOf(unit).representation.format : undefined;
}

/**
 * A unit's `long double`. Its DWARF entry is the same for the x87 format and for binary128, so the architecture
 * decides from the compiler's options.
 */
export function longDoubleOf({ objfile, producer }: CompiledUnit): BaseType {
  const format = objfile.module.architecture.longDouble(producer ?? '');
  if (format === 'double') return new BaseType(LONG_DOUBLE.name, 8, 'float');
  if (format === 'extended') return LONG_DOUBLE;
  return new BaseType(LONG_DOUBLE.name, 16, 'float', undefined, { format: 'quad' });
}

/** Whether the format has numbers of this size. One of any other size is shown as plain bytes. */
function isKnownSize(encoding: BaseEncoding, size: number, format: Representation['format']): boolean {
  if (encoding !== 'float' && encoding !== 'complex') return true;
  const part = encoding === 'complex' ? size / 2 : size;
  if (part === 1) return format === 'signed' || format === 'unsigned';
  return FLOAT_SIZES.has(part) && !(format === 'decimal' && part === 2) && !(format === 'quad' && part !== 16);
}

/**
 * GCC's `scalar_storage_order` holds for all the numbers of a struct, but before GCC 14 its enumerations are not marked.
 * A bit field gets a type of the usual order, because its bits are put in order as they are read.
 */
export function withByteOrder(fields: readonly Field[]): readonly Field[] {
  if (!fields.some(({ type }) => representationOf(innermost(type)).isBigEndian)) return fields;
  return fields.map((field) =>
    field.bitSize === undefined
      ? { ...field, type: inOrder(field.type, true) }
      : { ...field, type: inOrder(field.type, false), isBigEndian: true },
  );
}

function innermost(declared: Type): Type {
  let type = unaliased(declared);
  for (let depth = 0; type.kind === 'array' && depth < MOST_DIMENSIONS; depth++) type = unaliased(type.target);
  return type;
}

function inOrder(declared: Type, isBigEndian: boolean): Type {
  const [type, number] = [unaliased(declared), innermost(declared)];
  const isOurs = number.kind === 'enum' || (number.kind === 'base' && !isBigEndian);
  if (!isOurs || Boolean(number.representation.isBigEndian) === isBigEndian) return declared;
  if (type.kind === 'array') return arrayOf(inOrder(type.target, isBigEndian), type.length);
  // GCC leaves out the typedef that would show a `uint8_t` to be a number, so no byte here is taken for a character.
  return number.kind === 'base'
    ? new BaseType(number.spelling, number.size, number.encoding.replace('-char', '') as BaseEncoding)
    : new EnumType(number.spelling, number.size, number.isSigned, number.enumerators, undefined, { isBigEndian });
}
