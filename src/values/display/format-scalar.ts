// The text of values that have no parts.
import { At } from '../../dwarf/constants';
import { type Address, hex } from '../../support/address';
import { toUnsigned } from '../../support/bytes';
import { uniqueBy } from '../../support/collections';
import { demangle } from '../../symtab/names/demangle';
import type { BaseType, EnumType, MemberPointerType, Type } from '../../symtab/types/type';
import { isSameType, methodsOf } from '../../symtab/types/type-relations';
import { virtualSlotOf } from '../abi/calling-convention';
import { halfOf, partsOf } from '../convert';
import { floatFormat, formatFloat } from '../numbers/floats';
import { widthOf } from '../place';
import { characterWidth, printable, quote } from './strings';
import type { Value } from '../value';
import type { Style } from './style';

const RADIXES = {
  hex: [16, '0x'],
  binary: [2, '0b'],
  octal: [8, '0o'],
  unsigned: [10, ''],
} as const;
const LAST_CODE_POINT = 0x10ffffn;

function integer(value: Value, inHex: boolean): string {
  const number = value.toBigInt();
  return inHex ? hex(BigInt.asUintN(widthOf(value.place) ?? value.bytes().length * 8, number)) : number.toString();
}

export function formatBase(value: Value, type: BaseType, inHex: boolean): string {
  if (type.size === 0) return printable(type.spelling);
  const bytes = value.littleEndian();
  if (type.encoding === 'float') return formatFloat(bytes, floatFormat(type, type.size));
  if (type.encoding === 'complex') {
    const [real, imaginary] = partsOf(value).map((part) => formatBase(part, halfOf(type), inHex));
    return `${real} + ${imaginary}i`.replace('+ -', '- ');
  }
  if (type.encoding === 'opaque') return hex(toUnsigned(bytes));
  if (type.encoding === 'boolean') return ['false', 'true'][Number(value.toBigInt())] ?? integer(value, inHex);
  if (type.isRust && type.encoding === 'unicode' && !inHex) return quote(bytes, 4, "'");
  const width = characterWidth(value.type);
  return width ? `${integer(value, inHex)} ${quote(bytes, width, "'")}` : integer(value, inHex);
}

export function formatEnum(value: Value, type: EnumType, inHex: boolean): string {
  const number = value.toBigInt();
  const name = type.enumerators.find((enumerator) => enumerator.value === number)?.name ?? flagsOf(type, number);
  if (name === undefined) return integer(value, inHex);
  return inHex ? `${printable(name)} (${integer(value, true)})` : printable(name);
}

/**
 * Spells a number as `A | B`. That is done if each enumerator is one bit or a union of such, unless the enumerators
 * simply count 1, 2, 3.
 */
function flagsOf({ enumerators, isRust }: EnumType, number: bigint): string | undefined {
  const bits = uniqueBy(enumerators, ({ value }) => value).filter(
    ({ value }) => value > 0n && (value & (value - 1n)) === 0n,
  );
  const all = bits.reduce((mask, { value }) => mask | value, 0n);
  const values = new Set(enumerators.map(({ value }) => value).filter(Boolean));
  const counts = values.size > 2 && [...values].every((value) => value <= values.size);
  if (isRust || number < 0n || counts || [...values].some((value) => value & ~all)) return undefined;
  const names = bits.filter(({ value }) => number & value).map(({ name }) => name);
  return names.length ? [...names, ...(number & ~all ? [hex(number & ~all)] : [])].join(' | ') : undefined;
}

/** Itanium C++ ABI §2.3: an offset or -1 for data; for a function its address, or 1 more than its place in the table. */
export function formatMemberPointer(value: Value, type: MemberPointerType): string {
  const word = value.bytes().readBigInt64LE();
  const owner = type.container().resolved;
  const isFunction = type.target.resolved.kind === 'function';
  if (word === (isFunction ? 0n : -1n)) return 'nullptr';
  if (owner.kind !== 'struct') return hex(BigInt.asUintN(64, word));
  if (!isFunction) {
    const field = owner.fields.find(
      ({ role, bitOffset, type: held }) =>
        role === 'member' && bitOffset === Number(word) * 8 && isSameType(held, type.target),
    );
    return field?.name === undefined
      ? `${word} (offset in ${printable(owner.name)})`
      : printable(`&${owner.name}::${field.name}`);
  }
  const isAdjusted = value.bytes().readBigInt64LE(8) !== 0n;
  const slot = Number(word - 1n) / 8;
  const name =
    word & 1n
      ? methodsOf(owner)
          .find((die) => !isAdjusted && virtualSlotOf(die) === slot)
          ?.string(At.name)
      : undefined;
  if (name !== undefined) return printable(`&${owner.name}::${name}`);
  const code = nameOfCode(value, word);
  if (code) return `&${code}`;
  return word & 1n ? `virtual function ${slot}` : hex(word);
}

export function formatCodeAddress(near: Value, address: Address): string {
  const name = nameOfCode(near, address);
  return name ? `${hex(address)} <${name}>` : hex(address);
}

function nameOfCode({ origin }: Value, address: Address): string | undefined {
  const objfile = origin.program.objfileForPc(address);
  const symbol = objfile?.elfSymbolAt(objfile.module.toFileAddress(address));
  if (!objfile || !symbol) return undefined;
  const offset = objfile.module.toFileAddress(address) - symbol.address;
  return printable(demangle(symbol.name)) + (offset ? `+${offset}` : '');
}

/** An integer or an address in the style's notation. Undefined if the style does not apply to a value of this type. */
export function formatInteger(value: Value, style: Style): string | undefined {
  const { notation, isBare, isUpperCase, isPadded, isInherited } = style;
  const type = value.type.resolved;
  const isAddress = type.kind === 'pointer' && !type.isReference && !type.isTransparent && !isInherited;
  const isInteger = type.kind === 'enum' || (type.kind === 'base' && type.isInteger && type.size > 0);
  if (!notation || notation === 'text' || !(isInteger || isAddress)) return undefined;
  const number = value.toBigInt();
  if (notation === 'decimal') return number.toString();
  if (notation === 'character') return isAddress ? undefined : asCharacter(number, type, isBare);
  const [radix, prefix] = RADIXES[notation];
  const bits = widthOf(value.place) ?? type.size * 8;
  const width = isPadded ? Math.ceil(bits / Math.log2(radix)) : 0;
  const digits = BigInt.asUintN(bits, number).toString(radix).padStart(width, '0');
  const cased = isUpperCase ? digits.toUpperCase() : digits;
  if (isBare) return cased;
  return notation === 'octal' && !type.isRust ? cased.replace(/^(?!0)/, '0') : prefix + cased;
}

/** A small number is a byte, and a larger one a code point. */
function asCharacter(number: bigint, type: Type, isBare = false): string {
  const isByte = number >= -128n && number < (type.size === 1 ? 256n : 128n);
  if (!isByte && (number < 0n || number > LAST_CODE_POINT)) return number.toString();
  const bytes = Buffer.alloc(4);
  bytes.writeInt32LE(Number(number));
  const character = isByte ? quote(bytes.subarray(0, 1), 1, "'") : quote(bytes, 4, "'");
  return isBare ? character.slice(1, -1) : `${number} ${character}`;
}
