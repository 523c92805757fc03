// Whether a session's program is running or where it has stopped, and the events that announce each change.
import type { EventEmitter } from 'node:events';
import { constants } from 'node:os';
import type { Thread } from '../frames/thread';
import { fail, messageOf } from '../support/errors';
import type { Program } from '../symtab/program';
import type { Process } from '../target/process';
import { isRunnable, type RunnableProcess } from '../target/runnable-process';
import { Controller } from './controller';
import { explainSignal } from './crashes/explain';
import type { Downloads } from './debuginfod/downloads';
import type { HistorySetting } from './history/keeper';
import { type KeptStop, presentedFrame } from './history/kept-stop';
import { type Stride, Timeline } from './history/timeline';
import { exitStop } from './runner';
import type { RunOptions, SessionEvents } from './session-types';
import { describeSignal, type SignalPolicy } from './signals';
import type { Plan } from './stepping/plan';
import type { Stop } from './stop';
import type { ThreadList } from './thread-list';

/** What RunState needs from its session. */
export interface SessionParts {
  readonly process: Process;
  readonly program: Program;
  readonly threads: ThreadList;
  readonly downloads: Downloads;
  readonly events: EventEmitter<SessionEvents>;
  readonly signals: SignalPolicy;
  readonly history: HistorySetting;
}

export class RunState {
  /** Undefined for a core file. */
  readonly controller?: Controller;
  readonly timeline: Timeline;
  /** The stop that is shown. Undefined while the program runs. */
  stop?: Stop;

  constructor(private readonly parts: SessionParts) {
    const { process, program, threads, events } = parts;
    const [thread] = threads.all();
    const checkpoints = isRunnable(process) ? process.checkpoints : undefined;
    const changed = (): void => void events.emit('history');
    this.timeline = new Timeline({ process, checkpoints, program, threads, setting: parts.history, changed });
    this.stop = { reason: 'entry', thread };
    // The first stop of a launch is in the dynamic linker, and is never shown.
    if (isRunnable(process) && process.isAttached) this.timeline.arrive(this.stop);
    if (isRunnable(process)) this.controller = this.takeControl(process);
    else this.showCore(thread);
  }

  describe(): 'running' | 'exited' | 'stopped' | 'core file' {
    if (!this.stop) return 'running';
    if (this.stop.reason === 'exited') return 'exited';
    return this.controller ? 'stopped' : 'core file';
  }

  /** Throws for a core file, and after the exit. */
  liveController(): Controller {
    const { process, program } = this.parts;
    if (process.exitStatus || program.objfiles.length === 0) fail('The program has exited.');
    return this.controller ?? fail('That needs a live process, and this is a core file.');
  }

  /** The thread that a command moves: the given one, or the selected one. Throws unless the program can be resumed. */
  stoppedThread(thread: Thread | undefined): Thread {
    const { process, threads } = this.parts;
    this.liveController();
    if (!this.stop) fail('The program is already running.');
    return thread ?? threads.selectedThread ?? threads.objectFor(process.pid);
  }

  /** Every way of running the program goes through here. `reason` is what the end of the plan is reported as. */
  async run(options: RunOptions, plan?: (thread: Thread) => Plan, reason?: 'entry'): Promise<Stop> {
    const thread = this.stoppedThread(options.thread);
    if (this.timeline.past) return this.travel('forward', plan ? 'step' : 'run');
    if (options.singleThread && !thread.isValid()) fail(`Thread ${thread.id} has exited.`);
    const task = { thread, plan: plan?.(thread), alone: options.singleThread };
    this.timeline.leave();
    this.stop = undefined;
    this.parts.events.emit('resume');
    const { runner } = this.liveController();
    const stop = await runner.run(task).catch((error: unknown) => this.afterFailure(error, thread));
    return this.announce(reason && stop.reason === 'step' ? { reason, thread: stop.thread } : stop);
  }

  /** Moves among the kept stops. */
  travel(direction: 'back' | 'forward', stride: Stride): Stop {
    this.stoppedThread(undefined);
    return this.showStop(this.timeline.destination(direction, stride));
  }

  showStop(kept: KeptStop): Stop {
    const { threads, events } = this.parts;
    const before = new Set(threads.shown.threadIds);
    this.timeline.show(kept);
    this.timeline.keeper.closeRetired(kept);
    this.stop = kept.stop;
    events.emit('travel', before);
    return this.present(kept.stop);
  }

  /** Goes back to the present without a `stop` event, for a command that is about to run or end the program. */
  leavePast(): void {
    const { timeline } = this;
    if (!timeline.past) return;
    timeline.show(undefined);
    this.stop = timeline.shown?.stop;
  }

  /** Takes a new stop of the live program. */
  announce(bare: Stop): Stop {
    const stop = bare.reason === 'signal' ? { ...bare, signal: explainSignal(bare.thread, bare.signal) } : bare;
    this.stop = stop;
    this.timeline.arrive(stop);
    return this.present(stop);
  }

  /** Selects the thread of a stop, and emits it. */
  private present(stop: Stop): Stop {
    const { threads, downloads, events } = this.parts;
    if (stop.thread) {
      threads.selectThread(stop.thread, () => presentedFrame(stop));
      downloads.forStack(stop.thread);
    }
    events.emit('stop', stop);
    return stop;
  }

  /** A plan can fail only between runs, so the program is stopped, and the user must be told of that stop. */
  private afterFailure(error: unknown, thread: Thread): Stop {
    const { process, program, threads } = this.parts;
    if (process.exitStatus) return exitStop(process.exitStatus);
    program.warn(`The step was cut short. ${messageOf(error)}`);
    return { reason: 'pause', thread: thread.isValid() ? thread : (threads.selectedThread ?? thread) };
  }

  private takeControl(process: RunnableProcess): Controller {
    const { program, threads, downloads, events, signals } = this.parts;
    process.events.on('output', (stream, text) => events.emit('output', stream, text));
    process.events.on('fork', (pid) => events.emit('fork', pid));
    process.events.on('thread', (change, id) => {
      // A stopped program loses threads only when it is killed, and its history ends with it.
      this.leavePast();
      events.emit('thread', change, threads.objectFor(id));
      if (change === 'exited') threads.forget(id);
      else threads.expectStacks();
    });
    // Someone else can kill a stopped program. The exit of a running one is announced by the run that it ends.
    process.events.on('exit', (status) => {
      if (this.stop && !this.controller?.isLoading) this.announce(exitStop(status));
    });
    return new Controller(process, signals, {
      program,
      thread: (id) => threads.find(id),
      changed: (breakpoint) => events.emit('breakpoint', breakpoint),
      logged: (text) => events.emit('output', 'log', `${text}\n`),
      kept: (stop, message) => this.timeline.keepInPassing(stop, message),
      objfilesChanged: (added, removed) => {
        for (const objfile of removed) events.emit('objfile', 'unloaded', objfile);
        for (const objfile of added) events.emit('objfile', 'loaded', objfile);
        if (!this.stop) void downloads.forLoaded(added);
      },
    });
  }

  private showCore(thread: Thread): void {
    const { moduleList, fatalSignal } = this.parts.process;
    moduleList.refresh();
    this.parts.program.setModules(moduleList.modules);
    // `gcore` records the SIGSTOP by which it held the process, and that is no crash.
    if (!fatalSignal || fatalSignal.signal === constants.signals.SIGSTOP) return;
    const { signal, code, address } = fatalSignal;
    this.announce({ reason: 'signal', thread, signal: describeSignal(signal, code, address) });
  }
}
