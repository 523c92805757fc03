// A value's text: one line that starts with the value itself.
import { OptimizedOut } from '../dwarf/stack-value';
import { type Address, hex } from '../support/address';
import { toUnsigned } from '../support/bytes';
import { attempt, type DebuggerError } from '../support/errors';
import { type ArrayType, type PointerType, type StructType, unaliased } from '../symtab/type';
import { nameOfField } from '../symtab/type-relations';
import { MemoryError } from '../target/target';
import { completeObject } from './dynamic-type';
import { formatBase, formatCodeAddress, formatEnum, formatMemberPointer } from './format-scalar';
import { ScriptFailure } from './formatters/scripted';
import { activeVariant, labelOf } from './members';
import { readPlace } from './place';
import { lengthOfArray, MOST_COUNTED, Sequence } from './sequence';
import { characterWidth, printable, quote, requireWidth, upToNull } from './strings';
import type { Value } from './value';
import { Corrupt, type Element, isEntry, type View } from './view';
import { viewOf } from './views';

export interface FormatOptions {
  /** Integers in hexadecimal. */
  readonly hex?: boolean;
  /** Roughly how many characters the summary of a struct or an array may take. */
  readonly width?: number;
}

/** Where in the line a value stands: within how many brackets, and with how many characters left. */
interface Spot {
  readonly depth: number;
  readonly room: number;
}

const DEFAULT_WIDTH = 100;
const LONGEST_STRING = 4096;
const SHORTEST_STRING = 16;
const DEEPEST_SUMMARY = 3;
/** References and smart pointers take no room in the line, and may form a cycle. */
const DEEPEST_INDIRECTION = 24;

export function format(value: Value, { hex = false, width = DEFAULT_WIDTH }: FormatOptions): string {
  const summary = new Summary(hex);
  const text = summary.of(value, { depth: 0, room: width });
  const notes = [...summary.notes, value.note ?? (value.place.kind === 'none' ? value.place.note : undefined)];
  return notes.some(Boolean) ? `${text} (${printable(notes.filter(Boolean).join('; '))})` : text;
}

class Summary {
  /** Those of the outermost value. Nested ones would crowd out what they are about. */
  readonly notes: (string | undefined)[] = [];
  private nesting = 0;

  constructor(private readonly inHex: boolean) {}

  of(value: Value, spot: Spot): string {
    if (this.nesting > DEEPEST_INDIRECTION) return '…';
    this.nesting++;
    const recover = (error: DebuggerError): string =>
      error instanceof ScriptFailure && !value.isRaw ? this.of(value.raw, spot) : explain(error, spot);
    const text = attempt(() => this.readable(value, spot), recover);
    this.nesting--;
    return text;
  }

  private readable(value: Value, spot: Spot): string {
    if (value.place.kind === 'unavailable') throw value.place.error;
    const view = attempt(() => viewOf(value), asCorrupt);
    if (view) return this.viewed(value, view, spot);
    const type = value.type.resolved;
    switch (type.kind) {
      case 'void':
        return type.spelling;
      case 'base':
        return formatBase(value, type, this.inHex);
      case 'enum':
        return formatEnum(value, type, this.inHex);
      case 'pointer':
        return type.isReference || (type.isTransparent && !value.isRaw)
          ? this.of(value.dereference(), spot)
          : this.pointer(value, type, spot);
      case 'member-pointer':
        return formatMemberPointer(value, type);
      case 'function':
        return formatCodeAddress(value, value.pointer().toBigInt());
      case 'array':
        return this.array(value, type, spot);
      case 'struct':
        return this.struct(value, type, spot);
    }
  }

  private viewed(value: Value, view: View, spot: Spot): string {
    const { text, characters, members, elements, standsFor, content } = view;
    const inner = content ?? standsFor;
    const shown = (): string => {
      if (text !== undefined) return printable(text);
      if (characters) return string(characters, spot);
      if (inner) return this.of(inner, spot);
      if (elements) return this.container(value, Sequence.of(view)!, spot);
      return members
        ? this.record(Object.entries(members), value.type.resolved.isRust, spot)
        : this.of(value.raw, spot);
    };
    const line = attempt(shown, asCorrupt);
    if (spot.depth === 0) this.notes.push(view.note);
    return line;
  }

  private container(value: Value, sequence: Sequence, spot: Spot): string {
    const { isRust } = value.type.resolved;
    const length = sequence.length(spot.depth ? 0 : MOST_COUNTED);
    const item = (element: Element | undefined, { depth, room }: Spot): string | undefined => {
      if (!element || !isEntry(element)) return element && this.of(element, { depth, room });
      const key = `${this.of(element[0], { depth, room })}: `;
      return key + this.of(element[1], { depth, room: room - key.length });
    };
    const items = this.list(length ?? Infinity, spot, (index, at) => item(sequence.at(index), at));
    if (spot.depth === 0) this.notes.push(`${isRust ? 'len' : 'size'} ${length ?? `over ${MOST_COUNTED}`}`);
    return isRust && !sequence.isMap(value.type) ? `[${items}]` : `{${items}}`;
  }

  private pointer(value: Value, type: PointerType, spot: Spot): string {
    const pointee = (): string => this.of(value.dereference(), { depth: spot.depth + 1, room: spot.room - 16 });
    if (value.place.kind === 'implicit-pointer') return `<synthetic pointer>${spot.depth ? '' : ` to ${pointee()}`}`;
    const address = toUnsigned(value.bytes());
    const [target, width] = [unaliased(type.target), characterWidth(type.target)];
    if (address === 0n) return hex(address);
    if (target.kind === 'function') return formatCodeAddress(value, address);
    if (width) return textAt(value, address, width, limitAt(spot));
    const isShown = spot.depth === 0 && target.kind === 'struct' && target.isAtHand;
    return isShown ? `${hex(address)} ${pointee()}` : hex(address);
  }

  private array(value: Value, type: ArrayType, spot: Spot): string {
    const { length } = type;
    const width = type.isVector ? undefined : characterWidth(type.target);
    if (length === undefined)
      return width && value.address !== undefined ? textAt(value, value.address, width, limitAt(spot)) : '{…}';
    if (width) {
      const { bytes, isWhole } = startOf(value, spot);
      const text = upToNull(bytes, width);
      return quote(text ?? bytes, width) + (text || isWhole ? '' : '…');
    }
    const items = this.list(length, spot, (index, at) => this.of(value.index(index), at));
    return type.isRust ? `[${items}]` : `{${items}}`;
  }

  private struct(value: Value, type: StructType, spot: Spot): string {
    if (type.size === undefined) return '<incomplete type>';
    if (value.address !== undefined && type.size > 0) readPlace(value.place, 1, value.target);
    if (type.isRust) return this.rustStruct(activeVariant(value), spot);
    const whole = completeObject(value);
    if (whole !== value) return `${printable(whole.type.name.replace(/<.*>/s, '<…>'))} ${this.of(whole, spot)}`;
    return this.record(flattened(value, type), false, spot);
  }

  private rustStruct(value: Value, spot: Spot): string {
    const type = value.type.resolved as StructType;
    const label = printable(labelOf(type));
    const members = flattened(value, type);
    if (members.length === 0) return label || '()';
    if (members[0][0] !== '0') return `${label} ${this.record(members, true, spot)}`;
    // `Some(x)` and other wrappers are not worth a level of their own.
    const inner = members.length === 1 && spot.depth > 0 ? { ...spot, depth: spot.depth - 1 } : spot;
    return `${label}(${this.list(members.length, inner, (index, at) => this.of(members[index][1], at))})`;
  }

  private record(members: readonly Member[], isRust: boolean, spot: Spot): string {
    const item = (index: number, { depth, room }: Spot): string => {
      const [name, value] = members[index];
      const label = name === undefined ? '' : printable(name) + (isRust ? ': ' : ' = ');
      return label + this.of(value, { depth, room: room - label.length });
    };
    return `{${this.list(members.length, spot, item)}}`;
  }

  /** As many items as there is room for. `item` may end the list early with undefined. */
  private list(count: number, { depth, room }: Spot, item: (index: number, spot: Spot) => string | undefined): string {
    const items: string[] = [];
    for (let left = room; items.length < count; left -= items[items.length - 1].length + 2) {
      if (left <= 0 || depth >= DEEPEST_SUMMARY) return [...items, '…'].join(', ');
      const text = item(items.length, { depth: depth + 1, room: left });
      if (text === undefined) break;
      items.push(text);
    }
    return items.join(', ');
  }
}

type Member = readonly [name: string | undefined, value: Value];

/** The members of the bases come first, as if they were the object's own; those of a virtual base only once. */
function flattened(object: Value, type: StructType, seen = new Set<string>(), depth = 0): Member[] {
  return type.fields.flatMap((field): Member[] => {
    if (field.role === 'static' || (field.isArtificial && field.name?.startsWith('_vptr'))) return [];
    const value = object.field(field);
    if (field.role === 'member') return [[nameOfField(type, field), value]];
    const base = field.type.resolved;
    if (field.bitOffset === undefined && seen.size === seen.add(base.name).size) return [];
    const isPlain = base.kind === 'struct' && depth < DEEPEST_INDIRECTION && attempt(() => !viewOf(value));
    return isPlain ? flattened(value, base, seen, depth + 1) : [[undefined, value.part(base, 0)]];
  });
}

function explain(error: DebuggerError, { depth }: Spot): string {
  if (error instanceof OptimizedOut) return '<optimized out>';
  if (error instanceof Corrupt) return depth ? '<invalid>' : `<invalid: ${error.problem}>`;
  return depth ? '<unreadable>' : `<${printable(error.message)}>`;
}

/** A container whose own pointers lead nowhere is corrupt. */
function asCorrupt(error: DebuggerError): never {
  throw error instanceof MemoryError ? new Corrupt(`the memory at ${hex(error.address)} cannot be read`) : error;
}

function limitAt({ depth, room }: Spot): number {
  return depth ? Math.max(room, SHORTEST_STRING) : LONGEST_STRING;
}

function startOf(characters: Value, spot: Spot): { bytes: Buffer; isWhole: boolean } {
  const length = lengthOfArray(characters.type);
  const shown = Math.min(length, limitAt(spot));
  return { bytes: shown ? characters.asArray(shown).bytes() : Buffer.alloc(0), isWhole: shown === length };
}

function string(characters: Value, spot: Spot): string {
  const { bytes, isWhole } = startOf(characters, spot);
  const width = requireWidth(characters.index(0).type);
  return isWhole ? quote(bytes, width) : `${quote(wholeCharacters(bytes, width), width)}…`;
}

function textAt({ target }: Value, address: Address, width: number, limit: number): string {
  const bytes = target.readMemory(address, (limit + 1) * width);
  if (bytes.length < width) return `${hex(address)} <unreadable>`;
  const text = upToNull(bytes, width);
  return text ? quote(text, width) : `${quote(wholeCharacters(bytes, width), width)}…`;
}

/** Text that was cut short, less the start of a UTF-8 character that the cut may have gone through. */
function wholeCharacters(bytes: Buffer, width: number): Buffer {
  const lead = width === 1 ? bytes.findLastIndex((byte) => (byte & 0xc0) !== 0x80) : -1;
  return lead >= 0 && lead >= bytes.length - 3 && bytes[lead] >= 0xc0 ? bytes.subarray(0, lead) : bytes;
}
