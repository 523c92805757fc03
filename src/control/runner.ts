// The run loop, which resumes the process until there is a stop to show.
import { constants } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Thread } from '../frames/thread';
import type { Address } from '../support/address';
import type { Motion, RunnableProcess } from '../target/runnable-process';
import type { ExitStatus, StopEvent, StopReport, WatchEvent } from '../target/stop-event';
import type { Goal, Move, Plan } from './stepping/plan';
import { describeSignal, signalName, type SignalPolicy } from './signals';
import type { Stop, ThreadStop } from './stop';
import type { TrapSites } from './breakpoints/trap-sites';

/** What the run loop needs from the session. */
export interface RunnerHost {
  readonly process: RunnableProcess;
  readonly sites: TrapSites;
  readonly signals: SignalPolicy;
  /** Set while breakpoints wait for some debug information. No thread may be resumed before it ends. */
  readonly binding?: Promise<void>;
  thread(id: number): Thread | undefined;
  /** Says that these threads have stopped, before their stop events are handled. Other threads may be running. */
  onHalt(threadIds: readonly number[]): void;
  /** Lets a trap's other owners act. Returns the stop that they call for, if any. */
  onTrap(thread: Thread, pc: Address, hasMatched: boolean): ThreadStop | undefined;
  onWatchEvent(thread: Thread, event: WatchEvent): ThreadStop | undefined;
  onExec(): void;
  /** Whether a queued stop is still wanted. Its breakpoint may have been deleted meanwhile. */
  isCurrent(stop: ThreadStop): boolean;
}

export interface Task {
  readonly thread: Thread;
  /** Without one, the program runs until something stops it. */
  readonly plan?: Plan;
  /** Keeps the other threads stopped. */
  readonly alone?: boolean;
}

/** How many instructions the back end steps before the plan is asked again. */
const STEP_BUDGET = 1000;
/**
 * Stop events that are never shown can follow each other without a gap, so the loop yields to other work this often.
 */
const LONGEST_TURN_MS = 20;
const FREE_RUN: Move = { kind: 'run', goals: [] };

type Outcome = { readonly done: Goal | undefined; readonly thread: Thread } | { readonly stop: Stop };

/** A thread that stands at a trap, or at the end of a single step. */
type StopAtPc = StopEvent & { readonly pc: Address };

/**
 * The run loop: it carries out moves, and sorts what the threads report into what stops the program and what does not.
 * While it handles a thread's stop event, the other threads run on. They are stopped only for a stop that is shown.
 */
export class Runner {
  /** Stops that happened at the same moment as one already shown. Each is shown in turn before anything runs again. */
  private queued: ThreadStop[] = [];
  /**
   * The events of the last report that have ended no move. Their threads have not run since, so they may end the next.
   */
  private unclaimed: StopAtPc[] = [];
  /** The goals that have traps now. */
  private armed: readonly Goal[] = [];
  private wantsPause = false;
  /** Ends the wait for debug information, if there is one. */
  private wake?: () => void;
  private turnStarted = 0;

  constructor(private readonly host: RunnerHost) {}

  /** Resolves with all threads stopped. */
  async run(task: Task): Promise<Stop> {
    this.wantsPause = false;
    this.unclaimed = [];
    for (let rest = task; ; rest = { thread: task.thread }) {
      let stop: Stop;
      let isIntact: boolean;
      try {
        stop = this.nextQueued(rest) ?? (await this.carryOut(rest));
      } finally {
        this.arm([]);
        isIntact = await this.haltOthers();
      }
      const { exitStatus } = this.host.process;
      if (exitStatus) return exitStop(exitStatus);
      if (isIntact && stop.thread?.isValid()) return stop;
    }
  }

  pause(): void {
    this.wantsPause = true;
    this.wake?.();
    this.host.process.interrupt();
  }

  private async carryOut(task: Task): Promise<Stop> {
    let { thread } = task;
    for (let reached: Goal | undefined; ;) {
      const next = task.plan?.next(reached);
      if (next?.done) {
        // A step that ends on a breakpoint is reported as that.
        const hit = this.nextQueued({ thread, alone: true });
        if (hit) return hit;
        const { viewpoint, returnValue, description } = next.value;
        thread.view(viewpoint);
        return { reason: 'step', thread, returnValue, ...(description && { description }) };
      }
      const move = next?.value ?? FREE_RUN;
      const outcome = await (move.kind === 'wait'
        ? this.wait(move.until, thread)
        : this.perform(move, { ...task, thread }));
      if ('stop' in outcome) return outcome.stop;
      ({ done: reached, thread } = outcome);
    }
  }

  /** Waits for some debug information, unless the user pauses first. */
  private async wait(until: Promise<unknown>, thread: Thread): Promise<Outcome> {
    await new Promise((resolve, reject) => {
      this.wake = (): void => resolve(undefined);
      if (this.wantsPause) this.wake();
      until.then(resolve, reject);
    });
    const { exitStatus } = this.host.process;
    const stop = exitStatus ? exitStop(exitStatus) : this.paused(thread);
    return stop ? { stop } : { done: undefined, thread };
  }

  /** Returns false if another thread has called `exec` meanwhile, so that nothing is left of the stop. */
  private async haltOthers(): Promise<boolean> {
    const { process } = this.host;
    if (process.areAllStopped) return true;
    const halt = await process.haltAll();
    return 'exit' in halt || this.takeAll(halt);
  }

  /** Puts traps at the goals, and removes the last move's. A trap that both need stays in, since other threads run. */
  private arm(goals: readonly Goal[]): void {
    const { sites } = this.host;
    const kept = new Set(goals);
    for (const goal of goals) sites.offer(goal.address, goal);
    // The helper keeps its traps in a sorted array, from which the last is the quickest to remove.
    for (const goal of this.armed.toReversed()) if (!kept.has(goal)) sites.remove(goal.address, goal);
    this.armed = goals;
  }

  private async perform(move: Move, task: Task): Promise<Outcome> {
    const { thread } = task;
    const { goals = [] } = move;
    for (this.arm(goals); ;) {
      if (performance.now() - this.turnStarted > LONGEST_TURN_MS) {
        await nextTurn();
        this.turnStarted = performance.now();
      }
      const stop = this.nextQueued(task) ?? this.paused(thread);
      const early = stop ? { stop } : this.goalReached(goals, thread);
      if (early) return early;
      if (this.host.binding) {
        const outcome = await this.wait(this.host.binding, thread);
        if ('stop' in outcome) return outcome;
        continue;
      }

      thread.view(undefined);
      const halt = await this.host.process.run(motionFor(move, task));
      if ('exit' in halt) return { stop: exitStop(halt.exit) };
      // After an `exec`, the plan's addresses mean nothing.
      if (!this.takeAll(halt)) return this.perform(FREE_RUN, { thread });

      const own = halt.stopEvents.find(({ threadId }) => threadId === thread.id);
      const arrived = this.goalReached(goals, thread);
      if (arrived) return arrived;
      this.unclaimed = this.unclaimed.filter((event) => event !== own);
      if (own && 'pc' in own && move.kind === 'step') return { done: undefined, thread };
      this.unclaimed = [];
      if (own?.kind === 'step-blocked' || (own?.kind === 'signal' && move.kind === 'step')) {
        const back = afterHandler(thread);
        const outcome = await this.perform({ kind: 'run', goals: [back, ...goals] }, task);
        if ('stop' in outcome || outcome.done !== back) return outcome;
        this.arm(goals);
      }
    }
  }

  private goalReached(goals: readonly Goal[], own: Thread): Outcome | undefined {
    for (const event of this.unclaimed) {
      const thread = this.host.thread(event.threadId);
      const done = goals.find(
        (goal) =>
          goal.address === event.pc &&
          thread &&
          (goal.anyThread || thread === own) &&
          (goal.isReached?.(thread) ?? true),
      );
      if (!thread || !done) continue;
      this.unclaimed = this.unclaimed.filter((other) => other !== event);
      return { done, thread };
    }
    return undefined;
  }

  /**
   * Acts on a report, and queues the stops that it calls for. Returns false if the process runs another program now.
   */
  private takeAll({ stopEvents, watchEvents }: StopReport): boolean {
    const { host } = this;
    const isExec = stopEvents.some(({ kind }) => kind === 'exec');
    this.unclaimed = isExec ? [] : stopEvents.filter((event) => 'pc' in event);
    if (isExec) {
      [this.queued, this.armed] = [[], []];
      host.onExec();
    } else {
      host.onHalt(stopEvents.map(({ threadId }) => threadId));
      const stops = [
        ...watchEvents.map((access) => {
          const thread = host.thread(access.threadId) ?? this.anyThread();
          return thread && host.onWatchEvent(thread, access);
        }),
        ...stopEvents.map((event) => this.take(event)),
      ];
      this.queued.push(...stops.filter((stop) => stop !== undefined));
    }
    return !isExec;
  }

  private take(event: StopEvent): ThreadStop | undefined {
    const thread = this.host.thread(event.threadId);
    if (thread && event.kind === 'signal') return this.signalled(thread, event);
    const isTrap = event.kind === 'trap' || event.kind === 'match';
    return thread && isTrap ? this.host.onTrap(thread, event.pc, event.kind === 'match') : undefined;
  }

  private anyThread(): Thread | undefined {
    const [id] = this.host.process.threadIds;
    return this.host.thread(id);
  }

  private signalled(thread: Thread, { signal, code, address }: StopEvent & { kind: 'signal' }): ThreadStop | undefined {
    const { process, signals } = this.host;
    const action = signals.actionFor(signal);
    // A program raises SIGTRAP to stop in its debugger, and would die of it, unless it has a handler of its own.
    const isForUs = signal === constants.signals.SIGTRAP && !process.signals.isHandled(signal);
    if (action === 'ignore' || isForUs) process.signals.discard(thread.id);
    if (action !== 'stop') return undefined;
    // The kernel reports an ignored signal only because the program is traced. A fault is never ignored: the kernel
    // restores the default action first.
    if (!isForUs && !signals.isChosen(signal) && process.signals.isIgnored(signal)) return undefined;
    return { reason: 'signal', thread, signal: describeSignal(signal, code, address) };
  }

  private nextQueued({ thread, alone }: Task): ThreadStop | undefined {
    this.queued = this.queued.filter((stop) => stop.thread.isValid() && this.host.isCurrent(stop));
    const own = this.queued.findIndex((stop) => stop.thread === thread);
    return own >= 0 || !alone ? this.queued.splice(Math.max(own, 0), 1).at(0) : undefined;
  }

  private paused(preferred: Thread): ThreadStop | undefined {
    const thread = preferred.isValid() ? preferred : this.anyThread();
    return this.wantsPause && thread ? { reason: 'pause', thread } : undefined;
  }
}

function motionFor(move: Move, { thread, alone }: Task): Motion {
  const step =
    move.kind === 'step'
      ? { threadId: thread.id, ...move.range, frameTop: move.frameTop, budget: STEP_BUDGET }
      : undefined;
  return { alone: alone ? thread.id : undefined, step };
}

/** Where a thread comes back to once a signal's handler has run: the interrupted instruction. */
function afterHandler(thread: Thread): Goal {
  const { pc, sp } = thread.physical;
  return { address: pc, isReached: () => thread.physical.sp === sp };
}

export function exitStop({ exitCode, signal, isDetached }: ExitStatus): Stop {
  return {
    reason: 'exited',
    exitCode,
    signalName: signal === undefined ? undefined : signalName(signal),
    ...(isDetached && { isDetached }),
  };
}
