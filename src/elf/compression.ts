// Compressed sections: those flagged `SHF_COMPRESSED`, and the `.zdebug_*` sections that came before that flag.
import { finished } from 'node:stream/promises';
import { createInflate, inflateSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import { FormatError, ignore, messageOf } from '../support/errors';
import { Cursor, type Section } from './cursor';

export const LONGEST_HEADER = 24;
const METHODS: Record<number, Compression['method'] | undefined> = { 1: 'zlib', 2: 'zstd' };
/** The most bytes that each format can make of one. A header that claims more is damaged. */
const BEST_RATIO = { zlib: 1032, zstd: 32768 };
const LARGEST_SECTION = 2 ** 32 - 2;
const SMALLEST_CHUNK = 64;

export interface Compression {
  readonly method: 'zlib' | 'zstd';
  /** Where the compressed bytes start in the section. */
  readonly start: number;
  /** The size after decompression. */
  readonly size: number;
}

/**
 * Reads the header from `head`, the start of a section of `storedSize` bytes. A legacy section is a `.zdebug_*` one.
 */
export function readCompression(head: Section, storedSize: number, isLegacy: boolean): Compression {
  const cursor: Cursor = new Cursor(head, isLegacy ? 'ZLIB'.length : 0);
  const code = isLegacy ? 1 : cursor.u32();
  const size = isLegacy ? Number(cursor.take(8).readBigUInt64BE()) : Number(cursor.take(20).readBigUInt64LE(4));
  const method = METHODS[code] ?? cursor.fail(`compression method ${code} is unknown`, 0);
  if (size > LARGEST_SECTION) cursor.fail('it claims to unpack to more than 4 GiB', 0);
  if (size > storedSize * BEST_RATIO[method]) cursor.fail('it claims to unpack to more than its bytes can hold', 0);
  return { method, start: cursor.position, size };
}

export function decompress(stored: Section, { method, start, size }: Compression): Buffer {
  const compressed = stored.bytes.subarray(start);
  let bytes: Buffer;
  try {
    const options = { chunkSize: chunkSizeFor(size), maxOutputLength: size + 1 };
    bytes = method === 'zlib' ? inflateSync(compressed, options) : decompressZstd(compressed, size);
  } catch (error) {
    throw new FormatError(stored, start, `it cannot be unpacked (${messageOf(error)})`);
  }
  if (bytes.length !== size) throw new FormatError(stored, start, 'it does not unpack to the size that it claims');
  return bytes;
}

/**
 * Inflates on another thread, and tells `onGrowth` how much of the result is there. Resolves to undefined for damaged
 * data, for which `decompress` can give the reason.
 */
export async function inflateInBackground(
  pieces: Iterable<Buffer>,
  size: number,
  onGrowth?: (bytes: Buffer, length: number) => void,
): Promise<Buffer | undefined> {
  const stream = createInflate({ chunkSize: chunkSizeFor(size) });
  const isSound = finished(stream).then(() => true, ignore);
  let bytes: Buffer | undefined;
  let length = 0;
  stream.on('data', (chunk: Buffer) => {
    if (length + chunk.length > size) return void stream.destroy();
    // Node hands out consecutive views of its one chunk, so we use that as the result. If it ever does not, we copy.
    const isInPlace = chunk.byteOffset === length && chunk.buffer.byteLength === chunkSizeFor(size);
    bytes ??= isInPlace ? Buffer.from(chunk.buffer, 0, size) : Buffer.allocUnsafeSlow(size);
    if (!isInPlace || chunk.buffer !== bytes.buffer) chunk.copy(bytes, length);
    length += chunk.length;
    onGrowth?.(bytes, length);
  });
  try {
    // We keep one piece queued ahead, so that the inflater is not idle while this thread reads the next.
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

function decompressZstd(compressed: Buffer, size: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(size);
  let length = 0;
  new Decompress((chunk) => {
    bytes.set(chunk, length);
    length += chunk.length;
  }).push(compressed, true);
  return bytes.subarray(0, length);
}
