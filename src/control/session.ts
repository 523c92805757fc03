import { EventEmitter } from 'node:events';
import { evaluate, type EvaluationOptions } from '../expression/evaluate';
import type { Frame } from '../frames/frame';
import { Thread, type ThreadHost } from '../frames/thread';
import type { Address } from '../support/address';
import { cached, first } from '../support/collections';
import { attempt, fail, messageOf } from '../support/errors';
import type { Block } from '../symtab/block';
import { type CodeLocation, parseLocation, placesIn, startOfProgram } from '../symtab/decode-line';
import type { LookupOptions, LookupResult } from '../symtab/lookup';
import type { Objfile } from '../symtab/objfile';
import { Program, type ProgramOptions } from '../symtab/program';
import type { Type } from '../symtab/type';
import type { LiveProcess } from '../target/live-process';
import type { Value } from '../values/value';
import type { Breakpoint, BreakpointOptions } from './breakpoint';
import { BreakpointTable } from './breakpoint-table';
import { type Plan, runTo } from './plan';
import { exitStop, Runner } from './runner';
import type { SignalPolicy } from './signals';
import { stepInstruction } from './step-instruction';
import { stepInto, stepOutOf, stepOver } from './step-line';
import type { Stop, ThreadStop } from './stop';
import { TrapSites } from './trap-sites';
import { isUserCode } from './user-code';

export interface SessionEvents {
  /** The program has been set running. */
  resume: [];
  /** It has stopped, or exited. */
  stop: [stop: Stop];
  /** `log` is for log messages of breakpoints. */
  output: [stream: 'stdout' | 'stderr' | 'log', text: string];
  thread: [change: 'started' | 'exited', thread: Thread];
  objfile: [change: 'loaded' | 'unloaded', objfile: Objfile];
  /** A breakpoint has gained or lost locations. */
  breakpoint: [breakpoint: Breakpoint];
}

export interface RunOptions {
  /** By default the selected one. */
  readonly thread?: Thread;
  /** Keeps the other threads stopped. */
  readonly singleThread?: boolean;
}

export interface StepOptions extends RunOptions {
  readonly granularity?: 'line' | 'instruction';
}

/** @internal */
export interface SessionSettings extends ProgramOptions {
  readonly justMyCode: boolean;
  readonly signals: SignalPolicy;
}

/** A program under the debugger's control. */
export class Session extends EventEmitter<SessionEvents> {
  readonly program: Program;
  private readonly known = new Map<number, Thread>();
  private readonly sites: TrapSites;
  private readonly table: BreakpointTable;
  private readonly runner: Runner;
  private readonly threadHost: ThreadHost;
  private state: { readonly kind: 'running' } | { readonly kind: 'stopped'; readonly stop: Stop };
  private selection: { readonly thread: Thread; readonly frame?: Frame };
  private isStarting = false;

  /** @internal */
  constructor(
    /** @internal */ readonly process: LiveProcess,
    private readonly settings: SessionSettings,
  ) {
    super();
    const selectedThreadId = (): number | undefined => this.selectedThread?.id;
    this.program = new Program({ target: process, selectedThreadId, close: () => process.close() }, settings);
    this.threadHost = {
      program: this.program,
      hasThread: (id) => process.threadIds.has(id),
      threadName: (id) => process.threadName(id),
      select: (frame) => (this.selection = { thread: frame.thread, frame }),
    };
    this.sites = new TrapSites(process);
    this.table = new BreakpointTable(this.program, this.sites, {
      changed: (breakpoint) => this.emit('breakpoint', breakpoint),
      logged: (text) => this.emit('output', 'log', `${text}\n`),
    });
    this.runner = new Runner({
      process,
      sites: this.sites,
      signals: settings.signals,
      thread: (id) => this.thread(id),
      onTrap: (thread, pc) => this.onTrap(thread, pc),
      onExec: () => this.onExec(),
      isCurrent: (stop) =>
        stop.reason !== 'breakpoint' || stop.breakpoints.some((breakpoint) => this.table.all.has(breakpoint)),
    });
    this.selection = { thread: this.threadFor(process.pid) };
    this.state = { kind: 'stopped', stop: { reason: 'entry', thread: this.selection.thread } };
    this.listen();
    process.passSignals(settings.signals.passed());
    this.watchLoader();
  }

  get pid(): number {
    return this.process.pid;
  }

  get isRunning(): boolean {
    return this.state.kind === 'running';
  }

  /** Why the program is stopped. Undefined while it runs. */
  get lastStop(): Stop | undefined {
    return this.state.kind === 'stopped' ? this.state.stop : undefined;
  }

  /** In the order in which they started. Empty after the exit. */
  get threads(): Thread[] {
    return [...this.process.threadIds].map((id) => this.threadFor(id));
  }

  thread(id: number): Thread | undefined {
    return this.process.threadIds.has(id) ? this.threadFor(id) : undefined;
  }

  /** The thread that stopped, until another is selected. */
  get selectedThread(): Thread | undefined {
    return this.selection.thread.isValid() ? this.selection.thread : this.threads.at(0);
  }

  /** Undefined while the program runs, and after its exit. */
  get selectedFrame(): Frame | undefined {
    if (this.isRunning) return undefined;
    return this.selection.frame?.isValid() ? this.selection.frame : this.selectedThread?.newestFrame;
  }

  get breakpoints(): Breakpoint[] {
    return [...this.table.all];
  }

  /** If the location is in no loaded file, the breakpoint waits for one. It can be set while the program runs. */
  setBreakpoint(location: string | CodeLocation, options: BreakpointOptions = {}): Breakpoint {
    this.checkAlive();
    return this.table.add(parseLocation(location), options);
  }

  resume(options: RunOptions = {}): Promise<Stop> {
    return this.run(options);
  }

  next(options: StepOptions = {}): Promise<Stop> {
    return this.run(options, (thread) =>
      options.granularity === 'instruction' ? stepInstruction(thread, false) : stepOver(thread, this.settings),
    );
  }

  /** `call` chooses among the calls of the line: see `stepInTargets`. */
  stepIn(options: StepOptions & { readonly call?: Address } = {}): Promise<Stop> {
    const { justMyCode } = this.settings;
    return this.run(options, (thread) =>
      options.granularity === 'instruction'
        ? stepInstruction(thread, true)
        : stepInto(thread, { justMyCode, onlyCall: options.call }),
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

  /** Asks a running program to stop. Whatever set it running then resolves. */
  pause(): void {
    if (this.isRunning) this.runner.pause();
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

  /** Kills the program if it still runs. Every object that came from this session becomes invalid. */
  close(): Promise<void> {
    return this.program.close();
  }

  override toString(): string {
    return `session of process ${this.pid} (${this.lastStop?.reason === 'exited' ? 'exited' : this.state.kind})`;
  }

  /** Lets the dynamic linker load the libraries, and stops before any of their code has run. @internal */
  async runToLoaded(): Promise<Stop> {
    if (!this.program.objfiles[0].module.elf.interpreter) return this.lastStop!;
    const places = placesIn(this.program.objfiles[0], { address: this.process.moduleList.entryPoint });
    this.isStarting = true;
    try {
      const stop = await this.runner.run({ thread: this.selection.thread, plan: runTo(this.selection.thread, places) });
      if (stop.reason === 'step') this.refreshModules();
      return stop;
    } finally {
      this.isStarting = false;
    }
  }

  /** Every way of running the program goes through here. @internal */
  async run(options: RunOptions, plan?: (thread: Thread) => Plan, reason?: 'entry'): Promise<Stop> {
    this.checkAlive();
    const before = this.state;
    if (before.kind === 'running') fail('The program is already running.');
    const thread = options.thread ?? this.selectedThread ?? this.selection.thread;
    const task = { thread, plan: plan?.(thread), alone: options.singleThread };
    this.state = { kind: 'running' };
    this.emit('resume');
    const stop = await this.runner.run(task).catch((error: unknown) => this.afterFailure(error, thread));
    return this.announce(reason && stop.reason === 'step' ? { reason, thread: stop.thread } : stop);
  }

  /** A plan can fail only between runs, so the program is stopped, and the user must hear that it is. */
  private afterFailure(error: unknown, thread: Thread): Stop {
    const { exitStatus } = this.process;
    if (exitStatus) return exitStop(exitStatus);
    this.program.warn(`The step was cut short. ${messageOf(error)}`);
    return { reason: 'pause', thread };
  }

  private announce(stop: Stop): Stop {
    this.state = { kind: 'stopped', stop };
    if (stop.thread)
      this.selection = {
        thread: stop.thread,
        frame: stop.reason === 'signal' ? attempt(() => firstUserFrame(stop.thread)) : undefined,
      };
    this.emit('stop', stop);
    return stop;
  }

  private checkAlive(): void {
    if (this.process.exitStatus || this.program.objfiles.length === 0) fail('The program has exited.');
  }

  private threadFor(id: number): Thread {
    return cached(this.known, id, () => new Thread(this.threadHost, id));
  }

  private listen(): void {
    const { events } = this.process;
    events.on('output', (stream, text) => this.emit('output', stream, text));
    events.on('thread', (change, id) => {
      this.emit('thread', change, this.threadFor(id));
      if (change === 'exited' && id !== this.pid) this.known.delete(id);
    });
    // Someone else can kill a stopped program.
    events.on('exit', (status) => void (this.isRunning || this.isStarting || this.announce(exitStop(status))));
  }

  private watchLoader(): void {
    const { changeHook } = this.process.moduleList;
    this.adoptModules();
    if (changeHook !== undefined) this.sites.add(changeHook, this);
  }

  private onTrap(thread: Thread, pc: Address): ThreadStop | undefined {
    const isLoaded = pc === this.process.moduleList.changeHook && this.refreshModules();
    return isLoaded && this.isStarting ? { reason: 'entry', thread } : this.table.reached(thread, pc);
  }

  private onExec(): void {
    this.sites.forgetAll();
    this.program.setModules([], (added, removed) => this.objfilesChanged(added, removed));
    this.process.reload();
    this.watchLoader();
  }

  private refreshModules(): boolean {
    const isConsistent = this.process.moduleList.refresh();
    if (isConsistent) this.adoptModules();
    return isConsistent;
  }

  private adoptModules(): void {
    this.program.setModules(this.process.moduleList.modules, (added, removed) => this.objfilesChanged(added, removed));
  }

  private objfilesChanged(added: readonly Objfile[], removed: readonly Objfile[]): void {
    this.table.objfilesChanged(added, removed);
    for (const objfile of removed) this.emit('objfile', 'unloaded', objfile);
    for (const objfile of added) this.emit('objfile', 'loaded', objfile);
  }
}

function firstUserFrame(thread: Thread): Frame | undefined {
  return first(thread.frames(), (frame) => !frame.objfile?.isSystem && isUserCode(frame.block?.instance));
}
