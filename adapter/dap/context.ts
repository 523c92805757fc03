// The state of one debug session, which every request handler is given.
import { InvalidatedEvent, OutputEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { DebuggerError, type Frame, printable, type Session, type Thread } from '../../src/index';
import { Client } from './client';
import type { Configuration } from './launch/configuration';
import { References } from './references';

/** Sends messages to the client. */
export interface Peer {
  /** Takes one of the library's event classes, or its plain `Event` where they lack a field. */
  send(event: DebugProtocol.Event): void;
  /** Sends a reverse request, such as `runInTerminal`. */
  ask(command: string, args: object): Promise<DebugProtocol.Response>;
}

/** What the features share during one debug session. */
export class Context {
  readonly client = new Client();
  configuration?: Configuration;
  /** Undefined before the launch, and while a restart is under way. */
  current?: Session;
  /** What the client's cancel button does, by the id of the progress that it is on. */
  readonly cancellers = new Map<string, () => void>();
  private readonly states = new Map<object, unknown>();
  private readonly tables = new Map<string, References<unknown>>();

  private readonly ender = new AbortController();

  constructor(readonly peer: Peer) {}

  get session(): Session {
    if (!this.current) throw new DebuggerError('No program is being debugged.');
    return this.current;
  }

  /** The session, for a request that needs the program to be stopped. */
  get stopped(): Session {
    const { session } = this;
    if (session.isRunning) throw new DebuggerError('The program is running; pause it first.');
    if (session.lastStop?.reason === 'exited') throw new DebuggerError('The program has exited.');
    return session;
  }

  /** The session, for a request that would run the program. */
  get runnable(): Session {
    if (!this.stopped.isLive) throw new DebuggerError('That needs a live process, and this is a core file.');
    return this.stopped;
  }

  /** Aborted when the debug session is over. */
  get ending(): AbortSignal {
    return this.ender.signal;
  }

  /** A feature's own state, made on first use. */
  state<T>(kind: new (context: Context) => T): T {
    if (!this.states.has(kind)) this.states.set(kind, new kind(this));
    return this.states.get(kind) as T;
  }

  /** The table of references to one kind of thing. */
  references<T>(noun: string): References<T> {
    if (!this.tables.has(noun)) this.tables.set(noun, new References(noun));
    return this.tables.get(noun) as References<T>;
  }

  dropReferences(): void {
    for (const table of this.tables.values()) table.clear();
    this.client.forgetMissingFiles();
    // A script can change the program's settings at any time.
    if (this.configuration?.scripts?.length) this.client.forgetAnswers();
  }

  get frames(): References<Frame> {
    return this.references('frame');
  }

  thread(id: number): Thread {
    const thread = this.session.thread(id);
    if (!thread) throw new DebuggerError(`There is no thread ${id}.`);
    return thread;
  }

  print(category: 'console' | 'important' | 'stdout' | 'stderr', output: string): void {
    this.peer.send(new OutputEvent(output, category));
  }

  /** Prints one line of the debugger's own in the Debug Console. */
  warn(message: string): void {
    this.print('console', `${printable(message)}\n`);
  }

  /** Tells a client that understands it to ask again for what it shows. */
  invalidate(...areas: DebugProtocol.InvalidatedAreas[]): void {
    if (this.client.describedAs.supportsInvalidatedEvent) this.peer.send(new InvalidatedEvent(areas));
  }

  /** Ends the debug session. */
  end(options?: { kill?: boolean }): Promise<void> {
    this.ender.abort();
    return this.close(options);
  }

  /** Closes the engine's session. A restart opens another within the same debug session. */
  async close(options?: { kill?: boolean }): Promise<void> {
    const session = this.current;
    this.current = undefined;
    this.dropReferences();
    await session?.removeAllListeners().close(options);
  }
}
