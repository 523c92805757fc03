import { closeSync, constants, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { attempt, DebuggerError, fileError } from '../support/errors';

/** Where an ELF image's bytes come from. They are read on demand, never all at once. */
export interface ByteSource {
  readonly size: number;
  /** The status of a file on this machine. It tells the file from any other, and from itself before a rebuild. */
  readonly status?: Stats;
  /** For a file on this machine, what a worker thread can read it through until it is closed. */
  readonly descriptor?: number;
  /** Reads a range, which must lie within `size`. If `room` is given, the source may fill and return that. */
  read(offset: number, length: number, room?: Buffer): Buffer;
  /** From now on, someone may write over the file. A read then gives the bytes that it had before, or throws. */
  preserve?(): void;
  close(): void;
}

/** `preserve` keeps a file of up to this size in memory. */
const LARGEST_PRESERVED = 4 << 20;

/** Holds the file open, so that a rebuild which replaces it does not change what we read. */
export function openFile(path: string): ByteSource {
  let descriptor: number | undefined;
  try {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    throw fileError(path, error);
  }
  const status = fstatSync(descriptor);
  if (!status.isFile()) {
    closeSync(descriptor);
    throw new DebuggerError(`${path} is ${status.isDirectory() ? 'a folder' : 'a device or a pipe'}, not a program.`);
  }
  const isOverwritten = (open: number): boolean => fstatSync(open).mtimeMs !== status.mtimeMs;
  let kept: Buffer | 'while-unchanged' | undefined;
  return {
    size: status.size,
    status,
    descriptor,
    read(offset, length, room) {
      if (descriptor === undefined) throw new DebuggerError(`${path} is no longer open.`);
      if (kept === 'while-unchanged' && isOverwritten(descriptor))
        throw new DebuggerError(`${path} has been overwritten since it was loaded.`);
      const bytes = room ?? Buffer.allocUnsafeSlow(length);
      if (kept instanceof Buffer && kept.copy(bytes, 0, offset, offset + length) === length) return bytes;
      for (let done = 0, count; done < length; done += count) {
        count = readSync(descriptor, bytes, done, Math.min(length - done, 2 ** 30), offset + done);
        if (count === 0) throw new DebuggerError(`${path} was cut short while it was open.`);
      }
      return bytes;
    },
    preserve() {
      kept ??= 'while-unchanged';
      if (status.size <= LARGEST_PRESERVED) kept = attempt(() => this.read(0, status.size)) ?? kept;
    },
    close() {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = kept = undefined;
    },
  };
}

export function fromBuffer(bytes: Buffer): ByteSource {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length), close() {} };
}
