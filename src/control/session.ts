// The library's interface to a debugging session. It chooses the plan for each step, and RunState carries it out.
import { EventEmitter } from 'node:events';
import { constants } from 'node:os';
import { evaluate, type EvaluationOptions } from '../expression/evaluate';
import type { Frame } from '../frames/frame';
import type { Thread } from '../frames/thread';
import { type Address, hex } from '../support/address';
import { attempt, fail } from '../support/errors';
import type { Block } from '../symtab/block';
import { type CodeLocation, parseLocation } from '../symtab/lookup/code-location';
import { startOfProgram } from '../symtab/lookup/decode-line';
import type { LookupOptions, LookupResult } from '../symtab/lookup/lookup';
import type { Host } from '../symtab/host';
import type { Objfile } from '../symtab/objfile';
import { Program } from '../symtab/program';
import type { Type } from '../symtab/types/type';
import type { Process } from '../target/process';
import { ProgramValues } from '../values/program-values';
import { Value } from '../values/value';
import type { Breakpoint, BreakpointLocation } from './breakpoints/breakpoint';
import type { Controller } from './controller';
import type { DataBreakpoint, DataBreakpointOptions } from './breakpoints/data-breakpoint';
import { type DataTarget, targetOfRange, targetOfValue } from './breakpoints/data-target';
import { Downloads } from './debuginfod/downloads';
import { EXCEPTION_FILTERS } from './exceptions/exceptions';
import type { KeptStop } from './history/kept-stop';
import { type PastValue, valueHistory } from './history/value-history';
import { jump } from './stepping/jump';
import { runToFound } from './stepping/plan';
import { RunState } from './run-state';
import type { RunOptions, SessionEvents, SessionSettings, StepOptions } from './session-types';
import { stepInto, stepOutOf, stepOver } from './stepping/coroutines/step-coroutine';
import { stepInstruction } from './stepping/step-instruction';
import type { StepInTarget } from './stepping/step-targets';
import type { Stop } from './stop';
import { ThreadList } from './thread-list';
import type { BreakpointOptions } from './breakpoints/trigger';

/** A program under the debugger's control, or a core file. */
export class Session extends EventEmitter<SessionEvents> {
  readonly program: Program;
  /** @internal */
  readonly downloads: Downloads;
  private readonly list: ThreadList;
  private readonly state: RunState;

  /** @internal */
  constructor(
    /** @internal */ readonly process: Process,
    private readonly settings: SessionSettings,
  ) {
    super();
    const close = async (): Promise<void> => {
      this.state.leavePast();
      this.state.timeline.keeper.forgetAll();
      this.downloads.cancelAll();
      await process.close();
      settings.onClosed?.();
    };
    const host: Host = {
      target: process,
      values: new ProgramValues(),
      selectedThreadId: () => this.selectedThread?.id,
      isExecutable: (address) => (this.state.timeline.checkpoint ?? process.moduleList).isExecutable(address),
      close,
    };
    this.program = new Program(host, settings);
    this.list = new ThreadList(this.program, process);
    this.downloads = new Downloads({
      warn: this.program.warn,
      started: (download) => this.emit('download', download),
      arrived: (objfile) => this.adoptDebugFile(objfile),
    });
    const { program, list, downloads } = this;
    this.state = new RunState({
      process,
      program,
      threads: list,
      downloads,
      events: this,
      signals: settings.signals,
      history: settings.history,
    });
  }

  get pid(): number {
    return this.process.pid;
  }

  /** False for a core file. */
  get isLive(): boolean {
    return this.state.controller !== undefined;
  }

  get isRunning(): boolean {
    return this.state.stop === undefined;
  }

  /** Why the program is stopped. Undefined while it runs. */
  get lastStop(): Stop | undefined {
    return this.state.stop;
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
    return this.state.controller?.breakpoints.listed ?? [];
  }

  /** If the location is in no loaded file, the breakpoint waits for one. It can be set while the program runs. */
  setBreakpoint(location: string | BreakpointLocation, options: BreakpointOptions = {}): Breakpoint {
    const isException = typeof location === 'object' && 'exception' in location;
    if (isException && !EXCEPTION_FILTERS.includes(location.exception))
      fail(`There is no exception filter ${location.exception}.`);
    const add = (): Breakpoint =>
      this.control.breakpoints.add(isException ? location : parseLocation(location), options);
    return this.state.timeline.visit(undefined, add);
  }

  /** What a data breakpoint on a value or on some bytes would watch. It throws, with the reason, if none can be set. */
  dataTarget(what: Value | { readonly address: Address; readonly length: number }, name = 'The value'): DataTarget {
    this.state.timeline.requirePresent();
    // This throws if the target cannot watch memory at all.
    this.control.dataBreakpoints.watchpoints();
    return what instanceof Value
      ? targetOfValue(what, name, this.threads)
      : targetOfRange(this.program, what.address, what.length);
  }

  /** Stops the program when the memory is accessed. An expression is evaluated in the selected frame. */
  setDataBreakpoint(what: string | DataTarget, options: DataBreakpointOptions = {}): DataBreakpoint {
    const target =
      typeof what === 'string'
        ? this.dataTarget(evaluate(what, { program: this.program, frame: this.selectedFrame }), what)
        : what;
    return this.state.timeline.visit(undefined, () => this.control.dataBreakpoints.add(target, options));
  }

  /** Runs until something stops the program, or until it exits. */
  resume(options: RunOptions = {}): Promise<Stop> {
    return this.state.run(options);
  }

  /** Steps over one line, or one instruction, without stopping in the calls that it makes. */
  next(options: StepOptions = {}): Promise<Stop> {
    return this.state.run(options, (thread) =>
      options.granularity === 'instruction' ? stepInstruction(thread, false) : stepOver(thread, this.settings),
    );
  }

  /** Steps one line or instruction, and into a call. `target`, one of `stepInTargets(frame)`, chooses the call. */
  stepIn(options: StepOptions & { readonly target?: StepInTarget } = {}): Promise<Stop> {
    return this.state.run(options, (thread) =>
      options.granularity === 'instruction'
        ? stepInstruction(thread, true)
        : stepInto(thread, { ...this.settings, onlyCall: options.target?.call }),
    );
  }

  /** Runs until the selected frame has returned; or, if a thread is given, until that thread's newest frame has. */
  stepOut(options: RunOptions = {}): Promise<Stop> {
    const frame = options.thread ? undefined : this.selectedFrame;
    return this.state.run(options, (thread) => stepOutOf(frame ?? thread.newestFrame, this.settings));
  }

  /** The kept stops, oldest first. The last is the present, unless the program is running. */
  get history(): KeptStop[] {
    return this.state.timeline.stops;
  }

  /** The entry of `history` that is shown. Undefined while the program runs. */
  get shownStop(): KeptStop | undefined {
    return this.state.timeline.shown;
  }

  /** How many stops ago the shown one was. It is 0 in the present. */
  get stopsBack(): number {
    return this.state.timeline.stopsBack;
  }

  /** A sentence about why no stops are being kept, or undefined if they are. */
  get whyNoHistory(): string | undefined {
    return this.state.timeline.keeper.off;
  }

  /** Shows the kept stop before the one that is shown. At the oldest it stays. */
  stepBack(): Promise<Stop> {
    return new Promise((resolve) => resolve(this.state.travel('back', 'step')));
  }

  /** Shows the nearest earlier stop that was not the end of a step, or else the oldest. */
  reverseContinue(): Promise<Stop> {
    return new Promise((resolve) => resolve(this.state.travel('back', 'run')));
  }

  /** Shows an entry of `history`. */
  showStop(kept: KeptStop): Stop {
    this.state.stoppedThread(undefined);
    if (!this.history.includes(kept)) fail(`Stop ${kept.id} is no longer kept.`);
    return this.state.showStop(kept);
  }

  /** What an expression was at each kept stop. Its names mean throughout what they mean in the frame now. */
  valueHistory(expression: string, options: { readonly frame?: Frame; readonly hex?: boolean } = {}): PastValue[] {
    const thread = this.state.stoppedThread(undefined);
    const frame = options.frame ?? this.selectedFrame ?? thread.newestFrame;
    return valueHistory(this.state.timeline, expression, frame, options.hex);
  }

  /** The path of the script that was launched, until it has executed the real program. @internal */
  get wrapperScript(): string | undefined {
    const script = this.isLive ? this.control.script : undefined;
    return script?.isRunning ? script.path : undefined;
  }

  /** Runs to the start of `main`, or in a stripped program to its entry point. A breakpoint may stop it sooner. */
  runToMain(): Promise<Stop> {
    this.state.leavePast();
    const script = this.isLive ? this.control.script : undefined;
    if (script?.isRunning) return script.runToMain(() => this.resume());
    return this.state.run({}, (thread) => runToFound(thread, () => startOfProgram(this.program.objfiles[0])), 'entry');
  }

  /** Makes a line of the thread's function the next to run. */
  jump(location: string | CodeLocation, thread = this.selectedThread): Stop {
    const own = this.state.stoppedThread(thread);
    this.state.timeline.requirePresent();
    const places = this.program.decodeLine(location);
    this.state.timeline.leaveBy(() => jump(own, places));
    return this.state.announce({ reason: 'goto', thread: own });
  }

  /** Asks a running program to stop. The promise of the call that resumed it then resolves. */
  pause(): void {
    if (this.isRunning) this.control.runner.pause();
  }

  /** Asks the program to end, with a SIGTERM that does not stop it. It acts on that once it runs. */
  terminate(): void {
    this.state.leavePast();
    this.control.deliver(constants.signals.SIGTERM);
  }

  /** Lets a child from a `fork` event run on, with no debugger. */
  releaseChild(pid: number): void {
    this.state.controller?.process.signals.send(constants.signals.SIGCONT, pid);
  }

  /** Runs a launched program to its end without a debugger: untraced, and past every breakpoint. */
  runUntraced(): Promise<Stop> {
    this.state.leavePast();
    this.control.process.runUntraced();
    const stop = this.lastStop;
    return stop?.reason === 'exited' ? Promise.resolve(stop) : this.resume();
  }

  /** Evaluates an expression in the selected frame, unless another is given. */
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
    return Buffer.from(this.list.shown.readMemory(address, length));
  }

  writeMemory(address: Address, bytes: Uint8Array): void {
    this.state.timeline.requirePresent();
    const end = this.process.readMemory(address, bytes.length).length;
    if (end < bytes.length) fail(`The memory at ${hex(address + BigInt(end))} cannot be written, so nothing was.`);
    this.process.writeMemory(address, Buffer.from(bytes));
  }

  /**
   * Kills a program that was launched, and detaches from one that was attached to, unless `kill` says otherwise.
   * Every object that came from this session becomes invalid.
   */
  async close({ kill }: { readonly kill?: boolean } = {}): Promise<void> {
    if (kill !== undefined) attempt(() => this.state.controller?.process.end(kill ? 'kill' : 'detach'));
    await this.program.close();
  }

  override toString(): string {
    return `session of process ${this.pid} (${this.state.describe()})`;
  }

  /** Throws for a core file, and after the exit. @internal */
  get control(): Controller {
    return this.state.liveController();
  }

  /** debuginfod has delivered the objfile's debug file, so frames and breakpoints are worked out again. */
  private adoptDebugFile(objfile: Objfile): void {
    objfile.findDebugFileAgain();
    for (const thread of this.threads) thread.view(undefined);
    this.state.timeline.visit(undefined, () => {
      if (objfile.isValid() && !this.process.exitStatus)
        this.state.controller?.breakpoints.objfilesChanged([objfile], [objfile]);
    });
    this.emit('objfile', 'changed', objfile);
  }
}
