// Decodes the helper's `output` messages.
import { StringDecoder } from 'node:string_decoder';
import type { Cursor } from '../../elf/cursor';
import { rest } from './protocol';

type Stream = 'stdout' | 'stderr';

/** Turns what the program writes into text. A character may be split between two messages. */
export class ProgramOutput {
  private readonly decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };

  constructor(private readonly listener: (stream: Stream, text: string) => void) {}

  take(message: Cursor): void {
    const stream = message.u8() === 1 ? 'stdout' : 'stderr';
    this.emit(stream, this.decoders[stream].write(rest(message)));
  }

  end(): void {
    for (const stream of ['stdout', 'stderr'] as const) this.emit(stream, this.decoders[stream].end());
  }

  private emit(stream: Stream, text: string): void {
    if (text) this.listener(stream, text);
  }
}
