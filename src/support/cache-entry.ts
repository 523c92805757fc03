// A file in the cache with a checksum for each block, so that a part of it can be read and verified without the rest.
// It holds the data, then the checksums, then the size of the data.
import { closeSync, constants, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { crc32 } from 'node:zlib';
import { cachePath, Draft, succeeds, touch, unlessRefused } from './cache';

export const BLOCK_SIZE = 1 << 12;
const FOLDER = 'symbols';
const MOST_BYTES = 2 ** 31;
const CHECKSUM_SIZE = 4;
const TRAILER_SIZE = 4;
/** Writing starts after a second in which the engine was mostly idle, and goes in steps so that requests get in. */
const QUIET_MS = 1000;
const QUIET_LOAD = 0.2;
const BYTES_PER_TURN = 1024 * BLOCK_SIZE;

const blocksIn = (size: number): number => Math.ceil(size / BLOCK_SIZE);

/** The checksum also covers the entry's name and the block's offset, so a sound block in the wrong place fails it. */
function checksumOf(seed: number, place: number, bytes: Buffer, start: number): number {
  const block = new Uint8Array(bytes.buffer, bytes.byteOffset + start, Math.min(BLOCK_SIZE, bytes.length - start));
  return crc32(block, (seed + place) >>> 0);
}

const seedOf = (path: string): number => crc32(basename(path));

/** An entry that is open for reading. */
export class CacheEntry {
  private constructor(
    private readonly seed: number,
    private descriptor: number | undefined,
    readonly size: number,
    private readonly checksums: Buffer,
  ) {}

  /** Returns undefined if the entry is missing, is malformed, or belongs to another user. */
  static open(key: string): CacheEntry | undefined {
    const path = cachePath(FOLDER, key);
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const descriptor = unlessRefused(() => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));
    if (descriptor === undefined) return undefined;
    const status = fstatSync(descriptor);
    const trailer = Buffer.alloc(TRAILER_SIZE);
    const isOurs = status.isFile() && status.uid === process.geteuid?.() && status.size > TRAILER_SIZE;
    const size = isOurs && fill(descriptor, trailer, status.size - TRAILER_SIZE) ? trailer.readUInt32LE() : 0;
    const checksums = Buffer.alloc(blocksIn(size) * CHECKSUM_SIZE);
    if (size === 0 || size + checksums.length + TRAILER_SIZE !== status.size || !fill(descriptor, checksums, size))
      return void closeSync(descriptor);
    touch(path);
    return new CacheEntry(seedOf(path), descriptor, size, checksums);
  }

  /** All of an entry, unless it is missing or damaged. */
  static read(key: string): Buffer | undefined {
    const entry = CacheEntry.open(key);
    if (!entry) return undefined;
    const bytes = Buffer.allocUnsafeSlow(entry.size);
    const isSound = entry.readInto(bytes, 0);
    entry.close();
    return isSound ? bytes : undefined;
  }

  /** Fills `room` with the run of whole blocks from `start` on. False if they are damaged. */
  readInto(room: Buffer, start: number): boolean {
    if (this.descriptor === undefined || !fill(this.descriptor, room, start)) return false;
    for (let at = 0; at < room.length; at += BLOCK_SIZE) {
      const stated = this.checksums.readUInt32LE(((start + at) / BLOCK_SIZE) * CHECKSUM_SIZE);
      if (checksumOf(this.seed, start + at, room, at) !== stated) return false;
    }
    return true;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

function fill(descriptor: number, bytes: Buffer, position: number): boolean {
  return unlessRefused(() => readSync(descriptor, bytes, 0, bytes.length, position)) === bytes.length;
}

/** The file that an entry is made from. We keep it in memory until the entry has been written. */
interface Origin {
  readonly isOpen: boolean;
}

/** The entries that are being written, oldest first, each with the steps that are left. */
const unwritten = new Map<string, { steps: Iterator<void>; origin?: Origin }>();

/** Writes an entry in idle moments, and at the latest when the process exits. Only then is `contents` called. */
export function storeSoon(key: string, contents: () => Buffer, origin?: Origin): void {
  const path = cachePath(FOLDER, key);
  if (unwritten.has(path)) return;
  if (unwritten.size === 0) {
    process.on('exit', writeAll);
    awaitQuiet();
  }
  // A process that is never idle would otherwise hold on to every file that it has closed.
  for (const [other, entry] of unwritten) if (entry.origin?.isOpen === false) finish(other);
  unwritten.set(path, { steps: writing(path, contents), origin });
}

/** Writes an entry at once, for a caller that runs when the process is already exiting. */
export function storeNow(key: string, bytes: Buffer): void {
  storeSoon(key, () => bytes);
  writeAll();
}

function awaitQuiet(): void {
  const before = performance.eventLoopUtilization();
  const isQuiet = (): boolean => performance.eventLoopUtilization(before).utilization < QUIET_LOAD;
  setTimeout(() => (isQuiet() ? writeSome() : awaitQuiet()), QUIET_MS).unref();
}

function writeSome(): void {
  const [oldest] = unwritten.keys();
  writeStep(oldest);
  if (unwritten.size > 0) setTimeout(writeSome).unref();
  else process.off('exit', writeAll);
}

function writeAll(): void {
  for (const path of unwritten.keys()) finish(path);
}

function finish(path: string): void {
  while (unwritten.has(path)) writeStep(path);
}

function writeStep(path: string): void {
  if (unwritten.get(path)?.steps.next().done) unwritten.delete(path);
}

function* writing(path: string, contents: () => Buffer): Generator<void> {
  const draft = Draft.begin(path);
  const bytes = draft && contents();
  if (!draft || !bytes?.length || bytes.length > MOST_BYTES / 2) return;
  const append = (part: Buffer): boolean =>
    succeeds(() => writeFileSync(draft.temporary, part, { flag: 'a', mode: 0o600 }));
  const seed = seedOf(draft.path);
  const tail = Buffer.alloc(blocksIn(bytes.length) * CHECKSUM_SIZE + TRAILER_SIZE);
  for (let at = 0; at < bytes.length; at += BLOCK_SIZE) {
    tail.writeUInt32LE(checksumOf(seed, at, bytes, at), (at / BLOCK_SIZE) * CHECKSUM_SIZE);
    if (at % BYTES_PER_TURN !== 0) continue;
    if (!append(bytes.subarray(at, at + BYTES_PER_TURN))) return draft.discard();
    yield;
  }
  tail.writeUInt32LE(bytes.length, tail.length - TRAILER_SIZE);
  if (append(tail)) draft.publish(MOST_BYTES);
  else draft.discard();
}
