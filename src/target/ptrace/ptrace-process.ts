import { EventEmitter } from 'node:events';
import { constants } from 'node:os';
import type { Cursor } from '../../elf/cursor';
import type { ElfFile } from '../../elf/elf-file';
import { type Address, hex, type Range } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { attempt, fail, type Warn } from '../../support/errors';
import type { Connection } from './connection';
import { type CallOutcome, type FunctionCall, requestCall } from './inferior-call';
import type { Transport } from './start/helper-process';
import type { Module } from '../linker/module';
import { ModuleList } from '../linker/module-list';
import { explainSlowWatch, Probes } from './traps';
import type { ExitStatus, Process } from '../process';
import type { ProcessFiles } from './process-files';
import { ProgramOutput } from './program-output';
import { type Field, Message, readWatchNews, Request, rest, type ThreadNews, type WatchNews } from './protocol';
import { Register, registerIn, registerInfo, type RegisterSet, withRegister } from '../../arch/x86-64/registers';
import { Scratch } from './scratch';
import { Signals } from './signals';
import { Snapshot } from './stop-cache';
import type { ThreadLocalStorage } from '../target';
import { findThreadLocal, unavailable } from '../linker/thread-local';

/**
 * How a run ends: with what the threads and the watches have to tell (nothing, after an interrupt), or with the exit.
 * The threads that have something to tell are stopped. The others may be running.
 */
export type Halt =
  { readonly news: readonly ThreadNews[]; readonly watched: readonly WatchNews[] } | { readonly exit: ExitStatus };

export interface Motion {
  /** The only thread to run. */
  readonly alone?: number;
  /** A thread to single-step while it stays in a range and below `frameTop`, for at most `budget` instructions. */
  readonly step?: Range & { readonly threadId: number; readonly frameTop: Address; readonly budget: number };
}

/** A process that the helper has just taken hold of. */
export interface Capture {
  readonly pid: number;
  readonly isAttached: boolean;
  /** Whether a round trip to the helper may be slow. */
  readonly isRemote: boolean;
  readonly files: ProcessFiles;
  /** What reached the helper, and can start another. */
  readonly transport: Transport;
}

interface ProcessEvents {
  output: [stream: 'stdout' | 'stderr', text: string];
  thread: [change: 'started' | 'exited', threadId: number];
  /** A trap's filter has counted hits without stopping. */
  skipped: [address: Address, count: number];
  fork: [pid: number];
  exit: [status: ExitStatus];
}

/** How many of the pages that were read at earlier stops come along with the next one. */
const PAGES_AHEAD = { local: 3, remote: 32 };

const DETACHED: ExitStatus = { exitCode: 0, isDetached: true };
const KILLED: ExitStatus = { exitCode: 128 + constants.signals.SIGKILL, signal: constants.signals.SIGKILL };

/** A process under the helper's control. */
export class LiveProcess implements Process {
  readonly supportsThreadLocals = true;
  readonly events = new EventEmitter<ProcessEvents>();
  readonly threadIds = new Set<number>();
  readonly probes: Probes;
  readonly signals: Signals;
  generation = 0;
  moduleList!: ModuleList;
  scratch!: Scratch;
  exitStatus?: ExitStatus;

  private readonly snapshot: Snapshot;
  private readonly output = new ProgramOutput((stream, text) => this.events.emit('output', stream, text));
  private watched: WatchNews[] = [];
  private finishRun?: (halt: Halt) => void;
  private recovery?: Promise<void>;

  constructor(
    private readonly connection: Connection,
    readonly capture: Capture,
    private readonly warn: Warn,
  ) {
    this.snapshot = new Snapshot(connection, this.threadIds);
    this.probes = new Probes(connection);
    this.signals = new Signals(connection, capture.pid);
    connection.listener = {
      event: (kind, message) => this.onEvent(kind, message),
      closed: () => void (this.recovery = this.onLost()),
    };
    // A launch and an attach both begin by announcing threads.
    connection.deliverEvents();
    this.loadImage();
  }

  get pid(): number {
    return this.capture.pid;
  }

  /** That of the main thread is empty once it has ended. */
  get procFolder(): string {
    const [threadId = this.pid] = this.threadIds;
    return `/proc/${threadId}`;
  }

  get isRunning(): boolean {
    return this.finishRun !== undefined;
  }

  /** False while it runs, and after a run that left some threads running. */
  get areAllStopped(): boolean {
    return !this.isRunning && this.snapshot.areAllStopped;
  }

  run({ alone = 0, step }: Motion): Promise<Halt> {
    const stepping = step ? [step.threadId, step.start, step.end, step.frameTop, step.budget] : [0, 0n, 0n, 0n, 0];
    const pages = this.snapshot.memory.recent(this.capture.isRemote ? PAGES_AHEAD.remote : PAGES_AHEAD.local);
    return this.untilReport(Request.resume, alone, ...stepping, ...pages);
  }

  /** After a run that left some threads running: stops those too. They may have news of their own. */
  haltAll(): Promise<Halt> {
    return this.untilReport(Request.halt);
  }

  /** Ends a run, with all threads stopped. */
  interrupt(): void {
    this.connection.post(Request.interrupt);
  }

  /** Takes our traps out and lets it run untraced. With `waits`, the exit of a launched program is still reported. */
  detach(waits: boolean): void {
    this.connection.request(Request.detach, Number(waits));
  }

  /** Lets it run to its end untraced. Only the exit of a program that we launched can still be seen. */
  letGo(): void {
    this.detach(true);
    this.connection.deliverEvents();
    if (this.capture.isAttached) this.onExit(DETACHED);
  }

  kill(): void {
    this.connection.request(Request.kill);
  }

  /** Kills a program that we launched, lets go of one that we attached to, and ends the helper. */
  async close(): Promise<void> {
    const isDone = attempt(() => (this.capture.isAttached ? this.detach(false) : this.kill(), true));
    this.connection.deliverEvents();
    if (isDone) this.onExit(DETACHED);
    await this.connection.close();
    await this.recovery;
  }

  /** Starts with the program that the kernel has loaded, and starts over after each `exec`. */
  loadImage(): void {
    this.probes.alterations.forgetAll();
    this.moduleList = new ModuleList(this, this.capture.files.executable(this), this.warn);
    // The executable and its dynamic linker.
    this.scratch = new Scratch(this.connection, this.moduleList.modules.slice(0, 2));
  }

  followForks(): void {
    this.connection.post(Request.followForks);
  }

  threadName(threadId: number): string | undefined {
    return this.snapshot.threadName(threadId);
  }

  readProc(name: string): Buffer {
    return rest(this.connection.request(Request.readProc, name));
  }

  openLibrary(path: string, bias: bigint): ElfFile {
    return this.capture.files.library(this, path, bias);
  }

  readMemory(address: Address, length: number): Buffer {
    if (this.exitStatus) fail('The program has exited.');
    return this.isRunning ? this.snapshot.fetch(address, length) : this.snapshot.memory.readMemory(address, length);
  }

  writeMemory(address: Address, bytes: Buffer): void {
    this.forget();
    attempt(
      () => this.connection.request(Request.writeMemory, address, bytes),
      () => fail(`The memory at ${hex(address)} cannot be written.`),
    );
  }

  readRegister(threadId: number, register: number): Buffer | undefined {
    const info = registerInfo(register);
    return info && registerIn(this.registerSet(threadId, info.set), info);
  }

  writeRegister(threadId: number, register: number, bytes: Buffer): void {
    const info = registerInfo(register) ?? fail(`Register ${register} cannot be written.`);
    const set = withRegister(this.registerSet(threadId, info.set), info, bytes);
    this.forget();
    this.connection.request(Request.setRegisters, threadId, info.set, set);
  }

  readThreadLocal(threadId: number | undefined, module: Module, offset: number, size: number): ThreadLocalStorage {
    if (this.exitStatus || threadId === undefined) return unavailable(module, 'there is no process any more');
    const threadPointer = this.readRegister(threadId, Register.fs_base)?.readBigUInt64LE() ?? 0n;
    return findThreadLocal({ memory: this, threadPointer, modules: this.moduleList.modules }, module, offset, size);
  }

  allocate(size: number): Address {
    return this.scratch.data(size);
  }

  callFunction(call: FunctionCall): CallOutcome {
    // An unwinder finds the end of the stack within `_start`, so an exception cannot escape into the stopped frames.
    const returnAddress = this.moduleList.entryPoint + 1n;
    this.writeMemory(call.sp - 8n, fromInteger(returnAddress, 8));
    const outcome = requestCall(this.connection, call, returnAddress, (set) => this.registerSet(call.threadId, set));
    this.forget();
    return outcome;
  }

  private registerSet(threadId: number, set: RegisterSet): Buffer {
    if (this.exitStatus) fail('The program has exited.');
    if (this.isRunning) fail('The program is running; pause it first.');
    return this.snapshot.registerSet(threadId, set);
  }

  private untilReport(request: Request, ...fields: Field[]): Promise<Halt> {
    if (this.exitStatus) return Promise.resolve({ exit: this.exitStatus });
    this.forget();
    // If the helper is gone, the exit that follows ends the run.
    this.connection.post(request, ...fields);
    this.connection.flushQuietly();
    return new Promise((resolve) => (this.finishRun = resolve));
  }

  private forget(): void {
    this.generation++;
    this.snapshot.clear();
  }

  private onEvent(kind: Message, message: Cursor): void {
    switch (kind) {
      case Message.output:
        return this.output.take(message);
      case Message.threadStarted: {
        const threadId = message.u32();
        this.threadIds.add(threadId);
        return void this.events.emit('thread', 'started', threadId);
      }
      case Message.threadExited: {
        const threadId = message.u32();
        return void (this.threadIds.delete(threadId) && this.events.emit('thread', 'exited', threadId));
      }
      case Message.stopped:
        return this.onStopped(message);
      case Message.exited: {
        const [exitCode, signal] = [message.u32(), message.u32()];
        return this.onExit(signal ? { exitCode: 128 + signal, signal } : { exitCode });
      }
      case Message.skipped:
        return void this.events.emit('skipped', message.big64(), Number(message.big64()));
      case Message.watched:
        return void this.watched.push(readWatchNews(message));
      case Message.watchBlind:
        return this.warn(explainSlowWatch(message.u32()));
      case Message.altered:
        return this.probes.alterations.note(message);
      case Message.forked:
        return void this.events.emit('fork', message.u32());
    }
  }

  private onStopped(message: Cursor): void {
    this.forget();
    this.endRun({ news: this.snapshot.takeStop(message), watched: this.watched.splice(0) });
  }

  /** The kernel kills a launched program when its tracer dies. */
  private async onLost(): Promise<void> {
    if (this.exitStatus) return;
    const { isRemote, isAttached, transport } = this.capture;
    const cause = isRemote ? 'The connection to the far machine was lost' : 'The ptrace helper ended unexpectedly';
    const isRescued = isAttached && (await this.probes.alterations.undo(transport, this.pid));
    const outcome = isAttached ? 'no longer being debugged' : 'ended';
    this.warn(`${cause}, so the program is ${outcome}.${isRescued ? ' Its breakpoints have been taken out.' : ''}`);
    this.onExit(isAttached ? DETACHED : KILLED);
  }

  private onExit(status: ExitStatus): void {
    if (this.exitStatus) return;
    this.output.end();
    this.exitStatus = status;
    this.threadIds.clear();
    this.forget();
    this.endRun({ exit: status });
    this.events.emit('exit', status);
    void this.connection.close();
  }

  private endRun(halt: Halt): void {
    const finish = this.finishRun;
    this.finishRun = undefined;
    finish?.(halt);
  }
}
