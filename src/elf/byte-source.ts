import { closeSync, constants, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { DebuggerError, fileError } from '../support/errors';

/** Where an ELF image's bytes come from. They are read on demand, never all at once. */
export interface ByteSource {
  readonly size: number;
  /** The status of a file on this machine. It tells the file from any other, and from itself before a rebuild. */
  readonly status?: Stats;
  /** For a file on this machine, what a worker thread can read it through until it is closed. */
  readonly descriptor?: number;
  /** Reads a range, which must lie within `size`. If `room` is given, the source may fill and return that. */
  read(offset: number, length: number, room?: Buffer): Buffer;
  close(): void;
}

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
  return {
    size: status.size,
    status,
    descriptor,
    read(offset, length, room) {
      if (descriptor === undefined) throw new DebuggerError(`${path} is no longer open.`);
      const bytes = room ?? Buffer.allocUnsafeSlow(length);
      for (let done = 0, count; done < length; done += count) {
        count = readSync(descriptor, bytes, done, Math.min(length - done, 2 ** 30), offset + done);
        if (count === 0) throw new DebuggerError(`${path} was cut short while it was open.`);
      }
      return bytes;
    },
    close() {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
    },
  };
}

export function fromBuffer(bytes: Buffer): ByteSource {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length), close() {} };
}
