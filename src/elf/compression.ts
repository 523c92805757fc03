import { inflateSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import { messageOf } from '../support/errors';
import { Cursor, type Section } from './cursor';

const ZLIB = 1;
const ZSTD = 2;
const LARGEST_SECTION = 2 ** 32 - 1;

/** Unpacks a section flagged `SHF_COMPRESSED`. */
export function decompress(section: Section): Section {
  const header = new Cursor(section);
  const method = header.u32();
  header.skip(4);
  const size = header.u64();
  header.skip(8);
  return unpack(header, method, size);
}

/** Unpacks a `.zdebug_*` section, the form that came before `SHF_COMPRESSED`. */
export function decompressLegacy(section: Section): Section {
  const header = new Cursor(section, 'ZLIB'.length);
  return unpack(header, ZLIB, Number(header.take(8).readBigUInt64BE()));
}

function unpack(cursor: Cursor, method: number, size: number): Section {
  if (method !== ZLIB && method !== ZSTD) cursor.fail(`compression method ${method} is unknown`, 0);
  if (size > LARGEST_SECTION) cursor.fail('it claims to unpack to more than 4 GiB', 0);
  const packed = cursor.bytes.subarray(cursor.position);
  let bytes: Buffer;
  try {
    // One chunk of the full size spares zlib a copy of everything at the end.
    const options = { chunkSize: Math.max(size + 1, 64), maxOutputLength: size + 1 };
    bytes = method === ZLIB ? inflateSync(packed, options) : unpackZstd(packed, size);
  } catch (error) {
    return cursor.fail(`it cannot be unpacked (${messageOf(error)})`);
  }
  if (bytes.length !== size) cursor.fail('it does not unpack to the size that it claims');
  return { ...cursor.section, bytes };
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
