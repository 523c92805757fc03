// The engine's side of a process that the helper traces: it turns calls into requests, and messages into events.
import { EventEmitter } from 'node:events';
import { constants } from 'node:os';
import type { Architecture } from '../../arch/architecture';
import { architectureOf } from '../../arch/choose';
import type { RegisterSet } from '../../arch/registers';
import type { Cursor } from '../../elf/cursor';
import type { ElfFile } from '../../elf/elf-file';
import { type Address, hex } from '../../support/address';
import { attempt, fail, type Warn } from '../../support/errors';
import type { CallOutcome, InferiorCall } from '../inferior-call';
import { PtraceConditions } from './conditions';
import type { Connection } from './connection';
import { requestCall } from './inferior-call';
import type { Transport } from './start/helper-process';
import type { Module } from '../linker/module';
import { ModuleList } from '../linker/module-list';
import type { Motion, ProcessEvents, RunnableProcess } from '../runnable-process';
import type { ExitStatus, Halt, WatchEvent } from '../stop-event';
import { Rescue } from './start/rescue';
import { PtraceTraps } from './traps';
import { explainSlowWatch, PtraceWatchpoints } from './watchpoints';
import type { ProcessFiles } from './process-files';
import { ProgramOutput } from './program-output';
import { type Field, Message, readWatchEvent, Request, rest } from './protocol';
import { Scratch } from './scratch';
import { PtraceSignals } from './signals';
import { StopCache } from './stop-cache';
import type { ThreadLocalStorage } from '../target';
import { findThreadLocal, unavailable } from '../linker/thread-local';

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

/** How many of the pages that were read at earlier stops come along with the next one. */
const PAGES_AHEAD = { local: 3, remote: 32 };

const [DO_NOT_WAIT, WAIT_FOR_EXIT] = [0, 1];

const DETACHED: ExitStatus = { exitCode: 0, isDetached: true };
const KILLED: ExitStatus = { exitCode: 128 + constants.signals.SIGKILL, signal: constants.signals.SIGKILL };

/** A process under the helper's control. */
export class PtraceProcess implements RunnableProcess {
  readonly supportsThreadLocals = true;
  readonly events = new EventEmitter<ProcessEvents>();
  readonly threadIds = new Set<number>();
  readonly traps: PtraceTraps;
  readonly signals: PtraceSignals;
  readonly watchpoints: PtraceWatchpoints;
  readonly conditions: PtraceConditions;
  generation = 0;
  architecture!: Architecture;
  moduleList!: ModuleList;
  scratch!: Scratch;
  exitStatus?: ExitStatus;

  private readonly cache: StopCache;
  private readonly rescue = new Rescue();
  private readonly output = new ProgramOutput((stream, text) => this.events.emit('output', stream, text));
  /** They arrive ahead of the `stopped` message that they belong to. */
  private readonly watchEvents: WatchEvent[] = [];
  private finishRun?: (halt: Halt) => void;
  private recovery?: Promise<void>;

  constructor(
    private readonly connection: Connection,
    private readonly tracee: Tracee,
    private readonly warn: Warn,
  ) {
    this.cache = new StopCache(connection, this.threadIds, () => this.architecture.registers);
    this.traps = new PtraceTraps(connection, this.rescue);
    this.signals = new PtraceSignals(connection, tracee.pid);
    this.watchpoints = new PtraceWatchpoints(connection);
    this.conditions = new PtraceConditions(connection, this);
    connection.listener = {
      event: (kind, message) => this.onEvent(kind, message),
      closed: () => void (this.recovery = this.onLost()),
    };
    // A launch and an attach both begin by announcing threads.
    connection.deliverEvents();
    this.loadImage();
  }

  get pid(): number {
    return this.tracee.pid;
  }

  get isAttached(): boolean {
    return this.tracee.isAttached;
  }

  /** The folder of any live thread serves, and the main thread's is empty once that thread has ended. */
  get procFolder(): string {
    const [threadId = this.pid] = this.threadIds;
    return `/proc/${threadId}`;
  }

  private get isRunning(): boolean {
    return this.finishRun !== undefined;
  }

  get areAllStopped(): boolean {
    return !this.isRunning && this.cache.areAllStopped;
  }

  run({ alone = 0, step }: Motion): Promise<Halt> {
    const stepping = step ? [step.threadId, step.start, step.end, step.frameTop, step.budget] : [0, 0n, 0n, 0n, 0];
    const pages = this.cache.memory.recent(this.tracee.isRemote ? PAGES_AHEAD.remote : PAGES_AHEAD.local);
    return this.untilReport(Request.resume, alone, ...stepping, ...pages);
  }

  haltAll(): Promise<Halt> {
    return this.untilReport(Request.halt);
  }

  interrupt(): void {
    this.connection.post(Request.interrupt);
  }

  runUntraced(): void {
    this.connection.request(Request.detach, WAIT_FOR_EXIT);
    this.connection.deliverEvents();
    // Only a parent can wait for a process that it does not trace.
    if (this.isAttached) this.onExit(DETACHED);
  }

  end(how: 'kill' | 'detach'): void {
    if (how === 'kill') this.connection.request(Request.kill);
    else this.connection.request(Request.detach, DO_NOT_WAIT);
  }

  /** Also ends the helper. */
  async close(): Promise<void> {
    const isDone = attempt(() => {
      this.end(this.isAttached ? 'detach' : 'kill');
      return true;
    });
    this.connection.deliverEvents();
    if (isDone) this.onExit(DETACHED);
    await this.connection.close();
    await this.recovery;
  }

  loadImage(): void {
    this.rescue.forgetAll();
    const executable = this.tracee.files.executable(this);
    this.architecture = architectureOf(executable);
    this.moduleList = new ModuleList(this, executable, this.warn);
    // The first two modules, the executable and its dynamic linker, are never unloaded.
    this.scratch = new Scratch(this.connection, this.moduleList.modules.slice(0, 2));
  }

  environment(): string[] {
    return this.readProc('environ').toString().split('\0').filter(Boolean);
  }

  threadName(threadId: number): string | undefined {
    return this.cache.threadName(threadId);
  }

  readProc(name: string): Buffer {
    return rest(this.connection.request(Request.readProc, name));
  }

  openLibrary(path: string, bias: bigint): ElfFile {
    return this.tracee.files.library(this, path, bias);
  }

  readMemory(address: Address, length: number): Buffer {
    if (this.exitStatus) fail('The program has exited.');
    return this.isRunning ? this.cache.fetch(address, length) : this.cache.memory.readMemory(address, length);
  }

  writeMemory(address: Address, bytes: Buffer): void {
    this.invalidate();
    attempt(
      () => this.connection.request(Request.writeMemory, address, bytes),
      () => fail(`The memory at ${hex(address)} cannot be written.`),
    );
  }

  readRegister(threadId: number, register: number): Buffer | undefined {
    const { registers } = this.architecture;
    const info = registers.numbered(register);
    return info && registers.read(this.registerSet(threadId, info.set), info);
  }

  writeRegister(threadId: number, register: number, bytes: Buffer): void {
    const { registers } = this.architecture;
    const info = registers.numbered(register) ?? fail(`Register ${register} cannot be written.`);
    const set = registers.replace(this.registerSet(threadId, info.set), info, bytes);
    this.invalidate();
    this.connection.request(Request.setRegisters, threadId, info.set, set);
  }

  readThreadLocal(threadId: number | undefined, module: Module, offset: number, size: number): ThreadLocalStorage {
    if (this.exitStatus || threadId === undefined) return unavailable(module, 'there is no process any more');
    const threadPointer =
      this.readRegister(threadId, this.architecture.registers.threadPointer)?.readBigUInt64LE() ?? 0n;
    return findThreadLocal({ memory: this, threadPointer, modules: this.moduleList.modules }, module, offset, size);
  }

  allocate(size: number): Address {
    return this.scratch.data(size);
  }

  callFunction(call: InferiorCall): CallOutcome {
    // An unwinder finds the end of the stack within `_start`, so an exception cannot escape into the stopped frames.
    const returnAddress = this.moduleList.entryPoint + BigInt(this.architecture.instructions.shortest);
    const outcome = requestCall(this.connection, this, call, returnAddress, (set) =>
      this.registerSet(call.threadId, set),
    );
    this.invalidate();
    return outcome;
  }

  private registerSet(threadId: number, set: RegisterSet): Buffer {
    if (this.exitStatus) fail('The program has exited.');
    if (this.isRunning) fail('The program is running; pause it first.');
    return this.cache.registerSet(threadId, set);
  }

  private untilReport(request: Request, ...fields: Field[]): Promise<Halt> {
    if (this.exitStatus) return Promise.resolve({ exit: this.exitStatus });
    this.invalidate();
    // If the helper is gone, the exit that follows ends the run.
    this.connection.post(request, ...fields);
    this.connection.flushQuietly();
    return new Promise((resolve) => (this.finishRun = resolve));
  }

  private invalidate(): void {
    this.generation++;
    this.cache.clear();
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
        return void this.watchEvents.push(readWatchEvent(message));
      case Message.watchBlind:
        return this.warn(explainSlowWatch(message.u32()));
      case Message.altered:
        return this.rescue.note(message);
      case Message.forked:
        return void this.events.emit('fork', message.u32());
    }
  }

  private onStopped(message: Cursor): void {
    this.invalidate();
    this.endRun({ stopEvents: this.cache.takeStop(message), watchEvents: this.watchEvents.splice(0) });
  }

  /** The helper is gone. The kernel has then killed a launched program, and has stopped one that we attached to. */
  private async onLost(): Promise<void> {
    if (this.exitStatus) return;
    const { isRemote, isAttached, transport } = this.tracee;
    const cause = isRemote ? 'The connection to the far machine was lost' : 'The ptrace helper ended unexpectedly';
    const isRescued = isAttached && (await this.rescue.undo(transport, this.pid));
    const outcome = isAttached ? 'no longer being debugged' : 'ended';
    this.warn(`${cause}, so the program is ${outcome}.${isRescued ? ' Its breakpoints have been taken out.' : ''}`);
    this.onExit(isAttached ? DETACHED : KILLED);
  }

  private onExit(status: ExitStatus): void {
    if (this.exitStatus) return;
    this.output.end();
    this.exitStatus = status;
    this.threadIds.clear();
    this.invalidate();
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
