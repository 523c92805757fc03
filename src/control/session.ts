import { EventEmitter } from 'node:events';
import { constants } from 'node:os';
import { evaluate, type EvaluationOptions } from '../expression/evaluate';
import type { Frame } from '../frames/frame';
import type { Thread } from '../frames/thread';
import { type Address, hex } from '../support/address';
import { attempt, fail, messageOf } from '../support/errors';
import type { Block } from '../symtab/block';
import { type CodeLocation, parseLocation } from '../symtab/lookup/code-location';
import { startOfProgram } from '../symtab/lookup/decode-line';
import type { LookupOptions, LookupResult } from '../symtab/lookup/lookup';
import type { Objfile } from '../symtab/objfile';
import { Program } from '../symtab/program';
import type { Type } from '../symtab/types/type';
import type { Process } from '../target/process';
import { isRunnable, type RunnableProcess } from '../target/runnable-process';
import { ProgramValues } from '../values/program-values';
import { Value } from '../values/value';
import type { Breakpoint, BreakpointLocation } from './breakpoints/breakpoint';
import { Controller } from './controller';
import type { DataBreakpoint, DataBreakpointOptions } from './breakpoints/data-breakpoint';
import { type DataTarget, targetOfRange, targetOfValue } from './breakpoints/data-target';
import { Downloads } from './debuginfod/downloads';
import { EXCEPTION_FILTERS } from './exceptions/exceptions';
import { jump } from './stepping/jump';
import { type Plan, runTo } from './stepping/plan';
import { exitStop } from './runner';
import type { RunOptions, SessionEvents, SessionSettings, StepOptions } from './session-types';
import { describeSignal } from './signals';
import { stepInto, stepOutOf, stepOver } from './stepping/coroutines/step-coroutine';
import { stepInstruction } from './stepping/step-instruction';
import type { StepInTarget } from './stepping/step-targets';
import type { Stop } from './stop';
import { ThreadList } from './thread-list';
import type { BreakpointOptions } from './breakpoints/trigger';
import { firstUserFrame } from './stepping/user-code';

/** A program under the debugger's control, or a core file. */
export class Session extends EventEmitter<SessionEvents> {
  readonly program: Program;
  /** @internal */
  readonly downloads: Downloads;
  private readonly list: ThreadList;
  private readonly controller?: Controller;
  /** Undefined while it runs. */
  private stop?: Stop;

  /** @internal */
  constructor(
    /** @internal */ readonly process: Process,
    private readonly settings: SessionSettings,
  ) {
    super();
    const close = async (): Promise<void> => {
      this.downloads.cancelAll();
      await process.close();
      settings.onClosed?.();
    };
    const selectedThreadId = (): number | undefined => this.selectedThread?.id;
    const isExecutable = (address: bigint): boolean => process.moduleList.isExecutable(address);
    this.program = new Program(
      { target: process, values: new ProgramValues(), selectedThreadId, isExecutable, close },
      settings,
    );
    this.list = new ThreadList(this.program, process);
    this.downloads = new Downloads({
      warn: this.program.warn,
      started: (download) => this.emit('download', download),
      arrived: (objfile) => this.adoptDebugFile(objfile),
    });
    const [thread] = this.threads;
    this.stop = { reason: 'entry', thread };
    if (isRunnable(process)) this.controller = this.takeControl(process);
    else this.showCore(process, thread);
  }

  get pid(): number {
    return this.process.pid;
  }

  /** False for a core file. */
  get isLive(): boolean {
    return this.controller !== undefined;
  }

  get isRunning(): boolean {
    return this.stop === undefined;
  }

  /** Why the program is stopped. Undefined while it runs. */
  get lastStop(): Stop | undefined {
    return this.stop;
  }

  /** In the order in which they started. Empty after the exit. */
  get threads(): Thread[] {
    return this.list.all();
  }

  thread(id: number): Thread | undefined {
    return this.list.find(id);
  }

  /** The thread that stopped, until another is selected. */
  get selectedThread(): Thread | undefined {
    return this.list.selectedThread;
  }

  /** After a crash or an exception, the first frame of the user's code. Undefined while it runs, and after its exit. */
  get selectedFrame(): Frame | undefined {
    return this.isRunning ? undefined : this.list.selectedFrame;
  }

  get breakpoints(): Breakpoint[] {
    return [...(this.controller?.breakpoints.all ?? [])];
  }

  /** If the location is in no loaded file, the breakpoint waits for one. It can be set while the program runs. */
  setBreakpoint(location: string | BreakpointLocation, options: BreakpointOptions = {}): Breakpoint {
    const isException = typeof location === 'object' && 'exception' in location;
    if (isException && !EXCEPTION_FILTERS.includes(location.exception))
      fail(`There is no exception filter ${location.exception}.`);
    return this.control.breakpoints.add(isException ? location : parseLocation(location), options);
  }

  /** What a data breakpoint on a value or on some bytes would watch. It throws, with the reason, if none can be set. */
  dataTarget(what: Value | { readonly address: Address; readonly length: number }, name = 'The value'): DataTarget {
    this.control.dataBreakpoints.watchpoints();
    return what instanceof Value
      ? targetOfValue(what, name, this.threads)
      : targetOfRange(this.program, what.address, what.length);
  }

  /** An expression is evaluated in the selected frame. */
  setDataBreakpoint(what: string | DataTarget, options: DataBreakpointOptions = {}): DataBreakpoint {
    const target =
      typeof what === 'string'
        ? this.dataTarget(evaluate(what, { program: this.program, frame: this.selectedFrame }), what)
        : what;
    return this.control.dataBreakpoints.add(target, options);
  }

  resume(options: RunOptions = {}): Promise<Stop> {
    return this.run(options);
  }

  next(options: StepOptions = {}): Promise<Stop> {
    return this.run(options, (thread) =>
      options.granularity === 'instruction' ? stepInstruction(thread, false) : stepOver(thread, this.settings),
    );
  }

  /** `target` is one of `stepInTargets(frame)`. */
  stepIn(options: StepOptions & { readonly target?: StepInTarget } = {}): Promise<Stop> {
    return this.run(options, (thread) =>
      options.granularity === 'instruction'
        ? stepInstruction(thread, true)
        : stepInto(thread, { ...this.settings, onlyCall: options.target?.call }),
    );
  }

  /** Out of the selected frame; or, if a thread is given, out of its newest one. */
  stepOut(options: RunOptions = {}): Promise<Stop> {
    const frame = options.thread ? undefined : this.selectedFrame;
    return this.run(options, (thread) => stepOutOf(frame ?? thread.newestFrame, this.settings));
  }

  /** Runs to the start of `main`, or in a stripped program to its entry point. A breakpoint may stop it sooner. */
  runToMain(): Promise<Stop> {
    return this.run({}, (thread) => runTo(thread, startOfProgram(this.program.objfiles[0])), 'entry');
  }

  /** Makes a line of the thread's function the next to run. */
  jump(location: string | CodeLocation, thread = this.selectedThread): Stop {
    const own = this.stoppedThread(thread);
    jump(own, this.program.decodeLine(location));
    return this.announce({ reason: 'goto', thread: own });
  }

  /** Asks a running program to stop. Whatever set it running then resolves. */
  pause(): void {
    if (this.isRunning) this.control.runner.pause();
  }

  /** Asks the program to end, with a SIGTERM that does not stop it. It acts on that once it runs. */
  terminate(): void {
    this.control.deliver(constants.signals.SIGTERM);
  }

  /** Lets a child from a `fork` event run on, with no debugger. */
  releaseChild(pid: number): void {
    this.controller?.process.signals.send(constants.signals.SIGCONT, pid);
  }

  /** Runs a launched program to its end without a debugger: untraced, and past every breakpoint. */
  runUntraced(): Promise<Stop> {
    this.control.process.runUntraced();
    return this.stop?.reason === 'exited' ? Promise.resolve(this.stop) : this.resume();
  }

  /** In the selected frame, unless another is given. */
  evaluate(expression: string, options: EvaluationOptions & { readonly frame?: Frame } = {}): Promise<Value> {
    return new Promise((resolve) =>
      resolve(
        evaluate(expression, { program: this.program, frame: options.frame ?? this.selectedFrame }, options).captured(),
      ),
    );
  }

  lookupSymbol(name: string, options: LookupOptions = {}): LookupResult {
    return this.program.lookupSymbol(name, { ...options, block: options.block ?? this.selectedFrame?.block });
  }

  lookupType(name: string, block?: Block): Type | undefined {
    return this.program.lookupType(name, block ?? this.selectedFrame?.block);
  }

  /** As many of the bytes as are readable. The debugger's traps never show. */
  readMemory(address: Address, length: number): Buffer {
    return Buffer.from(this.process.readMemory(address, length));
  }

  writeMemory(address: Address, bytes: Uint8Array): void {
    const end = this.process.readMemory(address, bytes.length).length;
    if (end < bytes.length) fail(`The memory at ${hex(address + BigInt(end))} cannot be written, so nothing was.`);
    this.process.writeMemory(address, Buffer.from(bytes));
  }

  /**
   * Kills a program that was launched, and lets go of one that was attached to, unless `kill` says otherwise.
   * Every object that came from this session becomes invalid.
   */
  async close({ kill }: { readonly kill?: boolean } = {}): Promise<void> {
    if (kill !== undefined) attempt(() => this.controller?.process.end(kill ? 'kill' : 'detach'));
    await this.program.close();
  }

  override toString(): string {
    const state = this.isRunning
      ? 'running'
      : this.stop?.reason === 'exited'
        ? 'exited'
        : this.isLive
          ? 'stopped'
          : 'core file';
    return `session of process ${this.pid} (${state})`;
  }

  /** @internal */
  get control(): Controller {
    if (this.process.exitStatus || this.program.objfiles.length === 0) fail('The program has exited.');
    return this.controller ?? fail('That needs a live process, and this is a core file.');
  }

  /** Every way of running the program goes through here. */
  private async run(options: RunOptions, plan?: (thread: Thread) => Plan, reason?: 'entry'): Promise<Stop> {
    const thread = this.stoppedThread(options.thread);
    if (options.singleThread && !thread.isValid()) fail(`Thread ${thread.id} has exited.`);
    const task = { thread, plan: plan?.(thread), alone: options.singleThread };
    this.stop = undefined;
    this.emit('resume');
    const stop = await this.control.runner.run(task).catch((error: unknown) => this.afterFailure(error, thread));
    return this.announce(reason && stop.reason === 'step' ? { reason, thread: stop.thread } : stop);
  }

  private stoppedThread(thread: Thread | undefined): Thread {
    void this.control;
    return this.isRunning
      ? fail('The program is already running.')
      : (thread ?? this.selectedThread ?? this.list.objectFor(this.pid));
  }

  /** A plan can fail only between runs, so the program is stopped, and the user must hear that it is. */
  private afterFailure(error: unknown, thread: Thread): Stop {
    const { exitStatus } = this.process;
    if (exitStatus) return exitStop(exitStatus);
    this.program.warn(`The step was cut short. ${messageOf(error)}`);
    return { reason: 'pause', thread: thread.isValid() ? thread : (this.selectedThread ?? thread) };
  }

  private announce(stop: Stop): Stop {
    this.stop = stop;
    const isInLibrary = stop.reason === 'signal' || stop.reason === 'exception';
    if (stop.thread)
      this.list.selectThread(stop.thread, isInLibrary ? attempt(() => firstUserFrame(stop.thread)) : undefined);
    if (stop.thread) this.downloads.forStack(stop.thread);
    this.emit('stop', stop);
    return stop;
  }

  private adoptDebugFile(objfile: Objfile): void {
    objfile.findDebugFileAgain();
    for (const thread of this.threads) thread.view(undefined);
    if (!this.process.exitStatus) this.controller?.breakpoints.objfilesChanged([objfile], [objfile]);
    this.emit('objfile', 'changed', objfile);
  }

  private takeControl(process: RunnableProcess): Controller {
    const { events } = process;
    events.on('output', (stream, text) => this.emit('output', stream, text));
    events.on('fork', (pid) => this.emit('fork', pid));
    events.on('thread', (change, id) => {
      this.emit('thread', change, this.list.objectFor(id));
      if (change === 'exited') this.list.forget(id);
      else this.list.expectStacks();
    });
    // Someone else can kill a stopped program.
    events.on(
      'exit',
      (status) => void (this.isRunning || this.controller?.isLoading || this.announce(exitStop(status))),
    );
    return new Controller(process, this.settings.signals, {
      program: this.program,
      thread: (id) => this.thread(id),
      changed: (breakpoint) => this.emit('breakpoint', breakpoint),
      logged: (text) => this.emit('output', 'log', `${text}\n`),
      objfilesChanged: (added, removed) => {
        for (const objfile of removed) this.emit('objfile', 'unloaded', objfile);
        for (const objfile of added) this.emit('objfile', 'loaded', objfile);
        if (this.isRunning) void this.downloads.forLoaded(added);
      },
    });
  }

  private showCore({ moduleList, fatalSignal: signal }: Process, thread: Thread): void {
    moduleList.refresh();
    this.program.setModules(moduleList.modules);
    // `gcore` records the stop by which it held the process.
    if (!signal || signal.signal === constants.signals.SIGSTOP) return;
    this.announce({ reason: 'signal', thread, signal: describeSignal(signal.signal, signal.code, signal.address) });
  }
}
