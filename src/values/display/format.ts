// A value's text: one line that starts with the value itself.
import { OptimizedOut } from '../../dwarf/expression/stack-value';
import { hex } from '../../support/address';
import { toUnsigned } from '../../support/bytes';
import { attempt, type DebuggerError } from '../../support/errors';
import { isVirtualBase } from '../../symtab/types/subobjects';
import { type ArrayType, type PointerType, type StructType, unaliased } from '../../symtab/types/type';
import { nameOfField } from '../../symtab/types/type-relations';
import { MemoryError } from '../../target/target';
import { completeObject } from '../dynamic-type';
import { formatBase, formatCodeAddress, formatEnum, formatInteger, formatMemberPointer } from './format-scalar';
import { formatCharacterArray, formatString, formatTextAt } from './format-text';
import { ScriptFailure } from '../formatters/scripted';
import { activeVariant, labelOf } from '../members';
import { readPlace } from '../place';
import { MOST_COUNTED, Sequence } from './sequence';
import { printable } from './strings';
import { type FormatOptions, inherited, type Style, textWidth } from './style';
import type { Value } from '../value';
import { Corrupt, type Element, isEntry, type View } from './view';
import { viewOf } from './views';
import { visualizationOf } from './visualization';

/** Where in the line a value stands: within how many brackets, and with how many characters left. */
interface LinePosition {
  readonly depth: number;
  readonly room: number;
  readonly style?: Style;
}

const DEFAULT_WIDTH = 100;
const LONGEST_STRING = 4096;
const LONGEST_WHOLE = 4_000_000;
const SHORTEST_STRING = 16;
const DEEPEST_SUMMARY = 3;
/** References and smart pointers take no room in the line, and may form a cycle. */
const DEEPEST_INDIRECTION = 24;

export function format(value: Value, { hex = false, width = DEFAULT_WIDTH, whole = false }: FormatOptions): string {
  const summary = new Summary(hex, whole);
  const text = summary.of(value, { depth: 0, room: whole ? LONGEST_WHOLE : width });
  const notes = [...summary.notes, value.note ?? (value.place.kind === 'none' ? value.place.note : undefined)];
  return notes.some(Boolean) ? `${text} (${printable(notes.filter(Boolean).join('; '))})` : text;
}

class Summary {
  /** The notes of the outermost value. Notes on nested values would crowd out the values themselves. */
  readonly notes: (string | undefined)[] = [];
  /** The values that are being shown, outermost first. */
  private readonly open: Value[] = [];

  constructor(
    private readonly inHex: boolean,
    private readonly isWhole: boolean,
  ) {}

  of(value: Value, outer: LinePosition): string {
    if (this.open.length > DEEPEST_INDIRECTION || (this.isWhole && this.isOpen(value))) return '…';
    this.open.push(value);
    const position = { ...outer, style: value.appearance.style ?? outer.style };
    const recover = (error: DebuggerError): string =>
      error instanceof ScriptFailure && !value.isRaw ? this.of(value.raw, position) : explain(error, position);
    const text = attempt(() => this.readable(value, position), recover);
    this.open.pop();
    return text;
  }

  /** Whether smart pointers have led back to an object that holds them. */
  private isOpen({ address, type, isRaw, appearance }: Value): boolean {
    if (isRaw || address === undefined || appearance.style?.view) return false;
    return this.open.some((outer) => outer.address === address && outer.type === type);
  }

  private readable(value: Value, position: LinePosition): string {
    if (value.place.kind === 'unavailable') throw value.place.error;
    const special =
      attempt(() => this.visualized(value, position), asCorrupt) ??
      (position.style && formatInteger(value, position.style));
    if (special !== undefined) return special;
    const view = attempt(() => viewOf(value), asCorrupt);
    if (view) return this.viewed(value, view, position);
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
          ? this.of(value.dereference(), position)
          : this.pointer(value, type, position);
      case 'member-pointer':
        return formatMemberPointer(value, type);
      case 'function':
        return formatCodeAddress(value, value.pointer().toBigInt());
      case 'array':
        return this.array(value, type, position);
      case 'struct':
        return this.struct(value, type, position);
    }
  }

  /** The text that natvis gives the value, if any. */
  private visualized(value: Value, { depth, room, style }: LinePosition): string | undefined {
    const visualization = visualizationOf(value.shownWith({ style }));
    const text = this.isWhole && depth === 0 ? visualization?.text() : undefined;
    if (text) return this.of(text, { depth, room });
    // The values within a display string are shown briefly, as nested values. A value that is the whole line is shown
    // in full.
    const pieces = visualization?.line();
    const inner = { depth: pieces?.length === 1 ? depth : depth + 1, style: inherited(style) };
    return pieces?.reduce<string>((line, piece) => {
      if (typeof piece === 'string') return line + printable(piece);
      return (
        line + (room - line.length > -DEFAULT_WIDTH ? this.of(piece, { ...inner, room: room - line.length }) : '…')
      );
    }, '');
  }

  private viewed(value: Value, view: View, position: LinePosition): string {
    const { text, characters, members, elements, standsFor, content } = view;
    const inner = content ?? standsFor;
    const shown = (): string => {
      if (text !== undefined) return printable(text);
      if (characters) return formatString(characters, this.limitAt(position), position.style);
      if (inner) return this.of(inner, position);
      if (elements) return this.container(value, Sequence.of(view)!, position, view.size);
      return members
        ? this.record(Object.entries(members), value.type.resolved.isRust, position)
        : this.of(value.raw, position);
    };
    const line = attempt(shown, asCorrupt);
    if (position.depth === 0) this.notes.push(view.note);
    return view.label === undefined ? line : `${printable(view.label)} ${line}`;
  }

  private container(value: Value, sequence: Sequence, position: LinePosition, size?: string): string {
    const { isRust } = value.type.resolved;
    const length = sequence.length(position.depth ? 0 : MOST_COUNTED);
    const item = (element: Element | undefined, at: LinePosition): string | undefined => {
      if (!element || !isEntry(element)) return element && this.of(element, at);
      const key = `${this.of(element[0], at)}: `;
      return key + this.of(element[1], { ...at, room: at.room - key.length });
    };
    const items = this.list(length ?? Infinity, position, (index, at) => item(sequence.at(index), at));
    if (position.depth === 0) this.notes.push(`${isRust ? 'len' : 'size'} ${size ?? length ?? `over ${MOST_COUNTED}`}`);
    return isRust && !sequence.isMap(value.type) ? `[${items}]` : `{${items}}`;
  }

  private pointer(value: Value, type: PointerType, position: LinePosition): string {
    const pointee = (): string =>
      this.of(value.dereference(), { ...position, depth: position.depth + 1, room: position.room - 16 });
    if (value.place.kind === 'implicit-pointer')
      return `<synthetic pointer>${position.depth ? '' : ` to ${pointee()}`}`;
    const address = toUnsigned(value.bytes());
    const [target, width] = [unaliased(type.target), textWidth(type.target, position.style)];
    if (address === 0n) return hex(address);
    if (target.kind === 'function') return formatCodeAddress(value, address);
    if (width) return formatTextAt(value, address, width, this.limitAt(position), position.style);
    if (position.style?.hidesAddress && target.kind !== 'void') return this.of(value.dereference(), position);
    const isShown = position.depth === 0 && target.kind === 'struct' && hasText(value.dereference(), target);
    return isShown ? `${hex(address)} ${pointee()}` : hex(address);
  }

  private array(value: Value, type: ArrayType, position: LinePosition): string {
    const { length } = type;
    const isNumbers = type.isVector || (position.style?.notation ?? 'text') !== 'text';
    const [width, limit] = [isNumbers ? undefined : textWidth(type.target, position.style), this.limitAt(position)];
    if (length === undefined)
      return width && value.address !== undefined
        ? formatTextAt(value, value.address, width, limit, position.style)
        : '{…}';
    if (width) return formatCharacterArray(value, width, limit, position.style);
    const items = this.list(length, position, (index, at) => this.of(value.index(index), at));
    return type.isRust ? `[${items}]` : `{${items}}`;
  }

  private struct(value: Value, type: StructType, position: LinePosition): string {
    if (value.address !== undefined && type.size) readPlace(value.place, 1, value.target);
    if (type.isRust) return this.rustStruct(activeVariant(value), position);
    const whole = completeObject(value);
    if (whole !== value) return `${printable(whole.type.name.replace(/<.*>/s, '<…>'))} ${this.of(whole, position)}`;
    return type.size === undefined ? '<incomplete type>' : this.record(flattened(value, type), false, position);
  }

  private rustStruct(value: Value, position: LinePosition): string {
    const type = value.type.resolved as StructType;
    const label = printable(labelOf(type));
    const members = flattened(value, type);
    if (members.length === 0) return label || '()';
    if (members[0][0] !== '0') return `${label} ${this.record(members, true, position)}`;
    // `Some(x)` and other wrappers are not worth a level of their own.
    const inner = members.length === 1 && position.depth > 0 ? { ...position, depth: position.depth - 1 } : position;
    return `${label}(${this.list(members.length, inner, (index, at) => this.of(members[index][1], at))})`;
  }

  private record(members: readonly Member[], isRust: boolean, position: LinePosition): string {
    const item = (index: number, at: LinePosition): string => {
      const [name, value] = members[index];
      const label = name === undefined ? '' : printable(name) + (isRust ? ': ' : ' = ');
      return label + this.of(value, { ...at, room: at.room - label.length });
    };
    return `{${this.list(members.length, position, item)}}`;
  }

  /** As many items as there is room for. `item` may end the list early with undefined. */
  private list(
    count: number,
    { depth, room, style }: LinePosition,
    item: (index: number, position: LinePosition) => string | undefined,
  ): string {
    const items: string[] = [];
    for (let left = room; items.length < count; left -= items[items.length - 1].length + 2) {
      if (left <= 0 || (depth >= DEEPEST_SUMMARY && !this.isWhole)) return [...items, '…'].join(', ');
      const text = item(items.length, { depth: depth + 1, room: left, style: inherited(style) });
      if (text === undefined) break;
      items.push(text);
    }
    return items.join(', ');
  }

  /** How many characters of a string are shown. */
  private limitAt({ depth, room }: LinePosition): number {
    return depth || this.isWhole ? Math.max(room, SHORTEST_STRING) : LONGEST_STRING;
  }
}

/**
 * Whether to show the struct after a pointer's address. A struct that is only declared is not looked up, unless a
 * formatter may know it.
 */
function hasText(pointee: Value, type: StructType): boolean {
  if (type.isRust) return type.size !== 0;
  return type.isDefinedInUnit || (type.name.startsWith('std::') && attempt(() => viewOf(pointee)) !== undefined);
}

type Member = readonly [name: string | undefined, value: Value];

/** The members of the bases come first, as if they were the object's own; those of a virtual base only once. */
function flattened(object: Value, type: StructType, seen = new Set<string>(), depth = 0): Member[] {
  return type.fields.flatMap((field): Member[] => {
    if (field.role === 'static' || (field.isArtificial && field.name?.startsWith('_vptr'))) return [];
    const value = object.field(field);
    if (field.role === 'member') return [[nameOfField(type, field), value]];
    const base = field.type.resolved;
    if (isVirtualBase(field)) {
      if (seen.has(base.name)) return [];
      seen.add(base.name);
    }
    const isPlain =
      base.kind === 'struct' && depth < DEEPEST_INDIRECTION && attempt(() => !visualizationOf(value) && !viewOf(value));
    return isPlain ? flattened(value, base, seen, depth + 1) : [[undefined, value.part(base, 0).exact]];
  });
}

function explain(error: DebuggerError, { depth }: LinePosition): string {
  if (error instanceof OptimizedOut) return '<optimized out>';
  if (error instanceof Corrupt) return depth ? '<invalid>' : `<invalid: ${error.problem}>`;
  return depth ? '<unreadable>' : `<${printable(error.message)}>`;
}

/** A container whose own pointers lead nowhere is corrupt. */
function asCorrupt(error: DebuggerError): never {
  throw error instanceof MemoryError ? new Corrupt(`the memory at ${hex(error.address)} cannot be read`) : error;
}
