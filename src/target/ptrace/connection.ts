// Sends requests to the helper, and sorts what comes back into replies and events.
import { closeSync, constants, mkdtempSync, openSync, readSync, rmdirSync, unlinkSync, writeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import type { Cursor } from '../../elf/cursor';
import { unlessRefused } from '../../support/cache';
import { attempt, DebuggerError, ignore } from '../../support/errors';
import { makePipes, type Transport } from './start/helper-process';
import { encodeRequest, type Field, Message, MessageReader, PROTOCOL_VERSION, type Request } from './protocol';

const START_TIMEOUT_MS = 60_000;
/** The start of the greeting. The shell on another machine may print anything before it. */
const HELLO = Buffer.of(5, 0, 0, 0, Message.hello);

/** The helper's answer that a system call failed. */
export class HelperFailure extends DebuggerError {
  readonly code: string;
  readonly reason: string;

  constructor(
    errno: number,
    readonly step: string,
  ) {
    const [code, reason] = getSystemErrorMap().get(-errno) ?? [`errno ${errno}`, `error ${errno}`];
    super(`A request about the program's ${step} failed: ${reason}.`);
    [this.code, this.reason] = [code, reason];
  }
}

export interface Listener {
  event(kind: Message, message: Cursor): void;
  closed(): void;
}

/**
 * The byte stream to the helper, with synchronous requests and asynchronous events.
 *
 * Its pipe is open twice for reading: blocking, for a request to wait on, and not blocking, for the event loop. Both
 * are read on this thread and feed one reader, so no byte is lost or out of order.
 */
export class Connection {
  listener?: Listener;
  private readonly reader = new MessageReader();
  private readonly scratch = Buffer.allocUnsafeSlow(1 << 16);
  /** Events that arrived while a request waited. The listener gets them once the current work is done. */
  private readonly backlog: [Message, Cursor][] = [];
  /** Requests that wait to go out with the next one that needs an answer. */
  private unsent: Buffer[] = [];
  /** How many of the coming replies nobody waits for. */
  private unwanted = 0;
  private state: 'starting' | 'open' | 'closed' = 'starting';
  private readonly closing = new AbortController();
  private ended: Promise<unknown> = Promise.resolve();
  private readonly socket: Socket;

  private constructor(
    private readonly requests: number,
    private readonly replies: number,
    events: number,
  ) {
    const callback = (count: number): void => {
      this.reader.add(this.scratch, count);
      this.receive();
    };
    const onread = { buffer: this.scratch, callback };
    this.socket = new Socket({ fd: events, writable: false, onread } as SocketConstructorOpts).resume();
    this.socket.on('error', () => this.shut()).on('end', () => this.shut());
  }

  static async open(transport: Transport, cancelled?: AbortSignal): Promise<Connection> {
    const folder = mkdtempSync(join(tmpdir(), 'scopewalk-'));
    const paths = [join(folder, 'requests'), join(folder, 'replies')] as const;
    const holders: number[] = [];
    try {
      makePipes(...paths);
      // Holding both ends of each pipe until the helper has its own keeps every open from waiting.
      holders.push(...paths.map((path) => openSync(path, 'r+')));
      const events = openSync(paths[1], constants.O_RDONLY | constants.O_NONBLOCK);
      const connection = new Connection(openSync(paths[0], constants.O_WRONLY), openSync(paths[1], 'r'), events);
      await connection.greeting(transport(...paths, connection.closing.signal), cancelled);
      return connection;
    } finally {
      for (const holder of holders) closeSync(holder);
      // `rmSync` would do, but Node takes longer to load it than the helper takes to start.
      for (const path of paths) unlessRefused(() => unlinkSync(path));
      unlessRefused(() => rmdirSync(folder));
    }
  }

  /** Sends a request and waits for its reply. */
  request(kind: Request, ...fields: Field[]): Cursor {
    const [reply] = this.requestAll(kind, [fields]);
    if (reply instanceof HelperFailure) throw reply;
    return reply;
  }

  /** Several requests in one round trip. */
  requestAll(kind: Request, all: readonly Field[][]): (Cursor | HelperFailure)[] {
    for (const fields of all) this.unsent.push(encodeRequest(kind, fields));
    this.flush();
    const replies = all.map(() => this.nextReply());
    if (this.backlog.length > 0 || !this.reader.isEmpty) queueMicrotask(() => this.receive());
    return replies;
  }

  /** Sends a request whose outcome does not matter, which then costs no round trip. */
  post(kind: Request, ...fields: Field[]): void {
    this.unwanted++;
    if (this.unsent.push(encodeRequest(kind, fields)) === 1) void Promise.resolve().then(() => this.flushQuietly());
  }

  /** Sends what has been posted. A helper that is gone is reported to the listener. */
  flushQuietly(): void {
    if (this.unsent.length > 0) attempt(() => this.flush());
  }

  /** Hands the listener the events that have arrived, now instead of when the current work is done. */
  deliverEvents(): void {
    this.receive();
  }

  /** When its stream closes, the helper kills the program that it launched, or detaches from the one it attached to. */
  async close(): Promise<void> {
    this.shut();
    await this.ended;
  }

  private greeting(started: Promise<void>, cancelled: AbortSignal | undefined): Promise<void> {
    this.ended = started.catch(ignore);
    let timer: NodeJS.Timeout;
    const greeted = new Promise<void>((resolve, reject) => {
      const fail = (problem: string): void => reject(new DebuggerError(`The ptrace helper ${problem}.`));
      timer = setTimeout(() => fail('did not start in time'), START_TIMEOUT_MS);
      cancelled?.addEventListener('abort', () => fail('was cancelled'));
      started.catch(reject);
      this.listener = {
        event: (_, hello) =>
          hello.u32() === PROTOCOL_VERSION ? resolve() : fail('is from another version of Scopewalk'),
        closed: () => fail('ended unexpectedly'),
      };
    });
    greeted.catch(() => this.shut());
    return greeted.finally(() => clearTimeout(timer));
  }

  private nextReply(): Cursor | HelperFailure {
    for (;;) {
      const message = this.reader.next();
      if (!message) this.read();
      const kind = message && this.sort(message);
      if (kind === Message.done) return message!;
      if (kind === Message.failed) return new HelperFailure(message!.u32(), message!.take(message!.u32()).toString());
    }
  }

  /** Queues an event, and drops a reply that nobody waits for. Returns the kind of any other reply. */
  private sort(message: Cursor): Message | undefined {
    const kind: Message = message.u8();
    if (kind !== Message.done && kind !== Message.failed) this.backlog.push([kind, message]);
    else if (this.unwanted > 0) this.unwanted--;
    else return kind;
    return undefined;
  }

  private receive(): void {
    if (this.state === 'starting' && this.reader.skipTo(HELLO)) this.state = 'open';
    if (this.state === 'starting') return;
    for (let message; (message = this.reader.next());) this.sort(message);
    for (let event; (event = this.backlog.shift());) this.listener?.event(event[0], event[1]);
  }

  private flush(): void {
    const bytes = this.unsent.length === 1 ? this.unsent[0] : Buffer.concat(this.unsent);
    this.unsent = [];
    for (let done = 0; done < bytes.length;) done += this.transfer(() => writeSync(this.requests, bytes, done));
  }

  private read(): void {
    const count = this.transfer(() => readSync(this.replies, this.scratch));
    this.reader.add(this.scratch, count);
  }

  private transfer(call: () => number): number {
    try {
      const count = this.state === 'open' ? call() : 0;
      if (count > 0) return count;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EINTR') return this.transfer(call);
    }
    this.shut();
    throw new DebuggerError('The program is no longer being debugged.');
  }

  private shut(): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    this.closing.abort();
    closeSync(this.requests);
    closeSync(this.replies);
    this.socket.destroy();
    queueMicrotask(() => {
      this.receive();
      this.listener?.closed();
    });
  }
}
