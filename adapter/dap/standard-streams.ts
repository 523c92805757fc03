// DAP's framing on standard input and output. It replaces the library's for speed: an editor sends five small requests
// for each step, and going through Node's streams would double their cost.
import { fstatSync, writeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';

export interface StreamListener {
  received(json: string): void;
  /** Says that all the messages which arrived together have been handed over. */
  caughtUp(): void;
  closed(): void;
}

const [INPUT, OUTPUT] = [0, 1];
const LARGEST_BATCH = 1 << 16;
/** Its `then` queues a microtask for much less than `queueMicrotask`, which makes an AsyncResource each time. */
const NOW = Promise.resolve();
const PAUSE = new Int32Array(new SharedArrayBuffer(4));

export class StandardStreams {
  private unread: Buffer = Buffer.alloc(0);
  private unsent = '';

  constructor(private readonly listener: StreamListener) {
    const buffer = Buffer.allocUnsafeSlow(1 << 16);
    const callback = (count: number): boolean => {
      this.receive(buffer.subarray(0, count));
      return true;
    };
    const onread = { buffer, callback };
    const status = fstatSync(INPUT);
    const input =
      status.isFIFO() || status.isSocket()
        ? new Socket({ fd: INPUT, writable: false, onread } as SocketConstructorOpts)
        : process.stdin.on('data', (chunk: Buffer) => this.receive(chunk));
    input
      .resume()
      .on('end', () => listener.closed())
      .on('error', () => listener.closed());
  }

  /** The messages of one turn of the event loop go out in one write. */
  send(json: string): void {
    if (!this.unsent) void NOW.then(() => this.flush());
    this.unsent += `Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`;
    if (this.unsent.length > LARGEST_BATCH) this.flush();
  }

  flush(): void {
    const bytes = Buffer.from(this.unsent);
    this.unsent = '';
    for (let done = 0; done < bytes.length;) {
      try {
        done += writeSync(OUTPUT, bytes, done);
      } catch (error) {
        if (!/^(EAGAIN|EINTR)$/.test((error as NodeJS.ErrnoException).code ?? '')) return this.listener.closed();
        // The pipe is full, so give the client a millisecond to read from it.
        Atomics.wait(PAUSE, 0, 0, 1);
      }
    }
  }

  private receive(chunk: Buffer): void {
    const bytes = this.unread.length ? Buffer.concat([this.unread, chunk]) : chunk;
    let start = 0;
    while (start < bytes.length) {
      const gap = bytes.indexOf('\r\n\r\n', start, 'latin1');
      const end = gap + 4 + Number(/content-length: *(\d+)/i.exec(bytes.toString('latin1', start, gap))?.[1] ?? 0);
      if (gap < 0 || end > bytes.length) break;
      this.listener.received(bytes.toString('utf8', gap + 4, end));
      start = end;
    }
    // The socket reuses the chunk's memory, so what is left over must be copied.
    if (start < bytes.length || this.unread.length) this.unread = Buffer.from(bytes.subarray(start));
    this.listener.caughtUp();
  }
}
