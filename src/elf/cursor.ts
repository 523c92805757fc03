// The reader of bytes under every parser of ELF, DWARF and the helper's messages.
import { FormatError } from '../support/errors';

/** Bytes that know where they came from, so that an error can say so. */
export interface Section {
  readonly file: string;
  readonly name: string;
  readonly bytes: Buffer;
  /** Present only if the bytes are read on demand. Those that have not been loaded are zeros. */
  load?(start: number, end: number): void;
}

/** A bounds-checked little-endian reader. Every parser reads through one. */
export class Cursor {
  readonly bytes: Buffer;
  readonly end: number;

  constructor(
    readonly section: Section,
    public position = 0,
    end = section.bytes.length,
  ) {
    this.bytes = section.bytes;
    this.end = Math.min(end, section.bytes.length);
  }

  get done(): boolean {
    return this.position >= this.end;
  }

  fail(problem: string, at = this.position): never {
    throw new FormatError(this.section, at, problem);
  }

  /** Loads the next `count` bytes, if the section is read on demand. */
  load(count: number): this {
    this.section.load?.(this.position, Math.min(this.position + count, this.end));
    return this;
  }

  /** As `load`, for the string that comes next. */
  loadString(): this {
    if (!this.section.load) return this;
    const { bytes, position, end } = this;
    for (let count = 256; ; count *= 16) {
      this.load(count);
      if (position + count >= end || bytes.indexOf(0, position) < position + count) return this;
    }
  }

  /** Moves past `count` bytes and returns where they start. */
  skip(count: number): number {
    const start = this.position;
    if (!(count >= 0 && start >= 0 && start + count <= this.end)) this.fail('the data ends too early');
    this.position = start + count;
    return start;
  }

  take(count: number): Buffer {
    return this.bytes.subarray(this.skip(count), this.position);
  }

  /** A cursor over the next `count` bytes, which this one moves past. */
  slice(count: number): Cursor {
    return new Cursor(this.section, this.skip(count), this.position);
  }

  /** A second cursor at the same place. */
  fork(): Cursor {
    return new Cursor(this.section, this.position, this.end);
  }

  u8(): number {
    return this.bytes[this.skip(1)];
  }

  u16(): number {
    const at = this.skip(2);
    return this.bytes[at] | (this.bytes[at + 1] << 8);
  }

  u32(): number {
    return this.s32() >>> 0;
  }

  /** Exact up to 2^53, which covers every real offset and file address. */
  u64(): number {
    return this.u32() + this.u32() * 2 ** 32;
  }

  s8(): number {
    return (this.u8() << 24) >> 24;
  }

  s16(): number {
    return (this.u16() << 16) >> 16;
  }

  s32(): number {
    const at = this.skip(4);
    const { bytes } = this;
    return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  }

  s64(): number {
    return this.u32() + this.s32() * 2 ** 32;
  }

  big64(): bigint {
    return this.bytes.readBigUInt64LE(this.skip(8));
  }

  unsigned(size: number): number {
    if (size === 4) return this.u32();
    if (size === 8) return this.u64();
    if (size < 1 || size > 6) this.fail(`a number cannot be ${size} bytes long`);
    return this.bytes.readUIntLE(this.skip(size), size);
  }

  uleb(): number {
    let byte = this.u8();
    if (byte < 0x80) return byte;
    let value = byte & 0x7f;
    for (let scale = 128; byte >= 0x80; scale *= 128) {
      byte = this.u8();
      value += (byte & 0x7f) * scale;
    }
    return value < Infinity ? value : this.fail('a number has no end');
  }

  sleb(): number {
    const start = this.position;
    const value = this.uleb();
    const length = this.position - start;
    if (length <= 7) return this.bytes[this.position - 1] & 0x40 ? value - 128 ** length : value;
    this.position = start;
    return Number(this.bigSleb());
  }

  bigUleb(): bigint {
    let value = 0n;
    for (let shift = 0n; shift < 140n; shift += 7n) {
      const byte = this.u8();
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    return this.fail('a number is longer than 128 bits');
  }

  bigSleb(): bigint {
    const start = this.position;
    const value = this.bigUleb();
    return BigInt.asIntN((this.position - start) * 7, value);
  }

  skipString(): void {
    // Buffer's own `indexOf` takes longer to check its arguments than to search a typical string.
    const end = Uint8Array.prototype.indexOf.call(this.bytes, 0, this.position);
    if (end < 0 || end >= this.end) this.fail('a string has no end');
    this.position = end + 1;
  }

  string(): string {
    const start = this.position;
    this.skipString();
    return this.bytes.toString('utf8', start, this.position - 1);
  }
}

export function stringAt(section: Section, offset: number): string {
  return new Cursor(section, offset).string();
}

/** Reads a 32-bit word as signed and unchecked, so that V8 keeps it as an integer and not as a double. */
export function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}
