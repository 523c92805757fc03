// A process that the helper traces. This turns the engine's calls into requests, and Monitor follows what comes of them.
import type { EventEmitter } from 'node:events';
import type { Architecture } from '../../arch/architecture';
import { architectureOf } from '../../arch/choose';
import type { RegisterSet } from '../../arch/registers';
import type { ElfFile } from '../../elf/elf-file';
import { type Address, hex } from '../../support/address';
import { attempt, fail, type Warn } from '../../support/errors';
import type { CallOutcome, InferiorCall } from '../inferior-call';
import type { Module } from '../linker/module';
import { ModuleList } from '../linker/module-list';
import { findThreadLocal, unavailable } from '../linker/thread-local';
import type { Motion, ProcessEvents, RunnableProcess } from '../runnable-process';
import type { ExitStatus, Halt } from '../stop-event';
import type { ThreadLocalStorage } from '../target';
import { PtraceCheckpoints } from './checkpoints';
import { PtraceConditions } from './conditions';
import type { Connection } from './connection';
import { requestCall } from './inferior-call';
import { DETACHED, Monitor, type Tracee } from './monitor';
import { Patches } from './patches';
import { Request, rest } from './protocol';
import { Scratch } from './scratch';
import { PtraceSignals } from './signals';
import { Rescue } from './start/rescue';
import { StopCache } from './stop-cache';
import { PtraceTraps } from './traps';
import { PtraceWatchpoints } from './watchpoints';

/** How many of the pages that were read at earlier stops come along with the next one. */
const PAGES_AHEAD = { local: 8, remote: 32 };

const [DO_NOT_WAIT, WAIT_FOR_EXIT] = [0, 1];

export class PtraceProcess implements RunnableProcess {
  readonly supportsThreadLocals = true;
  readonly threadIds = new Set<number>();
  readonly traps: PtraceTraps;
  readonly signals: PtraceSignals;
  readonly watchpoints: PtraceWatchpoints;
  readonly conditions: PtraceConditions;
  readonly checkpoints: PtraceCheckpoints;
  architecture!: Architecture;
  moduleList!: ModuleList;
  scratch!: Scratch;

  private readonly rescue = new Rescue();
  private readonly monitor: Monitor;
  private readonly cache: StopCache;

  constructor(
    private readonly connection: Connection,
    private readonly tracee: Tracee,
    private readonly warn: Warn,
  ) {
    this.cache = new StopCache(connection, this.threadIds, () => this.architecture.registers);
    const patches = new Patches(connection, this, this.rescue);
    this.checkpoints = new PtraceCheckpoints(connection, this);
    this.monitor = new Monitor({
      connection,
      tracee,
      threadIds: this.threadIds,
      cache: this.cache,
      rescue: this.rescue,
      checkpoints: this.checkpoints,
      patches,
      warn,
    });
    this.traps = new PtraceTraps(connection, this.rescue);
    this.signals = new PtraceSignals(connection, tracee.pid);
    this.watchpoints = new PtraceWatchpoints(connection);
    this.conditions = new PtraceConditions(connection, this, patches);
    connection.listener = this.monitor;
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

  get events(): EventEmitter<ProcessEvents> {
    return this.monitor.events;
  }

  get generation(): number {
    return this.cache.generation;
  }

  get exitStatus(): ExitStatus | undefined {
    return this.monitor.exitStatus;
  }

  get areAllStopped(): boolean {
    return !this.monitor.isRunning && this.cache.areAllStopped;
  }

  run({ alone = 0, step }: Motion): Promise<Halt> {
    const stepping = step ? [step.threadId, step.start, step.end, step.frameTop, step.budget] : [0, 0n, 0n, 0n, 0];
    const pages = this.cache.memory.recent(this.tracee.isRemote ? PAGES_AHEAD.remote : PAGES_AHEAD.local);
    return this.monitor.untilReport(Request.resume, alone, ...stepping, ...pages);
  }

  haltAll(): Promise<Halt> {
    return this.monitor.untilReport(Request.halt);
  }

  interrupt(): void {
    this.connection.post(Request.interrupt);
  }

  runUntraced(): void {
    this.connection.request(Request.detach, WAIT_FOR_EXIT);
    this.connection.deliverEvents();
    // Only a parent can wait for a process that it does not trace.
    if (this.isAttached) this.monitor.onExit(DETACHED);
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
    if (isDone) this.monitor.onExit(DETACHED);
    await this.connection.close();
    await this.monitor.recovery;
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
    return this.monitor.isRunning ? this.cache.fetch(address, length) : this.cache.memory.readMemory(address, length);
  }

  hasLostMemory(): boolean {
    return !attempt(() => this.cache.fetch(this.moduleList.entryPoint, 1))?.length;
  }

  writeMemory(address: Address, bytes: Buffer): void {
    this.cache.clear();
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
    this.cache.clear();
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
    this.cache.clear();
    return outcome;
  }

  private registerSet(threadId: number, set: RegisterSet): Buffer {
    if (this.exitStatus) fail('The program has exited.');
    if (this.monitor.isRunning) fail('The program is running; pause it first.');
    return this.cache.registerSet(threadId, set);
  }
}
