// The engine's half of helper/protocol.h, which describes each message.
import { Cursor } from '../../elf/cursor';
import { type Address, wrap64 } from '../../support/address';

export const PROTOCOL_VERSION = 2;
/** The size of a pad, and of the step buffer. */
export const BUFFER_SIZE = 32;
const LENGTH_SIZE = 4;
/** Messages are views of a buffer of this size, which many of them share. */
const SLAB_SIZE = 64 << 10;

// prettier-ignore
export const enum Request {
  launch = 1, readMemory, writeMemory, getRegisters, setRegisters, insertTrap, removeTrap, resume, interrupt,
  discardSignal, passSignals, readProc, map, kill, call, attach, detach, sendSignal, followForks, setFilter,
  clearFilter, addWatch, removeWatch, readFile, halt, lendBuffer, inherit, takeSignal, rescue,
}

// prettier-ignore
export const enum Message {
  done = 0, failed = 1,
  hello = 0x80, output, threadStarted, threadExited, stopped, exited, skipped, watched, watchBlind, forked, altered,
}

/** The instructions of a compiled condition. */
// prettier-ignore
export const enum Operation {
  constant, register, load, signExtend, zeroExtend, jump, jumpIfZero, widenFloat,
  add, subtract, multiply, divide, divideUnsigned, remainder, remainderUnsigned, and, or, xor,
  shiftLeft, shiftRight, shiftRightUnsigned, equal, less, lessUnsigned, doubleEqual, doubleLess, doubleAtMost,
}

export const enum StreamMode {
  capture,
  inherit,
  file,
}

/** Why one thread stopped. `match` is a trap whose compiled condition was true. */
export type ThreadNews = { readonly threadId: number } & (
  | { readonly kind: 'trap' | 'match' | 'step'; readonly pc: Address }
  | { readonly kind: 'signal'; readonly signal: number; readonly code: number; readonly address: Address }
  | { readonly kind: 'step-blocked' | 'exec' }
);

export function readNews(message: Cursor): ThreadNews {
  const threadId = message.u32();
  const kinds = [undefined, 'trap', 'step', 'signal', 'step-blocked', 'exec', 'match'] as const;
  const kind = kinds[message.u8()] ?? message.fail('unknown news');
  const [signal, code, address] = [message.u32(), message.s32(), message.big64()];
  if (kind === 'trap' || kind === 'match' || kind === 'step') return { threadId, kind, pc: address };
  return kind === 'signal' ? { threadId, kind, signal, code, address } : { threadId, kind };
}

/** Something that happened to watched memory. `enum watch_cause` describes the causes. */
export interface WatchNews {
  readonly id: number;
  readonly threadId: number;
  readonly cause: 'register' | 'fault' | 'system-call' | 'unseen';
  /** For a fault: the instruction, the first address that it was refused, and for a repeated one how far it went. */
  readonly access: { readonly pc: Address; readonly address: Address; readonly extent: bigint };
  readonly before: Buffer;
  readonly after: Buffer;
}

export function readWatchNews(message: Cursor): WatchNews {
  const [id, threadId] = [message.u32(), message.u32()];
  const cause = (['register', 'fault', 'system-call', 'unseen'] as const)[message.u8()];
  const access = { pc: message.big64(), address: message.big64(), extent: message.big64() };
  const length = (message.end - message.position) / 2;
  return { id, threadId, cause, access, before: message.take(length), after: message.take(length) };
}

/** What is left of a message. */
export function rest(message: Cursor): Buffer {
  return message.take(message.end - message.position);
}

/** A request's field: a number is a u32, a bigint a u64, a string a text, and a Buffer its bare bytes. */
export type Field = number | bigint | string | Buffer | readonly string[];

export function encodeRequest(kind: Request, fields: readonly Field[]): Buffer {
  const message = Buffer.allocUnsafe(LENGTH_SIZE + 1 + sizeOfAll(fields));
  writeAll(message, message.writeUInt8(kind, message.writeUInt32LE(message.length - LENGTH_SIZE)), fields);
  return message;
}

function sizeOfAll(fields: readonly Field[]): number {
  return fields.reduce<number>((sum, field) => sum + sizeOf(field), 0);
}

function sizeOf(field: Field): number {
  if (typeof field === 'number') return 4;
  if (typeof field === 'bigint') return 8;
  if (typeof field === 'string') return LENGTH_SIZE + Buffer.byteLength(field);
  return Buffer.isBuffer(field) ? field.length : LENGTH_SIZE + sizeOfAll(field);
}

/** Gives the offset at which they end. */
function writeAll(message: Buffer, start: number, fields: readonly Field[]): number {
  return fields.reduce<number>((at, field) => write(message, at, field), start);
}

function write(message: Buffer, at: number, field: Field): number {
  if (typeof field === 'number') return message.writeUInt32LE(field, at);
  if (typeof field === 'bigint') return message.writeBigUInt64LE(wrap64(field), at);
  if (Buffer.isBuffer(field)) return at + field.copy(message, at);
  if (typeof field !== 'string') return writeAll(message, message.writeUInt32LE(field.length, at), field);
  const length = message.write(field, at + LENGTH_SIZE);
  return message.writeUInt32LE(length, at) + length;
}

/** Cuts a byte stream into messages. */
export class MessageReader {
  /** The bytes from `start` to `end` are unread. */
  private slab = Buffer.alloc(0);
  private start = 0;
  private end = 0;

  get isEmpty(): boolean {
    return this.start === this.end;
  }

  /** Copies the first `count` bytes of `chunk`. */
  add(chunk: Buffer, count: number): void {
    if (this.end + count > this.slab.length) {
      const unread = this.slab.subarray(this.start, this.end);
      this.slab = Buffer.allocUnsafeSlow(Math.max(SLAB_SIZE, 2 * unread.length + count));
      this.start = 0;
      this.end = unread.copy(this.slab);
    }
    this.end += chunk.copy(this.slab, this.end, 0, count);
  }

  /** Drops all that comes before `mark`. Returns false while that has not arrived. */
  skipTo(mark: Buffer): boolean {
    const at = this.slab.subarray(0, this.end).indexOf(mark, this.start);
    this.start = at < 0 ? Math.max(this.start, this.end - mark.length) : at;
    return at >= 0;
  }

  /** The next whole message, at its kind. */
  next(): Cursor | undefined {
    const body = this.start + LENGTH_SIZE;
    const end = body > this.end ? Infinity : body + this.slab.readUInt32LE(this.start);
    if (end > this.end) return undefined;
    this.start = end;
    return new Cursor({ file: 'The ptrace helper', name: 'a message', bytes: this.slab.subarray(body, end) });
  }
}
