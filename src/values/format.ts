// A value's text: one line that starts with the value itself.
import { OptimizedOut } from '../dwarf/stack-value';
import { type Address, hex } from '../support/address';
import { toUnsigned } from '../support/bytes';
import { attempt } from '../support/errors';
import { demangle } from '../symtab/demangle';
import type { ArrayType, BaseType, EnumType, PointerType, StructType } from '../symtab/type';
import { floatFormat, formatFloat } from './floats';
import { readPlace } from './place';
import { characterWidth, printable, quote, upToNull } from './strings';
import type { Value } from './value';

export interface FormatOptions {
  /** Integers in hexadecimal. */
  readonly hex?: boolean;
  /** Roughly how many characters the summary of a struct or an array may take. */
  readonly width?: number;
}

const DEFAULT_WIDTH = 100;
const LONGEST_STRING = 4096;
const DEEPEST_SUMMARY = 3;

export function format(value: Value, options: FormatOptions): string {
  const note = value.note ?? (value.place.kind === 'none' ? value.place.note : undefined);
  const text = new Summary(options).of(value, 0, options.width ?? DEFAULT_WIDTH);
  return note ? `${text} (${note})` : text;
}

class Summary {
  constructor(private readonly options: FormatOptions) {}

  of(value: Value, depth: number, room: number): string {
    const explain = (error: Error): string =>
      error instanceof OptimizedOut ? '<optimized out>' : depth ? '<unreadable>' : `<${printable(error.message)}>`;
    return attempt(() => this.readable(value, depth, room), explain);
  }

  private readable(value: Value, depth: number, room: number): string {
    if (value.place.kind === 'unavailable') throw value.place.error;
    const type = value.type.resolved;
    switch (type.kind) {
      case 'void':
        return 'void';
      case 'base':
        return this.base(value, type);
      case 'enum':
        return this.enumeration(value, type);
      case 'pointer':
        return type.isReference && depth < 2 * DEEPEST_SUMMARY
          ? this.of(value.dereference(), depth && depth + 1, room)
          : this.pointer(value, type, depth ? room : LONGEST_STRING);
      case 'member-pointer':
        return hex(toUnsigned(value.bytes().subarray(0, 8)));
      case 'function':
        return describeCode(value, value.pointer().toBigInt());
      case 'array':
        return this.array(value, type, depth, room);
      case 'struct':
        return this.struct(value, type, depth, room);
    }
  }

  private integer(value: Value): string {
    return this.options.hex ? hex(toUnsigned(value.bytes())) : value.toBigInt().toString();
  }

  private base(value: Value, type: BaseType): string {
    const bytes = value.bytes();
    const float = (part: Buffer): string => formatFloat(part, floatFormat(type, part.length));
    if (type.encoding === 'float') return float(bytes);
    if (type.encoding === 'complex')
      return `${float(bytes.subarray(0, type.size / 2))} + ${float(bytes.subarray(type.size / 2))}i`.replace(
        '+ -',
        '- ',
      );
    if (type.encoding === 'opaque') return hex(toUnsigned(bytes));
    if (type.encoding === 'boolean') return ['false', 'true'][Number(value.toBigInt())] ?? this.integer(value);
    const width = characterWidth(value.type);
    return width ? `${this.integer(value)} ${quote(bytes, width, "'")}` : this.integer(value);
  }

  private enumeration(value: Value, { enumerators }: EnumType): string {
    const number = value.toBigInt();
    const exact = enumerators.find((enumerator) => enumerator.value === number);
    if (exact) return printable(exact.name);
    const isFlag = (candidate: bigint): boolean => candidate > 0n && (candidate & (candidate - 1n)) === 0n;
    const flags = enumerators.filter((enumerator) => isFlag(enumerator.value) && number & enumerator.value);
    const areFlags = enumerators.every((enumerator) => enumerator.value === 0n || isFlag(enumerator.value));
    const isCovered = flags.reduce((all, flag) => all | flag.value, 0n) === number;
    return areFlags && flags.length && isCovered
      ? printable(flags.map(({ name }) => name).join(' | '))
      : this.integer(value);
  }

  private pointer(value: Value, type: PointerType, room: number): string {
    if (value.place.kind === 'implicit-pointer') return '<synthetic pointer>';
    const address = toUnsigned(value.bytes());
    const width = characterWidth(type.target);
    if (address === 0n) return hex(address);
    if (type.target.resolved.kind === 'function') return describeCode(value, address);
    return width ? textAt(value, address, width, room) : hex(address);
  }

  private array(value: Value, type: ArrayType, depth: number, room: number): string {
    const { length } = type;
    const width = characterWidth(type.target);
    const limit = depth ? room : LONGEST_STRING;
    if (length === undefined)
      return width && value.address !== undefined ? textAt(value, value.address, width, limit) : '{…}';
    if (!width) return this.list(length, depth, room, (index, left) => this.of(value.index(index), depth + 1, left));
    const shown = Math.min(length, Math.max(limit, 16));
    const bytes =
      shown === length ? value.bytes() : readPlace(value.place, shown * width, value.origin.program.host.target);
    const text = upToNull(bytes, width);
    return quote(text ?? bytes, width) + (text || shown === length ? '' : '…');
  }

  private struct(value: Value, type: StructType, depth: number, room: number): string {
    if (type.size === undefined) return '<incomplete type>';
    if (value.address !== undefined && type.size > 0) readPlace(value.place, 1, value.origin.program.host.target);
    const fields = type.fields.filter(
      ({ role, isArtificial, type: inner }) =>
        role !== 'static' && !isArtificial && !(role === 'base' && inner.size === 1),
    );
    return this.list(fields.length, depth, room, (index, left) => {
      const field = fields[index];
      const label = field.role === 'base' || field.name === undefined ? '' : `${printable(field.name)} = `;
      return label + this.of(value.field(field), depth + 1, left - label.length);
    });
  }

  private list(count: number, depth: number, room: number, item: (index: number, room: number) => string): string {
    const items: string[] = [];
    for (
      let left = room;
      items.length < count && left > 0 && depth < DEEPEST_SUMMARY;
      left -= items[items.length - 1].length + 2
    ) {
      items.push(item(items.length, left));
    }
    return `{${[...items, ...(items.length < count ? ['…'] : [])].join(', ')}}`;
  }
}

function textAt({ origin }: Value, address: Address, width: number, limit: number): string {
  const bytes = origin.program.host.target.readMemory(address, (Math.max(limit, 16) + 1) * width);
  if (bytes.length < width) return `${hex(address)} <unreadable>`;
  const text = upToNull(bytes, width);
  return text ? quote(text, width) : `${quote(bytes, width)}…`;
}

function describeCode({ origin }: Value, address: Address): string {
  const objfile = origin.program.objfileForPc(address);
  const symbol = objfile?.elfSymbolAt(objfile.module.toFileAddress(address));
  if (!objfile || !symbol) return hex(address);
  const offset = objfile.module.toFileAddress(address) - symbol.address;
  return `${hex(address)} <${printable(demangle(symbol.name))}${offset ? `+${offset}` : ''}>`;
}
