import { closeSync, constants, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import type { Cursor } from '../elf/cursor';
import { DebuggerError } from '../support/errors';
import { helperPath, makePipes, type Starter } from './helper-process';
import { encodeRequest, type Field, Message, MessageReader, PROTOCOL_VERSION, type Request } from './protocol';

const PATIENCE_MS = 30_000;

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
  private isOpen = true;

  private constructor(
    private readonly requests: number,
    private readonly replies: number,
    private readonly socket: Socket,
    /** Settles when the starter is done, which for a child of ours is when it has ended. */
    private readonly ended: Promise<unknown>,
  ) {
    socket.on('data', (chunk: Buffer) => this.receive(chunk));
    socket.on('error', () => this.shut()).on('end', () => this.shut());
  }

  static async open(start: Starter): Promise<Connection> {
    const folder = mkdtempSync(join(tmpdir(), 'scopewalk-'));
    const paths = [join(folder, 'requests'), join(folder, 'replies')] as const;
    const holders: number[] = [];
    try {
      makePipes(...paths);
      // Holding both ends of each pipe until the helper has its own keeps every open from waiting.
      holders.push(...paths.map((path) => openSync(path, 'r+')));
      const socket = new Socket({ fd: openSync(paths[1], constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
      const [requests, replies] = [openSync(paths[0], constants.O_WRONLY), openSync(paths[1], 'r')];
      const started = start([helperPath(), 'serve', ...paths]);
      const connection = new Connection(
        requests,
        replies,
        socket,
        started.catch(() => undefined),
      );
      await connection.greeting(started);
      return connection;
    } finally {
      for (const holder of holders) closeSync(holder);
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** Sends a request and waits for its reply. */
  request(kind: Request, ...fields: Field[]): Cursor {
    this.write(encodeRequest(kind, fields));
    for (;;) {
      const message = this.reader.next();
      if (!message) {
        this.reader.add(this.read());
        continue;
      }
      const reply: Message = message.u8();
      if (reply !== Message.done && reply !== Message.failed) {
        this.backlog.push([reply, message]);
        continue;
      }
      queueMicrotask(() => this.receive());
      if (reply === Message.done) return message;
      throw new HelperFailure(message.u32(), message.take(message.u32()).toString());
    }
  }

  /** The helper kills the program when its stream closes. */
  async close(): Promise<void> {
    this.shut();
    await this.ended;
  }

  private greeting(started: Promise<void>): Promise<void> {
    let timer: NodeJS.Timeout;
    const greeted = new Promise<void>((resolve, reject) => {
      const fail = (problem: string): void => reject(new DebuggerError(`The ptrace helper ${problem}.`));
      timer = setTimeout(() => fail('did not start in time'), PATIENCE_MS);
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

  private receive(chunk?: Buffer): void {
    if (chunk) this.reader.add(chunk);
    for (let message; (message = this.reader.next());) this.backlog.push([message.u8(), message]);
    for (let event; (event = this.backlog.shift());) this.listener?.event(...event);
  }

  private write(bytes: Buffer): void {
    for (let done = 0; done < bytes.length;) done += this.transfer(() => writeSync(this.requests, bytes, done));
  }

  private read(): Buffer {
    return Buffer.from(
      this.scratch.subarray(
        0,
        this.transfer(() => readSync(this.replies, this.scratch)),
      ),
    );
  }

  private transfer(call: () => number): number {
    try {
      const count = this.isOpen ? call() : 0;
      if (count > 0) return count;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EINTR') return this.transfer(call);
    }
    this.shut();
    throw new DebuggerError('The program is no longer being debugged.');
  }

  private shut(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    closeSync(this.requests);
    closeSync(this.replies);
    this.socket.destroy();
    queueMicrotask(() => {
      this.receive();
      this.listener?.closed();
    });
  }
}
