// Stepping as if coroutines were straight code. A step is made of rounds, and in each an ordinary plan moves the
// thread. Another round follows if that plan ends in the compiler's bookkeeping, or if the coroutine is suspended or
// finishes.
import { frameOfAwaiter, lastPartOf, stateRunningIn, SuspendedFrame } from '../../../frames/coroutines/awaiting-frames';
import { CoroutineState } from '../../../frames/coroutines/coroutine-state';
import type { Frame } from '../../../frames/frame';
import { blockAt, type PhysicalFrame } from '../../../frames/physical-frame';
import type { Thread } from '../../../frames/thread';
import type { Address } from '../../../support/address';
import { coroutineOf } from '../../../symtab/coroutines/coroutine';
import { isOnLine, lineOfAwait, lineOfCall, lineShownIn, onLineOfCall } from './await-lines';
import { awaiterAllowedBy, endAsDropped, FINISHED, isAwaitedFrom, SUPERSEDED, withResult } from './coroutine-ends';
import { type CoroutineEvent, EventGoal, type Followed, goalsFor } from './coroutine-events';
import { isProtocolCall, runUntilCreated, standsInBookkeeping } from './coroutine-plumbing';
import { leaveTo } from '../leave';
import { arrivalAt, type CurrentLine } from '../line-arrival';
import { type Arrival, type Plan, runFree } from '../plan';
import * as ordinary from '../step-line';
import { StepFilter } from '../user-code';

export function stepOver(thread: Thread, options: ordinary.StepOptions): Plan {
  return new CoroutineStep(thread, 'over', options).start();
}

export function stepInto(thread: Thread, options: ordinary.StepOptions): Plan {
  return new CoroutineStep(thread, 'in', options).start();
}

export function stepOutOf(frame: Frame, options: ordinary.StepOptions): Plan {
  return new CoroutineStep(frame.thread, 'out', options).startOut(frame);
}

/** What ends a round. */
type Outcome =
  | { readonly kind: 'arrived'; readonly arrival: Arrival }
  | { readonly kind: 'suspended' | 'unawaited' }
  | CoroutineEvent;

class CoroutineStep {
  private readonly filter: StepFilter;
  private followed?: Followed;
  /** The line that is being stepped. Without one, the step ends at the first statement that it comes to. */
  private line?: CurrentLine;
  /** The canonical frame address of that line's physical frame, and of the oldest frame that is shown as part of it. */
  private cfa?: Address;
  private top?: Address;
  /** What the next round does in place of an ordinary step. */
  private detour?: Plan;
  private hasMoved = false;

  constructor(
    private thread: Thread,
    private mode: 'over' | 'in' | 'out',
    private options: ordinary.StepOptions,
  ) {
    this.filter = new StepFilter(options.justMyCode, thread.newestFrame.block?.instance);
  }

  *start(): Plan {
    const frame = this.thread.newestFrame;
    const instance = frame.block?.instance;
    const line = lineShownIn(frame);
    const created = yield* runUntilCreated(this.thread);
    const physical = created ? this.thread.physical : frame.state.physical;
    this.settleIn(physical, line, created ?? this.stateIn(physical));
    // The statements of a coroutine that starts at once are in a function that its ramp calls.
    if (!this.followed && !line && coroutineOf(instance)?.part === 'ramp') this.mode = 'in';
    return yield* this.rounds();
  }

  *startOut(frame: Frame): Plan {
    const { thread, options } = this;
    const { physical } = frame.state;
    const instance = frame.block?.instance;
    const state = physical instanceof SuspendedFrame ? physical.state : this.stateIn(physical);
    const awaiter = state?.coroutine.instance === instance ? awaiterAllowedBy(this.filter, state) : undefined;
    if (awaiter) {
      this.mode = 'over';
      this.goOnIn(awaiter, undefined);
    } else if (state && frame.isSuspended) {
      this.followed = { state };
    } else if (state?.isRust && frame.isCoroutine && frame.isInlined) {
      this.mode = 'over';
      this.settleIn(physical, { instance: instance!.superblock!.instance!, position: instance!.callSite! }, state);
      this.detour = ordinary.stepOutOf(frame, options);
    } else if (state?.isRust && frame.isCoroutine) {
      this.settleIn(physical, undefined, state);
      this.detour = ordinary.stepOutOf(frame, options);
    } else {
      const last = frame.isInlined ? physical : lastPartOf(physical);
      if (last !== physical) yield* leaveTo(thread, { pc: last.pc, sp: last.sp });
      return onLineOfCall(yield* ordinary.stepOutOf(last === physical ? frame : thread.newestFrame, options));
    }
    return yield* this.rounds();
  }

  private *rounds(): Plan {
    for (let round = 0; ; round++) {
      const outcome = yield* this.watching(this.nextPlan());
      if (outcome.kind === 'unawaited') return FINISHED;
      if (outcome.kind === 'arrived' && this.mode === 'out') return withResult(outcome.arrival);
      if (outcome.kind === 'arrived' && this.endsAt(outcome.arrival, round))
        return { ...outcome.arrival, returnValue: undefined };
      const arrival = 'thread' in outcome ? yield* this.react(outcome) : undefined;
      if (arrival) return arrival;
    }
  }

  private nextPlan(): Plan {
    const { thread, options, detour, followed, mode } = this;
    this.detour = undefined;
    if (detour) return detour;
    if (followed && !followed.activation) return runFree();
    if (mode === 'out') return ordinary.stepOutOf(thread.newestFrame, options);
    return mode === 'in' ? ordinary.stepInto(thread, options) : ordinary.stepOver(thread, options);
  }

  /** Carries out a plan, unless something happens to the coroutine first. */
  private *watching(plan: Plan): Plan<Outcome> {
    this.hasMoved = false;
    let next = plan.next();
    while (!next.done) {
      const move = next.value;
      if (move.kind === 'wait') {
        next = plan.next(yield move);
        continue;
      }
      const { events = [], exits = [] } = this.followed ? goalsFor(this.followed, this.mode === 'in') : {};
      const reached = yield {
        ...move,
        goals: [...events, ...(move.goals ?? []), ...(move.kind === 'run' ? exits : [])],
      };
      this.hasMoved = true;
      const outcome = reached instanceof EventGoal ? reached.event : this.noticeReturn();
      if (outcome) return outcome;
      if (!exits.some((exit) => exit === reached)) next = plan.next(reached);
    }
    return { kind: 'arrived', arrival: next.value };
  }

  /** When the thread returns from the frame that is being stepped, the step goes on in its caller. */
  private noticeReturn(): Outcome | undefined {
    const { followed, filter, top } = this;
    const { physical } = this.thread;
    if (followed?.activation && physical.sp >= followed.activation.cfa) {
      const { state, isFinishing } = followed;
      this.followed = !isFinishing && state.canResume ? { state } : undefined;
      if (this.followed) return { kind: 'suspended' };
      if (!isAwaitedFrom(physical, filter)) return { kind: 'unawaited' };
    }
    if (!this.followed && this.mode !== 'out' && top !== undefined && physical.sp >= top)
      this.settleIn(physical, lineOfCall(physical, filter), this.stateIn(physical));
    return undefined;
  }

  /** Whether the step is over. If it is not, this prepares the next round. */
  private endsAt({ viewpoint }: Arrival, round: number): boolean {
    const { thread, options, followed } = this;
    // Nearly every step is outside any coroutine, and ends here without the cost of unwinding the stack.
    const instance = viewpoint?.instance;
    const mayBeProtocol =
      this.mode === 'in' && instance?.compunit.language === 'c++' && instance !== this.line?.instance;
    if (round === 0 && !followed && instance && !coroutineOf(instance) && !mayBeProtocol) return true;

    thread.view(viewpoint);
    const frame = thread.newestFrame;
    const { physical } = frame.state;
    const isDeeper = frame.isInlined || (physical.cfa ?? 0n) < (this.cfa ?? 0n);
    // The chosen call has been entered. It may only create the coroutine, so later rounds may enter any call.
    if (isDeeper) this.options = { ...options, onlyCall: undefined };
    if (this.mode === 'in' && options.justMyCode && isDeeper && isProtocolCall(frame)) {
      this.detour = ordinary.stepOutOf(frame, options);
      return false;
    }
    const running = followed && stateRunningIn(physical);
    const isOwnFrame = physical.cfa === this.cfa && (!running || running.address === followed.state.address);
    const isBackOnLine = isOwnFrame && (followed !== undefined || round > 0) && isOnLine(frame, this.line);
    if (!isBackOnLine && !standsInBookkeeping(frame)) return true;
    // A round that has run nothing would end the same way again.
    if (isOwnFrame && this.hasMoved) this.viewLine();
    return false;
  }

  private *react(event: CoroutineEvent): Plan<Arrival | undefined> {
    const { state } = this.followed!;
    this.thread = event.thread;
    switch (event.kind) {
      case 'resumed':
        // Until now it may have been running in its ramp function, so its state is looked up afresh.
        this.enter((!state.isRust && CoroutineState.at(state.program, state.address)) || state, this.line);
        return this.mode === 'out' ? undefined : this.arrivalHere();
      case 'replaced':
        if (this.mode === 'in') this.settleIn(this.thread.physical, undefined, undefined);
        else this.followed = { state };
        break;
      case 'awaited':
        this.mode = 'over';
        this.enter(event.other, undefined);
        break;
      case 'awaiter':
        this.enter(event.other, lineOfAwait(event.other));
        break;
      case 'finishing':
        this.finish(state);
        break;
      case 'destroyed':
        // A coroutine may destroy itself as it finishes.
        if (state.isRust || state.canResume) return yield* endAsDropped(this.thread, state, this.line);
        this.finish(state);
        break;
      case 'superseded':
        return SUPERSEDED;
    }
    return undefined;
  }

  /** Goes on in a coroutine that the thread has just resumed. */
  private enter(state: CoroutineState, line: CurrentLine | undefined): void {
    const { physical } = this.thread;
    const body = blockAt(physical)?.outermost;
    const isSameCode = !line || !body || line.instance.outermost === body;
    this.settleIn(physical, isSameCode ? line : { ...line, instance: body }, state);
    this.viewLine();
  }

  private arrivalHere(): Arrival | undefined {
    const { thread, line, filter } = this;
    const viewpoint = line && arrivalAt(thread.physical.pc, line, false, filter);
    return viewpoint && this.endsAt({ viewpoint }, 1) ? { viewpoint } : undefined;
  }

  private finish(state: CoroutineState): void {
    const awaiter = awaiterAllowedBy(this.filter, state);
    if (awaiter) this.goOnIn(awaiter, lineOfAwait(awaiter));
    else if (this.followed?.activation) this.followed = { ...this.followed, isFinishing: true };
    else this.settleIn(this.thread.physical, undefined, undefined);
  }

  /** Follows an awaiter from now on. If it has started the task itself, it may go on without ever being suspended. */
  private goOnIn(awaiter: CoroutineState, line: CurrentLine | undefined): void {
    const frame = frameOfAwaiter(this.thread.physical, awaiter);
    [this.followed, this.line] = [{ state: awaiter }, line];
    if (!frame) return;
    const calling = lineOfCall(frame, this.filter);
    this.settleIn(frame, line && calling, this.stateIn(frame));
    this.detour = returnTo(this.thread, frame, calling);
  }

  /** Makes a physical frame the one that is being stepped. `state` is that of the coroutine which it runs, if any. */
  private settleIn(physical: PhysicalFrame, line: CurrentLine | undefined, state: CoroutineState | undefined): void {
    const { cfa, returnAddress } = physical;
    const activation = cfa === undefined ? undefined : { thread: this.thread, cfa, returnAddress };
    this.followed = state && activation && { state, activation, isFinishing: !state.isRust && !state.canResume };
    [this.line, this.cfa, this.top] = [line, cfa, state ? lastPartOf(physical).cfa : cfa];
  }

  private stateIn(physical: PhysicalFrame): CoroutineState | undefined {
    return this.filter.instanceIn(physical) && stateRunningIn(physical);
  }

  /** Has the next ordinary step start from the line that is being stepped, wherever in the frame the thread is. */
  private viewLine(): void {
    const { thread, line } = this;
    thread.view({ pc: thread.physical.pc, ...(line ?? { position: {} }) });
  }
}

function* returnTo(thread: Thread, { pc, sp }: PhysicalFrame, line: CurrentLine | undefined): Plan {
  yield* leaveTo(thread, { pc, sp });
  return { viewpoint: { pc, ...line } };
}
