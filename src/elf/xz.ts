// Unpacking xz, with the WebAssembly of the package xz-decompress. The package's own interface is a stream, and symbols
// are read synchronously.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { once } from '../support/collections';
import { FormatError } from '../support/errors';
import type { Section } from './cursor';

interface Decoder {
  readonly memory: WebAssembly.Memory;
  create_context(): number;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): Status;
}

const enum Status {
  going,
  ended,
}

/** The 32-bit words of a context. */
const enum Word {
  bufferSize,
  input,
  inputUsed,
  inputLength,
  output,
  outputLength,
}

const LARGEST_RESULT = 256 << 20;

const compiled = once(() => new WebAssembly.Module(readFileSync(join(__dirname, 'xz.wasm'))));

export function unpackXz(section: Section): Buffer {
  try {
    return unpack(section);
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError)) throw error;
    throw new FormatError(section, 0, 'it cannot be unpacked');
  }
}

function unpack(section: Section): Buffer {
  const decoder = new WebAssembly.Instance(compiled()).exports as unknown as Decoder;
  const context = decoder.create_context();
  // Each call may grow the memory, which ends the life of any view of it.
  const words = (): Uint32Array => new Uint32Array(decoder.memory.buffer, context);
  const pieces: Buffer[] = [];
  for (let at = 0, size = 0, status = Status.going; status !== Status.ended;) {
    if (words()[Word.inputUsed] === words()[Word.inputLength]) {
      const input = section.bytes.subarray(at, at + words()[Word.bufferSize]);
      new Uint8Array(decoder.memory.buffer).set(input, words()[Word.input]);
      decoder.supply_input(context, input.length);
      at += input.length;
    }
    // It also reports input that has run out, once two calls in a row have got nowhere.
    status = decoder.get_next_output(context);
    if (status > Status.ended) throw new FormatError(section, at, 'it is not valid xz');
    const output = new Uint8Array(decoder.memory.buffer, words()[Word.output], words()[Word.outputLength]);
    size += output.length;
    if (size > LARGEST_RESULT) throw new FormatError(section, at, 'it unpacks to more than 256 MiB');
    pieces.push(Buffer.from(output));
    words()[Word.outputLength] = 0;
  }
  return Buffer.concat(pieces);
}
