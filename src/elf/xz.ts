// Unpacking xz, with the WebAssembly of the package xz-decompress. The package's own interface is a stream, and symbols
// are read synchronously.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { once } from '../support/collections';
import { DebuggerError, fail, FormatError } from '../support/errors';
import { type ByteSource, fromBuffer } from './byte-source';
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
  const pieces: Buffer[] = [];
  let size = 0;
  try {
    for (const piece of xzPieces(fromBuffer(section.bytes))) {
      if ((size += piece.length) > LARGEST_RESULT) fail('it unpacks to more than 256 MiB');
      pieces.push(piece);
    }
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof DebuggerError)) throw error;
    throw new FormatError(section, 0, error instanceof DebuggerError ? error.message : 'it cannot be unpacked');
  }
  return Buffer.concat(pieces);
}

/** The unpacked bytes, a piece at a time. */
export function* xzPieces(source: ByteSource): Generator<Buffer> {
  const decoder = new WebAssembly.Instance(compiled()).exports as unknown as Decoder;
  const context = decoder.create_context();
  // Each call may grow the decoder's memory, which invalidates every view of it. So we make a new view each time.
  const words = (): Uint32Array => new Uint32Array(decoder.memory.buffer, context);
  for (let at = 0, status = Status.going; status !== Status.ended;) {
    if (words()[Word.inputUsed] === words()[Word.inputLength]) {
      const input = source.read(at, Math.min(words()[Word.bufferSize], source.size - at));
      new Uint8Array(decoder.memory.buffer).set(input, words()[Word.input]);
      decoder.supply_input(context, input.length);
      at += input.length;
    }
    // The decoder also fails for input that ends too early, once two calls in a row have made no progress.
    status = decoder.get_next_output(context);
    if (status > Status.ended) fail('it is not valid xz');
    const output = new Uint8Array(decoder.memory.buffer, words()[Word.output], words()[Word.outputLength]);
    yield Buffer.from(output);
    words()[Word.outputLength] = 0;
  }
}
