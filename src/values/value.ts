// Values: what the library and the evaluator compute with.
import { inspect } from 'node:util';
import { type Address, wrap64 } from '../support/address';
import { fromInteger, toSigned, toUnsigned } from '../support/bytes';
import { attempt, fail } from '../support/errors';
import type { DebugSymbol } from '../symtab/symbol';
import { arrayOf, type Field, pointerTo, type Type } from '../symtab/types/type';
import type { ValueAccess } from '../symtab/value-access';
import type { Target } from '../target/target';
import { dynamicTypeOf } from './dynamic-type';
import { encodeNumber, floatFormatOf, inByteOrderOf } from './numbers/encoding';
import { fraction, readFloat, readReal, type Real } from './numbers/floats';
import type { Origin } from './origin';
import { implicitTarget } from './variables/locate';
import { bitsOfField, findMember, placeOfField } from './members';
import { partOf, type Place, readPlace, requireAddress, tryPlace, widthOf } from './place';
import type { FormatOptions, Style } from './display/style';
import type { Visualization } from './display/visualization';

/** How a value is to be shown, where that is not left to its type. @internal */
export interface Appearance {
  readonly style?: Style;
  readonly visualization?: Visualization;
}

interface Details extends Appearance {
  /** The bytes as they were when it was taken. Without them it is read afresh each time. */
  readonly snapshot?: Buffer;
  readonly symbol?: DebugSymbol;
  readonly isRaw?: boolean;
  readonly isExact?: boolean;
}

const LARGEST_SNAPSHOT = 64 << 10;

/** Bytes with a type and a place. Making one never fails: what cannot be read says why when it is used. */
export class Value {
  /** @internal */
  constructor(
    /** @internal */ readonly origin: Origin,
    readonly type: Type,
    /** @internal */ readonly place: Place,
    /** Something to know about it, shown after its text. */
    readonly note?: string,
    private readonly details: Details = {},
  ) {}

  /** The variable that it is the value of, if it is one. */
  get symbol(): DebugSymbol | undefined {
    return this.details.symbol;
  }

  /** The value as the compiler laid it out: no formatter applies to it, and a base class stays a base class. */
  get raw(): Value {
    return this.changed({ isRaw: true, isExact: true });
  }

  /** @internal */
  get isRaw(): boolean {
    return this.details.isRaw ?? false;
  }

  /** Whether it is in writable memory, and its type and address are all that there is to know about it. @internal */
  get isPlain(): boolean {
    const { place, details } = this;
    const isAdorned = details.snapshot ?? details.style ?? details.visualization ?? details.isRaw ?? details.isExact;
    return place.kind === 'memory' && !place.why && !place.rvalue && !this.note && !isAdorned;
  }

  /** The value with only its static type, even if it is the base of a larger object. @internal */
  get exact(): Value {
    return this.changed({ isExact: true });
  }

  /** @internal */
  get isExact(): boolean {
    return this.details.isExact ?? false;
  }

  /** @internal */
  get appearance(): Appearance {
    return this.details;
  }

  /** @internal */
  shownWith({ style, visualization }: Appearance): Value {
    return style || visualization
      ? this.changed({ style, visualization: visualization ?? this.details.visualization })
      : this;
  }

  /** For a polymorphic object, or a pointer or reference to one, the type that it really has. Otherwise `type`. */
  get dynamicType(): Type {
    return attempt(() => dynamicTypeOf(this)) ?? this.type;
  }

  /** @internal */
  get target(): Target {
    return this.origin.program.host.target;
  }

  /** Undefined unless it is in memory. */
  get address(): Address | undefined {
    return this.place.kind === 'memory' ? this.place.address : undefined;
  }

  get isReadOnly(): boolean {
    return this.access.isReadOnly(this);
  }

  /** Why it cannot be read, or undefined if it can. */
  get error(): string | undefined {
    const size = Math.min(this.type.size ?? 0, LARGEST_SNAPSHOT);
    return attempt(
      () => void (this.snapshot ?? readPlace(this.place, size, this.target)),
      ({ message }) => message,
    );
  }

  bytes(): Buffer {
    if (this.place.kind === 'unavailable') throw this.place.error;
    const size = this.type.size ?? fail(`The size of ${this.type.shortName} is not known.`);
    if (this.snapshot) return this.snapshot;
    const bytes = readPlace(this.place, size, this.target);
    const [type, width] = [this.type.resolved, widthOf(this.place)];
    if (width === undefined || (type.kind !== 'base' && type.kind !== 'enum') || !type.isSigned) return bytes;
    // A bit field has fewer bits than its type, and its sign fills the rest.
    return fromInteger(BigInt.asIntN(width, toUnsigned(bytes)), size);
  }

  /** The bytes of a number with the least significant first, however the program stores it. @internal */
  littleEndian(): Buffer {
    return inByteOrderOf(this.type, this.bytes());
  }

  /** An integer, character, boolean, enumerator or pointer, exactly. A floating-point number is truncated. */
  toBigInt(): bigint {
    const value = this.referent();
    const type = value.type.resolved;
    if (type.kind === 'base' && type.encoding === 'float') {
      const real = value.toReal();
      if (typeof real !== 'number') return real.numerator / real.denominator;
      return real === 0 ? 0n : fail(`${value.toString()} has no integer value.`);
    }
    if (type.kind === 'pointer' || type.kind === 'member-pointer') return toUnsigned(value.bytes());
    if (type.kind !== 'enum' && !(type.kind === 'base' && type.isInteger))
      fail(`A value of type ${value.type.shortName} is not a number.`);
    return type.isSigned ? toSigned(value.littleEndian()) : toUnsigned(value.littleEndian());
  }

  toNumber(): number {
    const value = this.referent();
    const format = floatFormatOf(value.type);
    return format ? readFloat(value.littleEndian(), format) : Number(value.toBigInt());
  }

  /** Any number, exactly. @internal */
  toReal(): Real {
    const value = this.referent();
    const format = floatFormatOf(value.type);
    return format ? readReal(value.littleEndian(), format) : fraction(value.toBigInt());
  }

  /** A member by name, from a base class or an anonymous union too. A pointer is followed first. */
  member(name: string): Value {
    const value = this.referent();
    const object = value.type.resolved.kind === 'pointer' ? value.dereference() : value;
    return findMember(object, name) ?? fail(`${object.type.shortName} has no member named ${name}.`);
  }

  /** An element of an array, or of what a pointer points to. */
  index(index: number | bigint): Value {
    const value = this.referent();
    const type = value.type.resolved;
    if (type.kind !== 'array' && type.kind !== 'pointer')
      fail(`A value of type ${value.type.shortName} cannot be indexed.`);
    const size = type.target.size ?? fail(`The size of ${type.target.name} is not known.`);
    const offset = Number(index) * size;
    if (value.place.kind === 'implicit-pointer')
      return value.with(type, { ...value.place, offset: value.place.offset + offset }).dereference();
    const first = type.kind === 'pointer' ? value.dereference() : value;
    return Number.isSafeInteger(offset) || first.address === undefined
      ? first.part(type.target, offset)
      : this.at(type.target, first.address + BigInt(index) * BigInt(size));
  }

  /** The `length` elements that start where a pointer points, or where an array does. */
  asArray(length: number): Value {
    const value = this.referent();
    const type = value.type.resolved;
    if (type.kind !== 'array' && type.kind !== 'pointer')
      fail(`A value of type ${value.type.shortName} is not a pointer.`);
    const array = arrayOf(type.target, length);
    return type.kind === 'pointer' ? value.as(pointerTo(array)).dereference() : value.part(array, 0);
  }

  dereference(): Value {
    const type = this.type.resolved;
    if (type.kind === 'array') return this.index(0);
    if (type.kind !== 'pointer') fail(`A value of type ${this.type.shortName} is not a pointer.`);
    if (this.place.kind === 'implicit-pointer')
      return this.with(type.target, implicitTarget(this.origin, this.place, type.target));
    return this.with(
      type.target,
      tryPlace(() => ({ kind: 'memory', address: toUnsigned(this.bytes()) })),
    );
  }

  /** Stores `source` here, converted as C would, and returns the new value. */
  assign(source: Value): Value {
    return this.access.assign(this, source);
  }

  /** Its text, which starts with the value itself. */
  format(options: FormatOptions = {}): string {
    return this.access.format(this, options);
  }

  toString(): string {
    return this.format();
  }

  [inspect.custom](): string {
    return `[Value: ${this.toString()}]`;
  }

  /** What a reference refers to. Anything else is itself. @internal */
  referent(): Value {
    const type = this.type.resolved;
    return type.kind === 'pointer' && type.isReference ? this.dereference() : this;
  }

  /** `&value`. @internal */
  pointer(): Value {
    const { place, type } = this.referent();
    return this.from(pointerTo(type), requireAddress(place));
  }

  /** @internal */
  field(field: Field): Value {
    const { role, bitOffset, bitSize, type } = field;
    if (role !== 'static' && bitOffset !== undefined && bitSize === undefined) return this.part(type, bitOffset / 8);
    const place = tryPlace(() => placeOfField(this, field));
    const value = new Value(this.origin, type, place, role === 'static' ? undefined : this.note);
    if (!this.snapshot || bitSize === undefined || bitOffset === undefined) return value;
    const then = this.with(type, bitsOfField({ kind: 'none', bytes: this.snapshot }, field));
    return value.changed({ snapshot: then.bytes() });
  }

  /** The bytes at `offset` within it, as another type. @internal */
  part(type: Type, offset: number): Value {
    const size = type.size ?? 0;
    const snapshot =
      this.snapshot && offset >= 0 && offset + size <= this.snapshot.length
        ? this.snapshot.subarray(offset, offset + size)
        : undefined;
    const place = partOf(this.place, offset, size);
    return new Value(this.origin, type, place, this.note, type.size === undefined ? {} : { snapshot });
  }

  /** A copy with another type, and perhaps another place. @internal */
  as(type: Type, place = this.place): Value {
    return new Value(this.origin, type, place, this.note, this.details);
  }

  /** A value from the same origin. @internal */
  with(type: Type, place: Place): Value {
    return new Value(this.origin, type, place);
  }

  /** The value of a type at an address of the same program. */
  at(type: Type, address: Address): Value {
    return this.with(type, { kind: 'memory', address: wrap64(address) });
  }

  /** @internal */
  from(type: Type, content: Content): Value {
    return makeValue(this.origin, type, content);
  }

  /** A copy that refuses assignment, and gives `why` as the reason. @internal */
  locked(why: string): Value {
    const { origin, type, place, note, details } = this;
    return place.kind === 'memory' ? new Value(origin, type, { ...place, why }, note, details) : this;
  }

  /** A copy that keeps the present bytes as the program runs on. @internal */
  captured(): Value {
    const isSmall = (): boolean => (this.type.size ?? Infinity) <= LARGEST_SNAPSHOT;
    return this.changed({ snapshot: attempt(() => (isSmall() ? this.bytes() : undefined)) });
  }

  /** A copy that reads the program as it is now. @internal */
  live(): Value {
    return this.changed({ snapshot: undefined });
  }

  private get access(): ValueAccess {
    return this.origin.program.host.values;
  }

  private get snapshot(): Buffer | undefined {
    return this.details.snapshot;
  }

  private changed(details: Details): Value {
    return new Value(this.origin, this.type, this.place, this.note, { ...this.details, ...details });
  }
}

export type Content = bigint | Real | Buffer;

/** A value that has no place. Only a floating-point type takes a fraction. */
export function makeValue(origin: Origin, type: Type, content: Content): Value {
  const bytes = Buffer.isBuffer(content) ? content : encodeNumber(type, content);
  return new Value(origin, type, { kind: 'none', bytes });
}
