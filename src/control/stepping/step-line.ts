// Stepping by source line: over calls, into them, and out of a function.
import type { Frame } from '../../frames/frame';
import { blockAt, type PhysicalFrame } from '../../frames/physical-frame';
import type { Viewpoint } from '../../frames/stack';
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { type Block, instancesAround } from '../../symtab/block';
import { salAt } from '../../symtab/sal';
import { runToCallback } from './callbacks';
import { enterCall } from './enter-call';
import { type Ending, leaveTo, type ReturnPoint, returnPointAtEntry } from './leave';
import { arrivalAt, type CurrentLine, possibleStartsIn } from './line-arrival';
import { LineMemory } from './line-memory';
import { type Arrival, type Goal, type Plan, runFree } from './plan';
import { assemblyLineOf, stepAssembly } from './step-assembly';
import { returnTo } from './step-out';
import { StepFilter } from './user-code';

export interface StepOptions {
  readonly justMyCode: boolean;
  /** Whether each move costs a slow round trip. */
  readonly isRemote: boolean;
  /** For a step in: the one call to enter, by the address that it returns to, or by its block if it is inlined. */
  readonly onlyCall?: Address | Block;
}

/** A line that takes more moves than this is a loop. Traps on the other lines are then quicker than single steps. */
const MOST_MOVES_ON_A_LINE = 30;

export function stepOver(thread: Thread, options: StepOptions): Plan {
  return new LineStep(thread, false, options).start();
}

export function stepInto(thread: Thread, options: StepOptions): Plan {
  return new LineStep(thread, true, options).start();
}

export function stepOutOf(frame: Frame, options: StepOptions): Plan {
  return new LineStep(frame.thread, false, options).startOut(frame);
}

/** The line being stepped, and the canonical frame address of its physical frame. */
type SteppedLine = CurrentLine & { readonly cfa: Address };

class LineStep {
  private readonly filter: StepFilter;
  /** An inlined call that is being stepped out of. */
  private leaving?: Block;

  constructor(
    private readonly thread: Thread,
    private readonly entersCalls: boolean,
    private readonly options: StepOptions,
  ) {
    this.filter = new StepFilter(options.justMyCode, thread.newestFrame.block?.instance);
  }

  *start(): Plan {
    const { thread, filter } = this;
    const frame = thread.newestFrame;
    const { physical } = frame.state;
    if (assemblyLineOf(physical, filter)) return yield* this.stepInAssembly();
    const instance = frame.block?.instance;
    const current =
      instance && filter.allows(instance) ? this.lineIn(physical, instance, frame.findSal()) : this.lineIn(physical);
    const inPlace = current && this.accepted(this.memoryOf(current).arrivalInPlace(physical.pc), current);
    if (inPlace) return { viewpoint: inPlace };
    // The thread may already stand at the start of an inlined call, and then entering it runs nothing.
    const chain = this.entersCalls ? instancesAround(blockAt(physical)) : [];
    const inner =
      instance && chain.includes(instance)
        ? chain.slice(0, chain.indexOf(instance)).findLastIndex((call) => filter.allows(call) && this.isChosen(call))
        : -1;
    if (inner >= 0)
      return { viewpoint: { pc: physical.pc, instance: chain[inner], position: chain[inner - 1]?.callSite } };
    return yield* current ? this.stepFrom(current) : this.returnToAllowedCode(physical);
  }

  *startOut(frame: Frame): Plan {
    const { thread, filter } = this;
    const { physical } = frame.state;
    const instance = frame.block?.instance;
    if (instance?.kind === 'inlined') {
      this.leaving = instance;
      const current = this.lineIn(physical, instance, frame.findSal());
      if (physical.isInCall && (yield* leaveTo(thread, physical)) !== 'returned')
        return yield* this.endAfterUnwinding();
      return current ? yield* this.stepFrom(current) : this.endHere();
    }
    const { caller } = physical;
    const point =
      this.firstAllowed(caller) ?? (frame.older && !physical.program.objfiles[0].debugFilename ? caller : undefined);
    if (!point) return yield* runFree();
    const { pc } = point;
    const calling = assemblyLineOf(point, filter) ? undefined : filter.instanceIn(point);
    const { ending, returnValue } = yield* returnTo(frame, point);
    if (ending !== 'returned') return yield* this.endAfterUnwinding();
    const position = calling && positionIn(calling, point);
    // If the call was the last thing on its line, the next line is the one that is about to run.
    const nextLine = calling && position && arrivalAt(pc, { instance: calling, position }, false, filter);
    return { viewpoint: nextLine ?? { pc, instance: calling, position }, returnValue };
  }

  private *stepFrom(start: SteppedLine): Plan {
    const { thread, entersCalls, options } = this;
    // A step that chooses its call, or enters libraries, has to see each call being made.
    const runsAtOnce = options.isRemote && (!entersCalls || (options.justMyCode && options.onlyCall === undefined));
    for (let current = start, moves = 0; ; moves++) {
      const body = current.instance.outermost;
      const runs = runsAtOnce || moves > MOST_MOVES_ON_A_LINE;
      const outcome = yield* runs ? this.runToOtherLine(current) : this.stepOnce(current, body);
      if (typeof outcome === 'object') return outcome;
      if (outcome === 'caught') return yield* this.endAfterUnwinding();
      if (runs) moves = 0;

      const { physical } = thread;
      if (physical.sp >= current.cfa || !body.contains(physical.pc)) {
        if (assemblyLineOf(physical, this.filter)) return {};
        const outer = this.lineAfterReturn(physical);
        if (!outer) return yield* this.returnToAllowedCode(physical);
        if (this.leaving) return this.endHere();
        [current, moves] = [outer, 0];
      }
      const viewpoint = this.arrival(physical, current);
      if (viewpoint) return { viewpoint };
    }
  }

  /** Single-steps through one range of the line. If that ends in a call, it enters the call or runs it to its end. */
  private *stepOnce(current: SteppedLine, body: Block): Plan<Arrival | Ending | undefined> {
    const { thread } = this;
    const { module } = body.owner;
    yield { kind: 'step', range: this.memoryOf(current).stepRangeAround(thread.physical.pc), frameTop: current.cfa };

    const { physical } = thread;
    const { pc, sp } = physical;
    if (sp >= current.cfa) return undefined;
    const isRecursion =
      pc === module.toAddress(body.entry) && sp + physical.architecture.calls.pushedByCall < current.cfa;
    if (body.contains(pc) && !isRecursion) return undefined;
    // After a call, and after a tail call too, the thread is at the entry of a function.
    const back = returnPointAtEntry(physical);
    const point = back.sp === current.cfa || body.contains(back.pc - 1n) ? back : physical.caller;
    if (!point) return this.endHere();
    return yield* this.afterCall({ pc: point.pc, sp: point.sp });
  }

  /** Enters the call that the thread has just made, or runs it to its end. */
  private afterCall(back: ReturnPoint): Plan<Arrival | Ending> {
    const enters = this.entersCalls && this.isChosen(back.pc);
    return enters ? enterCall(this.thread, back, this.filter) : leaveTo(this.thread, back);
  }

  private *stepInAssembly(): Plan {
    const { thread } = this;
    const result = yield* stepAssembly(thread, this.filter, (back) => this.afterCall(back));
    if (!('exit' in result)) return result;
    const back = result.exit === 'jumped' ? returnPointAtEntry(thread.physical) : undefined;
    if (!thread.host.program.objfileForPc((back ?? thread.physical).pc)) return this.endHere();
    const outcome = back ? yield* this.afterCall(back) : 'returned';
    return typeof outcome === 'object' ? outcome : yield* this.finishCallingLine();
  }

  /** Steps through the rest of the line whose call has just returned. */
  private *finishCallingLine(): Plan {
    const { physical } = this.thread;
    if (assemblyLineOf(physical, this.filter)) return {};
    const current = this.lineAfterReturn(physical);
    if (!current) return yield* this.returnToAllowedCode(physical);
    const viewpoint = this.arrival(physical, current);
    return viewpoint ? { viewpoint } : yield* this.stepFrom(current);
  }

  /** Runs at full speed, with a trap wherever the step could end. */
  private *runToOtherLine(current: SteppedLine): Plan<Arrival | Ending> {
    const { thread, filter } = this;
    const body = current.instance.outermost;
    const { caller, pc, sp } = thread.physical;
    const { onlyCall } = this.options;
    const beforeChosenCall = typeof onlyCall === 'bigint' ? [salAt(body.owner, onlyCall - 1n).pc] : [];
    // An exception or a `longjmp` that lands in this frame comes to one of its lines as well.
    const goals = possibleStartsIn(body)
      .filter((address) => arrivalAt(address, current, this.entersCalls, filter) ?? beforeChosenCall.includes(address))
      .map((address): Goal => ({ address, isReached: () => thread.physical.cfa === current.cfa }));
    const back = { pc: caller?.pc ?? 0n, sp: caller?.sp ?? sp };
    const isInCallee = ({ outermost }: Block): boolean =>
      (thread.physical.cfa ?? 0n) < current.cfa || outermost !== body;
    if (this.entersCalls && onlyCall === undefined)
      return yield* runToCallback(thread, back, { filter, callers: [pc], goals, accepts: isInCallee });
    const outcome = yield* leaveTo(thread, back, goals);
    return typeof outcome === 'string' ? outcome : 'returned';
  }

  /** Runs from code in which the step may not stop back to the nearest caller in which it may. */
  private *returnToAllowedCode(from: PhysicalFrame): Plan {
    const { thread, filter } = this;
    const point = this.firstAllowed(from.caller);
    if (!point) {
      // In a program without debug information, the step ends in the caller.
      const caller = from.program.objfiles[0].debugFilename ? undefined : from.caller;
      if (!caller) return yield* runFree();
      yield* leaveTo(thread, caller);
      return {};
    }
    const callers: Address[] = [];
    for (let frame = from; frame !== point; frame = frame.caller!) callers.push(frame.lookupPc);
    const outcome = yield* this.entersCalls
      ? runToCallback(thread, point, { filter, callers })
      : leaveTo(thread, point);
    if (typeof outcome === 'object') return outcome;
    return yield* outcome === 'caught' ? this.endAfterUnwinding() : this.finishCallingLine();
  }

  private arrival(physical: PhysicalFrame, current: SteppedLine): Viewpoint | undefined {
    return this.accepted(this.memoryOf(current).arrivalAt(physical.pc), current);
  }

  private memoryOf(current: SteppedLine): LineMemory {
    return LineMemory.of(current, this.entersCalls, this.filter);
  }

  /** Refuses a place inside the inlined call that is being left, or inside one that the user did not choose. */
  private accepted(viewpoint: Viewpoint | undefined, current: SteppedLine): Viewpoint | undefined {
    if (!viewpoint || (!this.leaving && this.options.onlyCall === undefined)) return viewpoint;
    const chain = instancesAround(viewpoint.instance);
    if (this.leaving && chain.includes(this.leaving)) return undefined;
    const entered = chain[chain.indexOf(current.instance) - 1] as Block | undefined;
    return entered && !this.isChosen(entered) ? undefined : viewpoint;
  }

  private isChosen(call: Address | Block): boolean {
    return (this.options.onlyCall ?? call) === call;
  }

  /** The line whose call has just returned. The rest of it is still to be stepped. */
  private lineAfterReturn(physical: PhysicalFrame): SteppedLine | undefined {
    const { objfile, cfa } = physical;
    if (!objfile || cfa === undefined || !this.filter.mayStopIn(objfile)) return undefined;
    const call = objfile.module.toFileAddress(physical.pc - 1n);
    const chain = instancesAround(objfile.blockAt(call));
    const depth = chain.findIndex((instance) => this.filter.allows(instance));
    return depth < 0
      ? undefined
      : { cfa, instance: chain[depth], position: chain[depth - 1]?.callSite ?? salAt(objfile, physical.pc - 1n) };
  }

  private lineIn(
    physical: PhysicalFrame,
    instance = this.filter.instanceIn(physical),
    position = instance && positionIn(instance, physical),
  ): SteppedLine | undefined {
    const { cfa } = physical;
    return instance && position && cfa !== undefined ? { instance, position, cfa } : undefined;
  }

  private firstAllowed(from: PhysicalFrame | undefined): PhysicalFrame | undefined {
    let frame = from;
    while (frame && !this.mayStopIn(frame)) frame = frame.caller;
    return frame;
  }

  private mayStopIn(frame: PhysicalFrame): boolean {
    return Boolean(assemblyLineOf(frame, this.filter) ?? this.filter.instanceIn(frame));
  }

  /** Ends the step where an exception or a `longjmp` has landed, or if that is in a library, in the code that called it. */
  private *endAfterUnwinding(): Plan {
    const { physical } = this.thread;
    return this.mayStopIn(physical) || !this.firstAllowed(physical.caller)
      ? this.endHere()
      : yield* this.returnToAllowedCode(physical);
  }

  private endHere(): Arrival {
    const { physical } = this.thread;
    return { viewpoint: { pc: physical.pc, instance: this.filter.instanceIn(physical) } };
  }
}

/** The line that one of the functions of a physical frame is at. */
function positionIn(instance: Block, physical: PhysicalFrame): CurrentLine['position'] {
  const chain = instancesAround(blockAt(physical));
  return chain[chain.indexOf(instance) - 1]?.callSite ?? salAt(instance.owner, physical.lookupPc);
}
