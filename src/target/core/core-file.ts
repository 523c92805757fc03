// Opening a core file, which may be compressed, as systemd-coredump keeps them.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, createReadStream, ftruncateSync, mkdirSync, openSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { Decompress } from 'fzstd';
import { type ByteSource, openFile } from '../../elf/byte-source';
import { ElfFile } from '../../elf/elf-file';
import { xzPieces } from '../../elf/xz';
import { cachePath, unlessRefused } from '../../support/cache';
import { fail, ignore, messageOf } from '../../support/errors';

interface Compression {
  readonly name: string;
  /** The first bytes of such a file, in hexadecimal. */
  readonly magic: string;
  pieces(path: string, file: ByteSource): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

const COMPRESSIONS: readonly Compression[] = [
  { name: 'zstd', magic: '28b52ffd', pieces: (_, file) => zstdPieces(file) },
  { name: 'xz', magic: 'fd377a585a00', pieces: (_, file) => xzPieces(file) },
  { name: 'lz4', magic: '04224d18', pieces: (path) => outputOf('lz4', ['-dc', '--', path]) },
  { name: 'gzip', magic: '1f8b', pieces: (path) => pipeline(createReadStream(path), createGunzip(), traceFailure) },
];

/** How much is decompressed at once. zstd may expand it 32,768 times, and all of that is held in memory. */
const ZSTD_INPUT_SIZE = 4096;
const PIECE_SIZE = 64 << 10;
const ZEROS = Buffer.alloc(PIECE_SIZE);

/** A compressed core is unpacked into a file that has no name, and so is gone once it is closed. */
export async function openCoreFile(path: string, cancelled?: AbortSignal): Promise<ElfFile> {
  const file = openFile(path);
  const head = file.read(0, Math.min(file.size, 6)).toString('hex');
  const compression = COMPRESSIONS.find(({ magic }) => head.startsWith(magic));
  if (head.startsWith('7f454c46')) return new ElfFile(path, file);
  try {
    if (!compression) fail(`${path} is not a core file.`);
    const unpacked = await unpack(path, file, compression, cancelled);
    return new ElfFile(path, { ...unpacked, status: file.status });
  } finally {
    file.close();
  }
}

async function unpack(
  path: string,
  file: ByteSource,
  method: Compression,
  cancelled?: AbortSignal,
): Promise<ByteSource> {
  const descriptor = openNameless();
  let size = 0;
  // Most of a core is often zeros, which need no room on the disk.
  const write = (bytes: Uint8Array): void => {
    for (let at = 0; at < bytes.length;) {
      const piece = bytes.subarray(at, at + PIECE_SIZE);
      at += ZEROS.subarray(0, piece.length).equals(piece)
        ? piece.length
        : writeSync(descriptor, piece, 0, piece.length, size + at);
    }
    size += bytes.length;
  };
  try {
    for await (const piece of method.pieces(path, file)) {
      write(piece);
      await yieldToEvents(undefined, { signal: cancelled });
    }
    ftruncateSync(descriptor, size);
    return openFile(`/proc/self/fd/${descriptor}`);
  } catch (error) {
    cancelled?.throwIfAborted();
    return fail(
      `${path} is compressed with ${method.name}, and could not be unpacked (${messageOf(error)}); unpack it with \`${method.name} -d\` or \`coredumpctl dump\`.`,
    );
  } finally {
    closeSync(descriptor);
  }
}

/** The cache comes first, because the folder for temporary files is often in memory. */
function openNameless(): number {
  for (const path of [cachePath('cores', randomUUID()), join(tmpdir(), `scopewalk-core-${randomUUID()}`)]) {
    const descriptor = unlessRefused(() => {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      return openSync(path, 'wx', 0o600);
    });
    if (descriptor === undefined) continue;
    unlinkSync(path);
    return descriptor;
  }
  return fail('A compressed core needs a folder to be unpacked in, and neither the cache nor TMPDIR can be written.');
}

/** `pipeline` demands a callback. Whoever reads the stream gets the same error. */
function traceFailure(error: Error | null): void {
  if (error) ignore(error);
}

function* zstdPieces(file: ByteSource): Generator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const decoder = new Decompress((piece) => pieces.push(piece));
  for (let at = 0; at < file.size; at += ZSTD_INPUT_SIZE) {
    decoder.push(file.read(at, Math.min(ZSTD_INPUT_SIZE, file.size - at)), at + ZSTD_INPUT_SIZE >= file.size);
    yield* pieces.splice(0);
  }
}

async function* outputOf(command: string, args: string[]): AsyncGenerator<Buffer> {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  await once(child, 'spawn').catch(() => fail(`the command ${command} is not installed`));
  const ended = once(child, 'close');
  yield* child.stdout as AsyncIterable<Buffer>;
  const [status] = (await ended) as [number | null];
  if (status !== 0) fail('it is damaged');
}
