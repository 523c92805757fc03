// Compressed sections: those flagged `SHF_COMPRESSED`, and the `.zdebug_*` sections that came before that flag.
import { finished } from 'node:stream/promises';
import { createInflate, inflateSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import { FormatError, ignore, messageOf } from '../support/errors';
import { Cursor, type Section } from './cursor';
import { type SectionInMemory, setCount } from './shared-section';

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
    bytes =
      method === 'zlib' ? inflateSync(compressed, options) : decompressZstd(compressed, Buffer.allocUnsafeSlow(size));
  } catch (error) {
    throw new FormatError(stored, start, `it cannot be unpacked (${messageOf(error)})`);
  }
  if (bytes.length !== size) throw new FormatError(stored, start, 'it does not unpack to the size that it claims');
  return bytes;
}

/**
 * Inflates into `section` on one of Node's own threads, and raises its count as the bytes arrive. Resolves to false for
 * damaged data, for which `decompress` can give the reason. A piece may be overwritten once two more have been taken.
 */
export async function inflateInBackground(pieces: Iterable<Buffer>, section: SectionInMemory): Promise<boolean> {
  const bytes = Buffer.from(section.memory);
  const stream = createInflate();
  // Node has no option for where the output goes, but it takes these fields. If it ever does not, we copy each chunk.
  if ('_outBuffer' in stream && '_chunkSize' in stream)
    Object.assign(stream, { _outBuffer: bytes, _chunkSize: bytes.length });
  const isSound = finished(stream).then(() => true, ignore);
  let length = 0;
  stream.on('data', (chunk: Buffer) => {
    if ((length += chunk.length) > bytes.length) return void stream.destroy();
    if (chunk.buffer !== bytes.buffer) chunk.copy(bytes, length - chunk.length);
    setCount(section.filled, length);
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
    return (await isSound) === true && length === bytes.length;
  } finally {
    stream.destroy();
  }
}

/** One chunk of the full size spares zlib a copy of everything at the end. */
function chunkSizeFor(size: number): number {
  return Math.max(size + 1, SMALLEST_CHUNK);
}

/** Fills `room`, and returns the part of it that was used. `onGrowth` hears how many bytes are there so far. */
export function decompressZstd(compressed: Buffer, room: Buffer, onGrowth?: (length: number) => void): Buffer {
  let length = 0;
  new Decompress((chunk) => {
    room.set(chunk, length);
    length += chunk.length;
    onGrowth?.(length);
  }).push(compressed, true);
  return room.subarray(0, length);
}
