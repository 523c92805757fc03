// The engine's half of ../helper/io/protocol.h, which describes each message.
import { Cursor } from '../../elf/cursor';
import { wrap64 } from '../../support/address';
import type { StopEvent, WatchEvent } from '../stop-event';

export const PROTOCOL_VERSION = 2;
/** The size of a displaced-step buffer: a trap's own, or the shared one. */
export const BUFFER_SIZE = 32;
const LENGTH_SIZE = 4;
/** Messages are views of a buffer of this size, which many of them share. */
const SLAB_SIZE = 64 << 10;

// prettier-ignore
export const enum Request {
  launch = 1, readMemory, writeMemory, getRegisters, setRegisters, insertTrap, removeTrap, resume, interrupt,
  discardSignal, passSignals, readProc, map, kill, call, attach, detach, sendSignal, followForks, setCondition,
  clearCondition, addWatch, removeWatch, readFile, halt, lendBuffer, inherit, takeSignal, rescue, setPatch,
  checkpoint, openCheckpoint, readCheckpoint, releaseCheckpoint,
}

// prettier-ignore
export const enum Message {
  done = 0, failed = 1,
  hello = 0x80, output, threadStarted, threadExited, stopped, exited, skipped, watched, watchBlind, forked, altered,
  patching,
  checkpointLost, checkpointCost,
}

export const enum StreamMode {
  capture,
  inherit,
  file,
  append,
}

export function readStopEvent(message: Cursor): StopEvent {
  const threadId = message.u32();
  // The last is a hit of a hot trap, which the engine takes as any other.
  const kinds = [undefined, 'trap', 'step', 'signal', 'step-blocked', 'exec', 'match', 'trap'] as const;
  const kind = kinds[message.u8()] ?? message.fail('unknown stop event');
  const [signal, code, address] = [message.u32(), message.s32(), message.big64()];
  if (kind === 'trap' || kind === 'match' || kind === 'step') return { threadId, kind, pc: address };
  return kind === 'signal' ? { threadId, kind, signal, code, address } : { threadId, kind };
}

export function readWatchEvent(message: Cursor): WatchEvent {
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

/** Encodes a part of a request. */
export function encodeFields(fields: readonly Field[]): Buffer {
  const bytes = Buffer.allocUnsafe(sizeOfAll(fields));
  writeAll(bytes, 0, fields);
  return bytes;
}

function sizeOfAll(fields: readonly Field[]): number {
  let size = 0;
  for (let index = 0; index < fields.length; index++) size += sizeOf(fields[index]);
  return size;
}

function sizeOf(field: Field): number {
  if (typeof field === 'number') return 4;
  if (typeof field === 'bigint') return 8;
  if (typeof field === 'string') return LENGTH_SIZE + Buffer.byteLength(field);
  return Buffer.isBuffer(field) ? field.length : LENGTH_SIZE + sizeOfAll(field);
}

/** Returns the offset at which the fields end. */
function writeAll(message: Buffer, start: number, fields: readonly Field[]): number {
  let at = start;
  for (let index = 0; index < fields.length; index++) at = write(message, at, fields[index]);
  return at;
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

  /** The next whole message, with the cursor at the byte that gives its kind. */
  next(): Cursor | undefined {
    const body = this.start + LENGTH_SIZE;
    const end = body > this.end ? Infinity : body + this.slab.readUInt32LE(this.start);
    if (end > this.end) return undefined;
    this.start = end;
    return new Cursor({ file: 'The ptrace helper', name: 'a message', bytes: this.slab.subarray(body, end) });
  }
}
