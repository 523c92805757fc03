// The engine's half of helper/protocol.h, which describes each message.
import { Cursor } from '../elf/cursor';
import type { Address } from '../support/address';

export const PROTOCOL_VERSION = 1;

export const enum Request {
  launch = 1,
  readMemory,
  writeMemory,
  getRegisters,
  setRegisters,
  insertTrap,
  removeTrap,
  resume,
  interrupt,
  discardSignal,
  passSignals,
  readProc,
  systemCall,
  kill,
  call,
}

export const enum Message {
  done = 0,
  failed = 1,
  hello = 0x80,
  output,
  threadStarted,
  threadExited,
  stopped,
  exited,
}

export const enum StreamMode {
  capture,
  inherit,
  file,
}

/** Why one thread stopped. */
export type ThreadNews = { readonly threadId: number } & (
  | { readonly kind: 'trap' | 'step'; readonly pc: Address }
  | { readonly kind: 'signal'; readonly signal: number; readonly code: number; readonly address: Address }
  | { readonly kind: 'step-blocked' | 'exec' }
);

export function readNews(message: Cursor): ThreadNews[] {
  const news: ThreadNews[] = [];
  while (!message.done) {
    const [threadId, number, signal, code, address] = [
      message.u32(),
      message.u8(),
      message.u32(),
      message.s32(),
      message.big64(),
    ];
    const kind =
      ([undefined, 'trap', 'step', 'signal', 'step-blocked', 'exec'] as const)[number] ?? message.fail('unknown news');
    if (kind === 'trap' || kind === 'step') news.push({ threadId, kind, pc: address });
    else news.push(kind === 'signal' ? { threadId, kind, signal, code, address } : { threadId, kind });
  }
  return news;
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

  add(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.size += chunk.length;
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
