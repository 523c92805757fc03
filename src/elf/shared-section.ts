// Sections as they are handed to a worker thread: in memory that both threads share, or as a place in an open file.
import { readSync } from 'node:fs';
import { fail } from '../support/errors';
import type { Section } from './cursor';
import { SparseSection } from './sparse-section';

/** A count of bytes that one thread raises and another reads. It is shared memory of one word. */
export type Counter = Int32Array;

export const newCounter = (): Counter => new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

export const countOf = (counter: Counter): number => Atomics.load(counter, 0) >>> 0;

export function setCount(counter: Counter, count: number): void {
  Atomics.store(counter, 0, count);
  Atomics.notify(counter, 0);
}

/** A section in shared memory, which may still be being unpacked. */
export interface SectionInMemory {
  readonly file: string;
  readonly name: string;
  readonly memory: SharedArrayBuffer;
  /** How much of it is there. */
  readonly filled: Counter;
}

/** A section that is stored as it is. The descriptor stays the main thread's, which stops the worker before closing it. */
export interface SectionInFile {
  readonly file: string;
  readonly name: string;
  readonly descriptor: number;
  readonly offset: number;
  readonly size: number;
}

export type SharedSection = SectionInMemory | SectionInFile;

/** A worker's view of a shared section. Its `load` blocks until those bytes are there. */
export function openShared(shared: SharedSection): Section {
  const { file, name } = shared;
  if ('descriptor' in shared) {
    return new SparseSection(file, name, shared.size, (room, start) => {
      for (let done = 0, count; done < room.length; done += count) {
        const length = Math.min(room.length - done, 2 ** 30);
        count = readSync(shared.descriptor, room, done, length, shared.offset + start + done);
        if (count === 0) fail(`${file} was cut short while it was open.`);
      }
    });
  }
  const { memory, filled } = shared;
  const load = (_: number, end: number): void => {
    for (let count; (count = countOf(filled)) < Math.min(end, memory.byteLength);) Atomics.wait(filled, 0, count | 0);
  };
  return { file, name, bytes: Buffer.from(memory), load };
}

/** As `openShared`, but it blocks until the whole section is there. */
export function readShared(shared: SharedSection): Section {
  const section = openShared(shared);
  section.load?.(0, section.bytes.length);
  return { file: section.file, name: section.name, bytes: section.bytes };
}
