// DAP's framing on standard input and output. It replaces the library's for speed: an editor sends five small requests
// for each step, and going through Node's streams would double their cost.
import { fstatSync, writeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';

export interface StreamListener {
  received(json: string): void;
  /** Says that all the messages which arrived together have been handed over. */
  caughtUp(): void;
  /** Says that the messages of this turn of the event loop have gone out. */
  sent(): void;
  closed(): void;
}

const [INPUT, OUTPUT] = [0, 1];
const LARGEST_BATCH = 1 << 16;
/** Its `then` queues a microtask for much less than `queueMicrotask`, which makes an AsyncResource each time. */
const NOW = Promise.resolve();
const PAUSE = new Int32Array(new SharedArrayBuffer(4));

export class StandardStreams {
  private unread = '';
  /** How long `unread` will be when it has the whole of a message that has arrived in part. */
  private awaited = 0;
  private unsent = '';
  private unsentBytes = 0;

  constructor(private readonly listener: StreamListener) {
    const buffer = Buffer.allocUnsafeSlow(1 << 16);
    const callback = (count: number): boolean => {
      this.receive(buffer.toString('latin1', 0, count));
      return true;
    };
    const onread = { buffer, callback };
    const status = fstatSync(INPUT);
    const input =
      status.isFIFO() || status.isSocket()
        ? new Socket({ fd: INPUT, writable: false, onread } as SocketConstructorOpts)
        : process.stdin.on('data', (chunk: Buffer) => this.receive(chunk.toString('latin1')));
    input
      .resume()
      .on('end', () => listener.closed())
      .on('error', () => listener.closed());
  }

  /** The messages of one turn of the event loop go out in one write. */
  send(json: string): void {
    if (!this.unsent) void NOW.then(this.endTurn);
    const length = Buffer.byteLength(json);
    const header = `Content-Length: ${length}\r\n\r\n`;
    this.unsent += header + json;
    this.unsentBytes += header.length + length;
    if (this.unsentBytes > LARGEST_BATCH) this.flush();
  }

  private readonly endTurn = (): void => {
    this.flush();
    this.listener.sent();
  };

  flush(): void {
    const { unsent, unsentBytes } = this;
    this.unsent = '';
    this.unsentBytes = 0;
    // One write nearly always takes everything, and then no Buffer has to be made.
    let bytes: Buffer | undefined;
    for (let done = 0; done < unsentBytes;) {
      try {
        done += done === 0 ? writeSync(OUTPUT, unsent) : writeSync(OUTPUT, (bytes ??= Buffer.from(unsent)), done);
      } catch (error) {
        if (!/^(EAGAIN|EINTR)$/.test((error as NodeJS.ErrnoException).code ?? '')) return this.listener.closed();
        // The pipe is full, so give the client a millisecond to read from it.
        Atomics.wait(PAUSE, 0, 0, 1);
      }
    }
  }

  /** `chunk` has a character for each byte, so that it can be measured and cut as a string. */
  private receive(chunk: string): void {
    let text = (this.unread += chunk);
    if (text.length < this.awaited) return;
    for (let gap; (gap = text.indexOf('\r\n\r\n')) >= 0; this.awaited = 0) {
      this.awaited = gap + 4 + Number(/content-length: *(\d+)/i.exec(text.slice(0, gap))?.[1] ?? 0);
      if (this.awaited > text.length) break;
      const body = text.slice(gap + 4, this.awaited);
      text = this.unread = text.slice(this.awaited);
      this.listener.received(/[\x80-\xff]/.test(body) ? Buffer.from(body, 'latin1').toString() : body);
    }
    this.listener.caughtUp();
  }
}
