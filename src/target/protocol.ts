// The engine's half of helper/protocol.h, which describes each message.
import { Cursor } from '../elf/cursor';
import type { Address } from '../support/address';

export const PROTOCOL_VERSION = 1;

// prettier-ignore
export const enum Request {
  launch = 1, readMemory, writeMemory, getRegisters, setRegisters, insertTrap, removeTrap, resume, interrupt,
  discardSignal, passSignals, readProc, map, kill, call, attach, detach, sendSignal, followForks, setFilter,
  clearFilter, addWatch, removeWatch, readFile,
}

// prettier-ignore
export const enum Message {
  done = 0, failed = 1,
  hello = 0x80, output, threadStarted, threadExited, stopped, exited, skipped, watched, watchBlind, forked,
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
  const message = Buffer.concat([Buffer.of(0, 0, 0, 0, kind), ...fields.flatMap(encodeField)]);
  message.writeUInt32LE(message.length - 4);
  return message;
}

function encodeField(field: Field): Buffer[] {
  if (Buffer.isBuffer(field)) return [field];
  if (typeof field === 'string') return [...encodeField(Buffer.byteLength(field)), Buffer.from(field)];
  if (typeof field === 'object') return [field.length, ...field].flatMap(encodeField);
  const bytes = Buffer.allocUnsafe(typeof field === 'bigint' ? 8 : 4);
  if (typeof field === 'bigint') bytes.writeBigUInt64LE(BigInt.asUintN(64, field));
  else bytes.writeUInt32LE(field);
  return [bytes];
}

/** Cuts a byte stream into messages. */
export class MessageReader {
  private chunks: Buffer[] = [];
  private size = 0;

  get isEmpty(): boolean {
    return this.size === 0;
  }

  add(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.size += chunk.length;
  }

  /** Drops all that comes before `mark`. Returns false while that has not arrived. */
  skipTo(mark: Buffer): boolean {
    const bytes = Buffer.concat(this.chunks);
    const at = bytes.indexOf(mark);
    this.chunks = [at < 0 ? bytes.subarray(-mark.length) : bytes.subarray(at)];
    this.size = this.chunks[0].length;
    return at >= 0;
  }

  /** The next whole message, at its kind. */
  next(): Cursor | undefined {
    if (this.size < 4) return undefined;
    if (this.chunks[0].length < 4) this.chunks = [Buffer.concat(this.chunks)];
    const end = 4 + this.chunks[0].readUInt32LE();
    if (this.size < end) return undefined;
    const bytes = this.chunks.length > 1 ? Buffer.concat(this.chunks) : this.chunks[0];
    this.size -= end;
    this.chunks = this.size ? [bytes.subarray(end)] : [];
    return new Cursor({ file: 'The ptrace helper', name: 'a message', bytes: bytes.subarray(4, end) });
  }
}
