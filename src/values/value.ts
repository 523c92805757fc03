import { inspect } from 'node:util';
import type { Frame } from '../frames/frame';
import { type Address, wrap64 } from '../support/address';
import { fromInteger, toSigned, toUnsigned } from '../support/bytes';
import { attempt, fail } from '../support/errors';
import type { Program } from '../symtab/program';
import { type Field, pointerTo, type Type } from '../symtab/type';
import { convert } from './convert';
import { floatFormat, readFloat, writeFloat } from './floats';
import { format, type FormatOptions } from './format';
import { implicitTarget } from './locate';
import { findMember, placeOfField } from './members';
import { bitsOf, partOf, type Place, readPlace, refusalToWrite, tryPlace, writePlace } from './place';

/** What a value was read from. */
export interface Origin {
  readonly program: Program;
  readonly frame?: Frame;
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
    /** The bytes as they were when it was taken. Without them it is read afresh each time. */
    private readonly snapshot?: Buffer,
  ) {}

  /** Undefined unless it is in memory. */
  get address(): Address | undefined {
    return this.place.kind === 'memory' ? this.place.address : undefined;
  }

  get isReadOnly(): boolean {
    return refusalToWrite(this.referent().place) !== undefined;
  }

  /** Why it cannot be read, or undefined if it can. */
  get error(): string | undefined {
    const size = Math.min(this.type.size ?? 0, LARGEST_SNAPSHOT);
    return attempt(
      () => void (this.snapshot ?? readPlace(this.place, size, this.origin.program.host.target)),
      ({ message }) => message,
    );
  }

  bytes(): Buffer {
    if (this.place.kind === 'unavailable') throw this.place.error;
    const size = this.type.size ?? fail(`The size of ${this.type.name} is not known.`);
    if (this.snapshot) return this.snapshot;
    const bytes = readPlace(this.place, size, this.origin.program.host.target);
    const type = this.type.resolved;
    if (this.place.kind !== 'pieces' || (type.kind !== 'base' && type.kind !== 'enum') || !type.isSigned) return bytes;
    // A bit field has fewer bits than its type, and its sign fills the rest.
    const width = this.place.pieces.reduce((sum, piece) => sum + piece.bitSize, 0);
    return fromInteger(BigInt.asIntN(width, toUnsigned(bytes)), size);
  }

  /** An integer, character, boolean, enumerator or pointer, exactly. A floating-point number is truncated. */
  toBigInt(): bigint {
    const value = this.referent();
    const type = value.type.resolved;
    if (type.kind === 'base' && type.encoding === 'float') {
      const number = value.toNumber();
      return Number.isFinite(number) ? BigInt(Math.trunc(number)) : fail(`${value.toString()} has no integer value.`);
    }
    if (type.kind === 'pointer' || type.kind === 'member-pointer') return toUnsigned(value.bytes());
    if (type.kind !== 'enum' && !(type.kind === 'base' && type.isInteger))
      fail(`A value of type ${value.type.name} is not a number.`);
    return type.isSigned ? toSigned(value.bytes()) : toUnsigned(value.bytes());
  }

  toNumber(): number {
    const value = this.referent();
    const type = value.type.resolved;
    return type.kind === 'base' && type.encoding === 'float'
      ? readFloat(value.bytes(), floatFormat(type, type.size))
      : Number(value.toBigInt());
  }

  /** A member by name, from a base class or an anonymous union too. A pointer is followed first. */
  member(name: string): Value {
    const value = this.referent();
    const object = value.type.resolved.kind === 'pointer' ? value.dereference() : value;
    return findMember(object, name) ?? fail(`${object.type.name} has no member named ${name}.`);
  }

  /** An element of an array, or of what a pointer points to. */
  index(index: number | bigint): Value {
    const value = this.referent();
    const type = value.type.resolved;
    if (type.kind !== 'array' && type.kind !== 'pointer') fail(`A value of type ${value.type.name} cannot be indexed.`);
    const size = type.target.size ?? fail(`The size of ${type.target.name} is not known.`);
    const first = type.kind === 'pointer' ? value.dereference() : value;
    const { address } = first;
    if (first.snapshot && index >= 0 && (Number(index) + 1) * size <= first.snapshot.length)
      return first.part(type.target, Number(index) * size);
    if (address !== undefined) return this.at(type.target, address + BigInt(index) * BigInt(size));
    return first.part(type.target, Number(index) * size);
  }

  dereference(): Value {
    const type = this.type.resolved;
    if (type.kind === 'array') return this.index(0);
    if (type.kind !== 'pointer') fail(`A value of type ${this.type.name} is not a pointer.`);
    if (this.place.kind === 'implicit-pointer')
      return this.with(type.target, implicitTarget(this.origin, this.place, type.target));
    return this.with(
      type.target,
      tryPlace(() => ({ kind: 'memory', address: toUnsigned(this.bytes()) })),
    );
  }

  /** Stores `source` here, converted as C would, and returns the new value. */
  assign(source: Value): Value {
    const destination = this.referent();
    const refusal = refusalToWrite(destination.place);
    if (refusal) fail(refusal);
    writePlace(destination.place, convert(source, destination.type).bytes(), this.origin.program.host.target);
    return destination.live();
  }

  /** Its text, which starts with the value itself. */
  format(options: FormatOptions = {}): string {
    return format(this, options);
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
    if (place.kind === 'memory') return this.from(pointerTo(type), place.address);
    return fail(
      refusalToWrite(place) ??
        (place.kind === 'register'
          ? 'The value is in a register, so it has no address.'
          : 'The value is not in one piece of memory, so it has no address.'),
    );
  }

  /** @internal */
  field(field: Field): Value {
    const { role, bitOffset, bitSize, type } = field;
    if (role !== 'static' && bitOffset !== undefined && bitSize === undefined) return this.part(type, bitOffset / 8);
    const place = tryPlace(() => placeOfField(this, field));
    const value = new Value(this.origin, type, place, role === 'static' ? undefined : this.note);
    if (!this.snapshot || bitSize === undefined || bitOffset === undefined) return value;
    const then = this.with(type, bitsOf({ kind: 'none', bytes: this.snapshot }, bitOffset, bitSize));
    return new Value(this.origin, type, place, this.note, then.bytes());
  }

  /** The bytes at `offset` within it, as another type. @internal */
  part(type: Type, offset: number): Value {
    const size = type.size ?? 0;
    const snapshot =
      this.snapshot && offset >= 0 && offset + size <= this.snapshot.length
        ? this.snapshot.subarray(offset, offset + size)
        : undefined;
    return new Value(
      this.origin,
      type,
      partOf(this.place, offset, size),
      this.note,
      type.size === undefined ? undefined : snapshot,
    );
  }

  /** A value from the same origin. @internal */
  with(type: Type, place: Place): Value {
    return new Value(this.origin, type, place);
  }

  /** @internal */
  at(type: Type, address: Address): Value {
    return this.with(type, { kind: 'memory', address: wrap64(address) });
  }

  /** @internal */
  from(type: Type, content: bigint | number | Buffer): Value {
    return makeValue(this.origin, type, content);
  }

  /** A copy that keeps today's bytes as the program runs on. @internal */
  captured(): Value {
    const bytes = attempt(() => ((this.type.size ?? Infinity) <= LARGEST_SNAPSHOT ? this.bytes() : undefined));
    return new Value(this.origin, this.type, this.place, this.note, bytes);
  }

  /** A copy that reads the program as it is now. @internal */
  live(): Value {
    return new Value(this.origin, this.type, this.place, this.note);
  }
}

/** A value that has no place. */
export function makeValue(origin: Origin, type: Type, content: bigint | number | Buffer): Value {
  const resolved = type.resolved;
  const size = type.size ?? 0;
  const isFloat = resolved.kind === 'base' && resolved.encoding === 'float';
  const bytes = Buffer.isBuffer(content)
    ? content
    : isFloat
      ? writeFloat(Number(content), floatFormat(resolved, size), size)
      : fromInteger(BigInt(content), size);
  return new Value(origin, type, { kind: 'none', bytes });
}
