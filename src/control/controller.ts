// Connects the run loop to the breakpoints, the signal policy and the dynamic linker.
import type { Thread } from '../frames/thread';
import type { Address } from '../support/address';
import type { Objfile } from '../symtab/objfile';
import type { Program } from '../symtab/program';
import { Sal } from '../symtab/sal';
import type { RunnableProcess } from '../target/runnable-process';
import type { WatchEvent } from '../target/stop-event';
import { BreakpointTable, type TriggerListener } from './breakpoints/breakpoint-table';
import { ConditionInstaller } from './conditions/target-conditions';
import { LeakCheck } from './start/leak-check';
import type { WrapperScript } from './start/wrapper-script';
import { runTo } from './stepping/plan';
import { Runner, type RunnerHost } from './runner';
import type { SignalPolicy } from './signals';
import type { Stop, ThreadStop } from './stop';
import { TrapSites } from './breakpoints/trap-sites';
import { DataBreakpointTable } from './breakpoints/data-breakpoint-table';

export interface ControllerHost extends TriggerListener {
  readonly program: Program;
  thread(id: number): Thread | undefined;
  objfilesChanged(added: readonly Objfile[], removed: readonly Objfile[]): void;
}

/** The part of a session that only a runnable process has. It tells the Runner what each trap and watch event means. */
export class Controller implements RunnerHost {
  readonly sites: TrapSites;
  readonly breakpoints: BreakpointTable;
  readonly dataBreakpoints: DataBreakpointTable;
  readonly runner = new Runner(this);
  /** While this is set, the program stops as soon as the dynamic linker has loaded its libraries. */
  isLoading = false;
  /** Set if the launch began with a script. */
  script?: WrapperScript;
  private readonly leakCheck: LeakCheck;
  /** The entry point of a static program that `ld.so` was asked to run. */
  private staticEntry?: Address;

  constructor(
    readonly process: RunnableProcess,
    readonly signals: SignalPolicy,
    private readonly host: ControllerHost,
  ) {
    this.sites = new TrapSites(process);
    this.breakpoints = new BreakpointTable(host.program, this.sites, new ConditionInstaller(process, this.sites), host);
    this.dataBreakpoints = new DataBreakpointTable(process, this.sites, host);
    process.events.on('thread', (change) => {
      if (change === 'exited' && process.threadIds.size > 0) this.dataBreakpoints.prune();
    });
    process.events.on('exit', () => this.breakpoints.binder.dropAll());
    this.leakCheck = new LeakCheck(process, this.sites, host.program.warn);
    this.applySignalPolicy();
    if (process.isAttached) process.moduleList.refresh();
    this.hookDynamicLinker();
  }

  /** Lets the dynamic linker load the libraries, and stops before any of their code has run. */
  async runToLoaded(thread: Thread): Promise<Stop> {
    const [executable] = this.host.program.objfiles;
    const { entryPoint, isStartedByLinker } = this.process.moduleList;
    if (!executable.module.elf.interpreter && !isStartedByLinker) return { reason: 'entry', thread };
    this.isLoading = true;
    try {
      const plan = runTo(thread, isStartedByLinker ? [] : [new Sal(executable, entryPoint)]);
      const stop = await this.runner.run({ thread, plan });
      if (stop.reason === 'step') this.refreshModules();
      await this.binding;
      return stop;
    } finally {
      this.isLoading = false;
    }
  }

  get binding(): Promise<void> | undefined {
    return this.breakpoints.binder.binding;
  }

  thread(id: number): Thread | undefined {
    return this.host.thread(id);
  }

  /** Sends the program a signal that does not stop it, now or later. */
  deliver(signal: number): void {
    this.signals.choose(signal, 'pass');
    this.applySignalPolicy();
    this.process.signals.send(signal);
  }

  onHalt(threadIds: readonly number[]): void {
    this.dataBreakpoints.prune(threadIds);
  }

  onTrap(thread: Thread, pc: Address, hasMatched: boolean): ThreadStop | undefined {
    const { changeHook } = this.process.moduleList;
    if (this.leakCheck.reached(thread, pc)) return undefined;
    const isLoaded = pc === changeHook ? this.refreshModules() : pc === this.staticEntry;
    if (isLoaded && this.isLoading) return { reason: 'entry', thread };
    const entry = this.script?.reached(thread, pc);
    return this.breakpoints.reached(thread, pc, hasMatched) ?? entry;
  }

  onWatchEvent(thread: Thread, event: WatchEvent): ThreadStop | undefined {
    return this.dataBreakpoints.reached(thread, event);
  }

  onExec(): void {
    this.sites.forgetAll();
    this.leakCheck.forgetAll();
    this.dataBreakpoints.endAll('the process now runs another program');
    this.host.program.setModules([], (added, removed) => this.objfilesChanged(added, removed));
    this.process.loadImage();
    this.hookDynamicLinker();
    this.script?.onExec(this.host.program.objfiles[0]);
    // Asked to run a static program, ld.so executes it, and nothing will report that it is loaded.
    this.staticEntry = this.isLoading ? this.process.moduleList.entryPoint : undefined;
    if (this.staticEntry !== undefined) this.sites.offer(this.staticEntry, this);
  }

  isCurrent(stop: ThreadStop): boolean {
    return !('breakpoints' in stop) || stop.breakpoints.some(({ verified }) => verified);
  }

  private applySignalPolicy(): void {
    this.process.signals.setPolicy(this.signals.having('pass'), this.signals.having('ignore'));
  }

  private hookDynamicLinker(): void {
    const { changeHook } = this.process.moduleList;
    this.adoptModules();
    if (changeHook !== undefined) this.sites.offer(changeHook, this);
  }

  private refreshModules(): boolean {
    const isConsistent = this.process.moduleList.refresh();
    if (isConsistent) this.adoptModules();
    return isConsistent;
  }

  private adoptModules(): void {
    this.host.program.setModules(this.process.moduleList.modules, (added, removed) =>
      this.objfilesChanged(added, removed),
    );
    this.dataBreakpoints.prune();
  }

  private objfilesChanged(added: readonly Objfile[], removed: readonly Objfile[]): void {
    this.breakpoints.objfilesChanged(added, removed);
    for (const { module } of added) this.leakCheck.adopt(module);
    this.host.objfilesChanged(added, removed);
  }
}
