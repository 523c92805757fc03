import { EventEmitter } from 'node:events';
import { constants } from 'node:os';
import { StringDecoder } from 'node:string_decoder';
import type { Cursor } from '../elf/cursor';
import { ElfFile } from '../elf/elf-file';
import { type Address, hex, type Range } from '../support/address';
import { fromInteger } from '../support/bytes';
import { cached } from '../support/collections';
import { attempt, fail, type Warn } from '../support/errors';
import { Connection } from './connection';
import { type CallOutcome, type FunctionCall, requestCall } from './function-call';
import type { Starter } from './helper-process';
import type { Module } from './module';
import { ModuleList } from './module-list';
import { PageCache } from './page-cache';
import { Message, readNews, Request, type ThreadNews } from './protocol';
import { Register, registerInfo, type RegisterSet } from './registers';
import { type Command, startProgram } from './start-program';
import type { Target, ThreadLocalStorage } from './target';
import { findThreadLocal, unavailable } from './thread-local';

export interface ExitStatus {
  /** As a shell reports it: 128 plus the signal's number for a program that was killed. */
  readonly exitCode: number;
  readonly signal?: number;
}

/** How a run ends: with the news of the threads that have any (none after an interrupt), or with the exit. */
export type Halt = { readonly news: readonly ThreadNews[] } | { readonly exit: ExitStatus };

export interface Motion {
  /** The only thread to run. */
  readonly alone?: number;
  /** A thread to single-step while it stays in a range and below `frameTop`, for at most `budget` instructions. */
  readonly step?: Range & { readonly threadId: number; readonly frameTop: Address; readonly budget: number };
}

interface ProcessEvents {
  output: [stream: 'stdout' | 'stderr', text: string];
  thread: [change: 'started' | 'exited', threadId: number];
  exit: [status: ExitStatus];
}

const MMAP = 9n;
const READ_WRITE = 3n;
const PRIVATE_ANONYMOUS = 0x22n;
const ARENA_SIZE = 1 << 16;

/** A process under the helper's control. All its threads run together and stop together. */
export class LiveProcess implements Target {
  readonly supportsThreadLocals = true;
  readonly events = new EventEmitter<ProcessEvents>();
  readonly pid: number;
  /** In the order in which they started. */
  readonly threadIds = new Set<number>();
  generation = 0;
  moduleList: ModuleList;
  exitStatus?: ExitStatus;

  private readonly memory = new PageCache((address, length) => this.fetch(address, length));
  private readonly registerSets = new Map<string, Buffer>();
  private readonly decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };
  private arena: Range = { start: 0n, end: 0n };
  private finishRun?: (halt: Halt) => void;

  private constructor(
    private readonly connection: Connection,
    command: Command,
    private readonly warn: Warn,
  ) {
    connection.listener = { event: (kind, message) => this.onEvent(kind, message), closed: () => this.onLost() };
    this.pid = startProgram(connection, command);
    this.threadIds.add(this.pid);
    this.moduleList = new ModuleList(this, command.executable, warn);
  }

  static async launch(command: Command, start: Starter, warn: Warn): Promise<LiveProcess> {
    const connection = await Connection.open(start);
    try {
      return new LiveProcess(connection, command, warn);
    } catch (error) {
      connection.listener = undefined;
      await connection.close();
      throw error;
    }
  }

  get isRunning(): boolean {
    return this.finishRun !== undefined;
  }

  run({ alone = 0, step }: Motion): Promise<Halt> {
    if (this.exitStatus) return Promise.resolve({ exit: this.exitStatus });
    this.forget();
    return new Promise((resolve) => {
      this.finishRun = resolve;
      const stepping = step ? [step.threadId, step.start, step.end, step.frameTop, step.budget] : [0, 0n, 0n, 0n, 0];
      // If the helper is gone, the exit that follows ends the run.
      attempt(() => this.connection.request(Request.resume, alone, ...stepping));
    });
  }

  interrupt(): void {
    this.connection.request(Request.interrupt);
  }

  /** Kills the program, if it still runs, and ends the helper. */
  async close(): Promise<void> {
    attempt(() => this.connection.request(Request.kill));
    await this.connection.close();
  }

  /** Starts over with the program that an `exec` has loaded. */
  reload(): void {
    this.arena = { start: 0n, end: 0n };
    this.moduleList = new ModuleList(this, new ElfFile(this.readProc('exe').toString()), this.warn);
  }

  insertTrap(address: Address): void {
    attempt(
      () => this.connection.request(Request.insertTrap, address),
      () => fail(`There is no code at ${hex(address)}.`),
    );
  }

  removeTrap(address: Address): void {
    if (!this.exitStatus) attempt(() => this.connection.request(Request.removeTrap, address));
  }

  /** Names the signals that reach the program without a stop. */
  passSignals(signals: Iterable<number>): void {
    this.connection.request(
      Request.passSignals,
      [...signals].reduce((mask, signal) => mask | (1n << BigInt(signal - 1)), 0n),
    );
  }

  discardSignal(threadId: number): void {
    this.connection.request(Request.discardSignal, threadId);
  }

  /** Whether the program has a handler for a signal. */
  catches(signal: number): boolean {
    const mask = /^SigCgt:\s*(\w+)/m.exec(this.readProc('status').toString())?.[1] ?? '0';
    return ((BigInt(`0x${mask}`) >> BigInt(signal - 1)) & 1n) === 1n;
  }

  threadName(threadId: number): string | undefined {
    return attempt(() => this.readProc(`task/${threadId}/comm`).toString().trimEnd());
  }

  readProc(name: string): Buffer {
    return rest(this.connection.request(Request.readProc, name));
  }

  readMemory(address: Address, length: number): Buffer {
    return this.isRunning ? this.fetch(address, length) : this.memory.readMemory(address, length);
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
    return info && this.registerSet(threadId, info.set).subarray(info.offset, info.offset + info.size);
  }

  writeRegister(threadId: number, register: number, bytes: Buffer): void {
    const info = registerInfo(register) ?? fail(`Register ${register} cannot be written.`);
    const set = Buffer.from(this.registerSet(threadId, info.set));
    bytes.copy(set, info.offset, 0, info.size);
    this.forget();
    this.connection.request(Request.setRegisters, threadId, info.set, set);
  }

  readThreadLocal(threadId: number | undefined, module: Module, offset: number, size: number): ThreadLocalStorage {
    if (this.exitStatus || threadId === undefined) return unavailable(module, 'there is no process any more');
    const threadPointer = this.readRegister(threadId, Register.fs_base)?.readBigUInt64LE() ?? 0n;
    return findThreadLocal({ memory: this, threadPointer, modules: this.moduleList.modules }, module, offset, size);
  }

  /** Maps pages of our own, so that the program's heap and its locks are left alone. */
  allocate(size: number): Address {
    const rounded = BigInt(Math.ceil(size / 16) * 16);
    if (this.arena.start + rounded > this.arena.end) {
      const length = BigInt(Math.max(size, ARENA_SIZE) + 16);
      const call = [MMAP, 0n, length, READ_WRITE, PRIVATE_ANONYMOUS, -1n, 0n];
      const start = this.connection
        .request(Request.systemCall, [...this.threadIds][0], this.moduleList.entryPoint, ...call)
        .big64();
      if (BigInt.asIntN(64, start) < 0n) fail('The program has no memory to spare for this value.');
      this.arena = { start, end: start + length };
    }
    this.arena = { start: this.arena.start + rounded, end: this.arena.end };
    return this.arena.start - rounded;
  }

  callFunction(call: FunctionCall): CallOutcome {
    // An unwinder finds the end of the stack within `_start`, so an exception cannot escape into the stopped frames.
    const returnAddress = this.moduleList.entryPoint + 1n;
    this.writeMemory(call.sp - 8n, fromInteger(returnAddress, 8));
    const outcome = requestCall(this.connection, call, returnAddress, (set) => this.registerSet(call.threadId, set));
    this.forget();
    return outcome;
  }

  private fetch(address: Address, length: number): Buffer {
    if (this.exitStatus) fail('The program has exited.');
    return rest(this.connection.request(Request.readMemory, address, length));
  }

  private registerSet(threadId: number, set: RegisterSet): Buffer {
    if (this.exitStatus) fail('The program has exited.');
    if (this.isRunning) fail('The program is running; pause it first.');
    return cached(this.registerSets, `${threadId} ${set}`, () =>
      rest(this.connection.request(Request.getRegisters, threadId, set)),
    );
  }

  private forget(): void {
    this.generation++;
    this.memory.clear();
    this.registerSets.clear();
  }

  private onEvent(kind: Message, message: Cursor): void {
    if (kind === Message.output) {
      const stream = message.u8() === 1 ? 'stdout' : 'stderr';
      this.emitOutput(stream, this.decoders[stream].write(rest(message)));
    } else if (kind === Message.threadStarted) {
      const threadId = message.u32();
      if (this.threadIds.has(threadId)) return;
      this.threadIds.add(threadId);
      this.events.emit('thread', 'started', threadId);
    } else if (kind === Message.threadExited) {
      const threadId = message.u32();
      if (this.threadIds.delete(threadId)) this.events.emit('thread', 'exited', threadId);
    } else if (kind === Message.stopped) {
      this.endRun({ news: readNews(message) });
    } else if (kind === Message.exited) {
      const [exitCode, signal] = [message.u32(), message.u32()];
      this.onExit(signal ? { exitCode: 128 + signal, signal } : { exitCode });
    }
  }

  /** The kernel kills the program when its tracer dies. */
  private onLost(): void {
    if (this.exitStatus) return;
    this.warn('The ptrace helper ended unexpectedly, and the program with it.');
    this.onExit({ exitCode: 128 + constants.signals.SIGKILL, signal: constants.signals.SIGKILL });
  }

  private onExit(status: ExitStatus): void {
    for (const stream of ['stdout', 'stderr'] as const) this.emitOutput(stream, this.decoders[stream].end());
    this.exitStatus = status;
    this.threadIds.clear();
    this.endRun({ exit: status });
    this.events.emit('exit', status);
    void this.connection.close();
  }

  private emitOutput(stream: 'stdout' | 'stderr', text: string): void {
    if (text) this.events.emit('output', stream, text);
  }

  private endRun(halt: Halt): void {
    const finish = this.finishRun;
    this.finishRun = undefined;
    this.forget();
    finish?.(halt);
  }
}

function rest(message: Cursor): Buffer {
  return message.take(message.end - message.position);
}
