// Follows the helper's events: it keeps the list of threads and the exit status, and ends each run.
import { EventEmitter } from 'node:events';
import { constants } from 'node:os';
import type { Cursor } from '../../elf/cursor';
import type { Warn } from '../../support/errors';
import type { ProcessEvents } from '../runnable-process';
import type { ExitStatus, Halt, WatchEvent } from '../stop-event';
import type { PtraceCheckpoints } from './checkpoints';
import type { Connection, Listener } from './connection';
import type { Patches } from './patches';
import type { ProcessFiles } from './files/process-files';
import { ProgramOutput } from './program-output';
import { type Field, Message, readWatchEvent, type Request } from './protocol';
import type { Transport } from './start/helper-process';
import type { Rescue } from './start/rescue';
import type { StopCache } from './stop-cache';
import { explainSlowWatch } from './watchpoints';

/** A process that the helper has just launched or attached to. */
export interface Tracee {
  readonly pid: number;
  readonly isAttached: boolean;
  /** Whether a round trip to the helper may be slow. */
  readonly isRemote: boolean;
  readonly files: ProcessFiles;
  /** How the helper was started, and so how to start another. */
  readonly transport: Transport;
}

/** What a Monitor shares with its PtraceProcess. */
interface Parts {
  readonly connection: Connection;
  readonly tracee: Tracee;
  readonly threadIds: Set<number>;
  readonly cache: StopCache;
  readonly rescue: Rescue;
  readonly checkpoints: PtraceCheckpoints;
  readonly patches: Patches;
  readonly warn: Warn;
}

export const DETACHED: ExitStatus = { exitCode: 0, isDetached: true };
const KILLED: ExitStatus = { exitCode: 128 + constants.signals.SIGKILL, signal: constants.signals.SIGKILL };

export class Monitor implements Listener {
  readonly events = new EventEmitter<ProcessEvents>();
  exitStatus?: ExitStatus;
  /** Set once the helper is gone. It settles when the process has been rescued, or given up. */
  recovery?: Promise<void>;

  private readonly output = new ProgramOutput((stream, text) => this.events.emit('output', stream, text));
  /** They arrive ahead of the `stopped` message that they belong to. */
  private readonly watchEvents: WatchEvent[] = [];
  private finishRun?: (halt: Halt) => void;

  constructor(private readonly parts: Parts) {}

  get isRunning(): boolean {
    return this.finishRun !== undefined;
  }

  /** Sends a request that the helper answers with a `stopped` message, and resolves with that or with the exit. */
  untilReport(request: Request, ...fields: Field[]): Promise<Halt> {
    if (this.exitStatus) return Promise.resolve({ exit: this.exitStatus });
    this.parts.cache.clear();
    // If the helper is gone, the exit that follows ends the run.
    this.parts.connection.post(request, ...fields);
    this.parts.connection.flushQuietly();
    return new Promise((resolve) => (this.finishRun = resolve));
  }

  event(kind: Message, message: Cursor): void {
    switch (kind) {
      case Message.output:
        return this.output.take(message);
      case Message.threadStarted:
        return this.onThreadStarted(message.u32());
      case Message.threadExited:
        return this.onThreadExited(message.u32());
      case Message.stopped:
        return this.onStopped(message);
      case Message.exited: {
        const [exitCode, signal] = [message.u32(), message.u32()];
        return this.onExit(signal ? { exitCode: 128 + signal, signal } : { exitCode });
      }
      case Message.skipped:
        return void this.events.emit('skipped', message.big64(), Number(message.big64()));
      case Message.watched:
        return void this.watchEvents.push(readWatchEvent(message));
      case Message.watchBlind:
        return this.parts.warn(explainSlowWatch(message.u32()));
      case Message.altered:
        return this.parts.rescue.note(message);
      case Message.patching:
        return this.parts.patches.note(message);
      case Message.checkpointLost:
        return this.parts.checkpoints.onLost(message);
      case Message.checkpointCost:
        return this.parts.checkpoints.onCost(message);
      case Message.forked:
        return void this.events.emit('fork', message.u32());
    }
  }

  closed(): void {
    this.recovery = this.onLost();
  }

  private onThreadStarted(threadId: number): void {
    this.parts.threadIds.add(threadId);
    this.events.emit('thread', 'started', threadId);
  }

  private onThreadExited(threadId: number): void {
    if (this.parts.threadIds.delete(threadId)) this.events.emit('thread', 'exited', threadId);
  }

  private onStopped(message: Cursor): void {
    this.parts.cache.clear();
    this.endRun({ stopEvents: this.parts.cache.takeStop(message), watchEvents: this.watchEvents.splice(0) });
  }

  /** The helper is gone. The kernel has then killed a launched program, and has stopped one that we attached to. */
  private async onLost(): Promise<void> {
    if (this.exitStatus) return;
    const { pid, isRemote, isAttached, transport } = this.parts.tracee;
    const cause = isRemote ? 'The connection to the far machine was lost' : 'The ptrace helper ended unexpectedly';
    const isRescued = isAttached && (await this.parts.rescue.undo(transport, pid));
    const outcome = isAttached ? 'no longer being debugged' : 'ended';
    this.parts.warn(
      `${cause}, so the program is ${outcome}.${isRescued ? ' Its breakpoints have been taken out.' : ''}`,
    );
    this.onExit(isAttached ? DETACHED : KILLED);
  }

  /** Only the first report of an exit counts. */
  onExit(status: ExitStatus): void {
    if (this.exitStatus) return;
    this.output.end();
    this.exitStatus = status;
    this.parts.threadIds.clear();
    this.parts.cache.clear();
    this.endRun({ exit: status });
    this.events.emit('exit', status);
    void this.parts.connection.close();
  }

  private endRun(halt: Halt): void {
    const finish = this.finishRun;
    this.finishRun = undefined;
    finish?.(halt);
  }
}
