import { constants } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Thread } from '../frames/thread';
import type { Address } from '../support/address';
import type { LiveProcess, Motion } from '../target/live-process';
import type { ExitStatus } from '../target/process';
import type { ThreadNews, WatchNews } from '../target/protocol';
import type { Goal, Move, Plan } from './plan';
import { describeSignal, signalName, type SignalPolicy } from './signals';
import type { Stop, ThreadStop } from './stop';
import type { TrapSites } from './trap-sites';

/** What the run loop needs from the session. */
export interface RunnerHost {
  readonly process: LiveProcess;
  readonly sites: TrapSites;
  readonly signals: SignalPolicy;
  /** Set while breakpoints wait for a new library's index. Nothing may run, or be shown, before it ends. */
  readonly binding?: Promise<void>;
  thread(id: number): Thread | undefined;
  /** The program stands still, and nothing has been made of its news yet. */
  onHalt(): void;
  /** Lets a trap's other owners act. Returns the stop that they call for, if any. */
  onTrap(thread: Thread, pc: Address, hasMatched: boolean): ThreadStop | undefined;
  onWatched(thread: Thread, news: WatchNews): ThreadStop | undefined;
  onExec(): void;
  /** Whether a stop that had to wait its turn is still wanted. */
  isCurrent(stop: ThreadStop): boolean;
}

export interface Task {
  readonly thread: Thread;
  /** Without one, the program runs until something stops it. */
  readonly plan?: Plan;
  /** Keeps the other threads stopped. */
  readonly alone?: boolean;
}

/** How many instructions the helper steps before the plan is asked again. */
const STEP_BUDGET = 1000;
/** Stops that lead nowhere can follow each other without a gap, and requests must still get in. */
const LONGEST_TURN_MS = 20;
const FREE_RUN: Move = { kind: 'run', goals: [] };

type Outcome = { readonly done: Goal | undefined; readonly thread: Thread } | { readonly stop: Stop };

/** The run loop: it carries out moves, and sorts what the threads report into what stops the program and what does not. */
export class Runner {
  /** Stops that happened at the same moment as one already shown. Each is shown in turn before anything runs again. */
  private waiting: ThreadStop[] = [];
  private wantsPause = false;
  private turnStarted = 0;

  constructor(private readonly host: RunnerHost) {}

  async run(task: Task): Promise<Stop> {
    const { plan } = task;
    let { thread } = task;
    this.wantsPause = false;
    const earlier = this.nextWaiting(task);
    if (earlier) return earlier;
    for (let reached: Goal | undefined; ;) {
      const next = plan?.next(reached);
      if (next?.done) {
        // A step that ends on a breakpoint is reported as that.
        const hit = this.nextWaiting({ thread, alone: true });
        if (hit) return hit;
        const { viewpoint, returnValue, description } = next.value;
        thread.view(viewpoint);
        return { reason: 'step', thread, returnValue, ...(description && { description }) };
      }
      const outcome = await this.perform(next?.value ?? FREE_RUN, { ...task, thread });
      if ('stop' in outcome) return outcome.stop;
      ({ done: reached, thread } = outcome);
    }
  }

  pause(): void {
    this.wantsPause = true;
    this.host.process.interrupt();
  }

  private async perform(move: Move, task: Task): Promise<Outcome> {
    const { sites } = this.host;
    const goals = move.kind === 'run' ? move.goals : [];
    try {
      for (const goal of goals) sites.offer(goal.address, goal);
      return await this.runUntilDone(move, task);
    } finally {
      for (const goal of goals) sites.remove(goal.address, goal);
    }
  }

  private async runUntilDone(move: Move, task: Task): Promise<Outcome> {
    const { thread } = task;
    for (;;) {
      if (performance.now() - this.turnStarted > LONGEST_TURN_MS) {
        await nextTurn();
        this.turnStarted = performance.now();
      }
      const stop = this.nextWaiting(task) ?? this.paused(thread);
      if (stop) return { stop };

      thread.view(undefined);
      const halt = await this.host.process.run(motionFor(move, task));
      if ('exit' in halt) return { stop: exitStop(halt.exit) };
      this.takeAll(halt.news, halt.watched);
      if (this.host.binding) await this.host.binding;
      // The plan's addresses meant something only in the old program.
      if (halt.news.some(({ kind }) => kind === 'exec') && task.plan) return this.perform(FREE_RUN, { thread });

      const own = halt.news.find(({ threadId }) => threadId === thread.id);
      if (own?.kind === 'step-blocked' || (own?.kind === 'signal' && move.kind === 'step')) {
        const outcome = await this.perform(throughHandler(thread), task);
        if ('stop' in outcome) return outcome;
      } else if (own && 'pc' in own && move.kind === 'step') return { done: undefined, thread };
      const arrival = move.kind === 'run' ? this.goalReached(move.goals, halt.news, thread) : undefined;
      if (arrival) return arrival;
    }
  }

  private goalReached(goals: readonly Goal[], news: readonly ThreadNews[], own: Thread): Outcome | undefined {
    for (const item of news) {
      const thread = this.host.thread(item.threadId);
      if (!thread || !('pc' in item)) continue;
      const done = goals.find(
        (goal) => goal.address === item.pc && (goal.anyThread || thread === own) && (goal.isReached?.(thread) ?? true),
      );
      if (done) return { done, thread };
    }
    return undefined;
  }

  private takeAll(news: readonly ThreadNews[], watched: readonly WatchNews[]): void {
    const { host } = this;
    if (news.some(({ kind }) => kind === 'exec')) {
      this.waiting = [];
      return host.onExec();
    }
    host.onHalt();
    const stops = [
      ...watched.map((access) => {
        const thread = host.thread(access.threadId) ?? this.anyThread();
        return thread && host.onWatched(thread, access);
      }),
      ...news.map((item) => this.take(item)),
    ];
    this.waiting.push(...stops.filter((stop) => stop !== undefined));
  }

  private take(news: ThreadNews): ThreadStop | undefined {
    const thread = this.host.thread(news.threadId);
    if (thread && news.kind === 'signal') return this.signalled(thread, news);
    const isTrap = news.kind === 'trap' || news.kind === 'match';
    return thread && isTrap ? this.host.onTrap(thread, news.pc, news.kind === 'match') : undefined;
  }

  private anyThread(): Thread | undefined {
    const [id] = this.host.process.threadIds;
    return this.host.thread(id);
  }

  private signalled(
    thread: Thread,
    { signal, code, address }: ThreadNews & { kind: 'signal' },
  ): ThreadStop | undefined {
    const { process, signals } = this.host;
    const action = signals.actionFor(signal);
    // A program raises SIGTRAP to stop in its debugger, and would die of it, unless it has a handler of its own.
    const isForUs = signal === constants.signals.SIGTRAP && !process.catches(signal);
    if (action === 'ignore' || isForUs) process.discardSignal(thread.id);
    return action === 'stop' ? { reason: 'signal', thread, signal: describeSignal(signal, code, address) } : undefined;
  }

  private nextWaiting({ thread, alone }: Task): ThreadStop | undefined {
    this.waiting = this.waiting.filter((stop) => stop.thread.isValid() && this.host.isCurrent(stop));
    const own = this.waiting.findIndex((stop) => stop.thread === thread);
    return own >= 0 || !alone ? this.waiting.splice(Math.max(own, 0), 1).at(0) : undefined;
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

/** Lets a signal's handler run, and comes back to the interrupted instruction. */
function throughHandler(thread: Thread): Move {
  const { pc, sp } = thread.machine;
  return { kind: 'run', goals: [{ address: pc, isReached: () => thread.machine.sp === sp }] };
}

export function exitStop({ exitCode, signal, isDetached }: ExitStatus): Stop {
  return {
    reason: 'exited',
    exitCode,
    signalName: signal === undefined ? undefined : signalName(signal),
    ...(isDetached && { isDetached }),
  };
}
