// Compressed sections: those flagged `SHF_COMPRESSED`, and the `.zdebug_*` sections that came before that flag.
import { finished } from 'node:stream/promises';
import { createInflate, inflateSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import { FormatError, messageOf } from '../support/errors';
import { Cursor, type Section } from './cursor';

export const LONGEST_HEADER = 24;
const METHODS: Record<number, Packing['method'] | undefined> = { 1: 'zlib', 2: 'zstd' };
/** What each format makes of one byte at the very best. */
const BEST_RATIO = { zlib: 1032, zstd: 32768 };
const LARGEST_SECTION = 2 ** 32 - 2;
const SMALLEST_CHUNK = 64;

export interface Packing {
  readonly method: 'zlib' | 'zstd';
  /** Where the packed bytes start in the section. */
  readonly start: number;
  /** Once unpacked. */
  readonly size: number;
}

/** `head` is the start of a section of `storedSize` bytes. */
export function readPacking(head: Section, storedSize: number, isLegacy: boolean): Packing {
  const cursor: Cursor = new Cursor(head, isLegacy ? 'ZLIB'.length : 0);
  const code = isLegacy ? 1 : cursor.u32();
  const size = isLegacy ? Number(cursor.take(8).readBigUInt64BE()) : Number(cursor.take(20).readBigUInt64LE(4));
  const method = METHODS[code] ?? cursor.fail(`compression method ${code} is unknown`, 0);
  if (size > LARGEST_SECTION) cursor.fail('it claims to unpack to more than 4 GiB', 0);
  if (size > storedSize * BEST_RATIO[method]) cursor.fail('it claims to unpack to more than its bytes can hold', 0);
  return { method, start: cursor.position, size };
}

export function unpack(stored: Section, { method, start, size }: Packing): Buffer {
  const packed = stored.bytes.subarray(start);
  let bytes: Buffer;
  try {
    const options = { chunkSize: chunkSizeFor(size), maxOutputLength: size + 1 };
    bytes = method === 'zlib' ? inflateSync(packed, options) : unpackZstd(packed, size);
  } catch (error) {
    throw new FormatError(stored, start, `it cannot be unpacked (${messageOf(error)})`);
  }
  if (bytes.length !== size) throw new FormatError(stored, start, 'it does not unpack to the size that it claims');
  return bytes;
}

/**
 * Inflates on another thread, and tells `onGrowth` how much of the result is there. Gives undefined for damaged data,
 * whose fault `unpack` can name.
 */
export async function inflateInBackground(
  pieces: Iterable<Buffer>,
  size: number,
  onGrowth?: (bytes: Buffer, length: number) => void,
): Promise<Buffer | undefined> {
  const stream = createInflate({ chunkSize: chunkSizeFor(size) });
  const isSound = finished(stream).then(
    () => true,
    () => false,
  );
  let bytes: Buffer | undefined;
  let length = 0;
  stream.on('data', (chunk: Buffer) => {
    if (length + chunk.length > size) return void stream.destroy();
    // Node hands out consecutive views of its one chunk, which so becomes the result. It does not promise to.
    const isInPlace = chunk.byteOffset === length && chunk.buffer.byteLength === chunkSizeFor(size);
    bytes ??= isInPlace ? Buffer.from(chunk.buffer, 0, size) : Buffer.allocUnsafeSlow(size);
    if (!isInPlace || chunk.buffer !== bytes.buffer) chunk.copy(bytes, length);
    length += chunk.length;
    onGrowth?.(bytes, length);
  });
  try {
    // One piece always waits its turn, so the other thread is not idle while this one reads.
    let previous: Promise<unknown> | undefined;
    for (const piece of pieces) {
      const written = new Promise((resolve) => stream.write(piece, resolve));
      await Promise.race([previous, isSound]);
      if (stream.destroyed) break;
      previous = written;
    }
    stream.end();
    return (await isSound) && length === size ? bytes : undefined;
  } finally {
    stream.destroy();
  }
}

/** One chunk of the full size spares zlib a copy of everything at the end. */
function chunkSizeFor(size: number): number {
  return Math.max(size + 1, SMALLEST_CHUNK);
}

function unpackZstd(packed: Buffer, size: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(size);
  let length = 0;
  new Decompress((chunk) => {
    bytes.set(chunk, length);
    length += chunk.length;
  }).push(packed, true);
  return bytes.subarray(0, length);
}
