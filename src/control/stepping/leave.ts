// Running until a call is over, however it ends: by a return, an exception, a panic or a `longjmp`.
import type { ReturnPoint } from '../../arch/calling-convention';
import type { PhysicalFrame } from '../../frames/physical-frame';
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { cached } from '../../support/collections';
import type { Objfile } from '../../symtab/objfile';
import { type Goal, ONE_INSTRUCTION, type Plan } from './plan';

export type { ReturnPoint };

export type Ending = 'returned' | 'caught' | 'jumped';

const LONG_JUMPS = ['longjmp', '_longjmp', 'siglongjmp', '__longjmp_chk'];

const panicHandlers = new WeakMap<Objfile, Address[]>();

/** Runs until control is back in the frame of `point` or an older one, or until one of `others` is reached. */
export function leaveTo(thread: Thread, point: ReturnPoint): Plan<Ending>;
export function leaveTo(thread: Thread, point: ReturnPoint, others: readonly Goal[]): Plan<Ending | Goal>;
export function leaveTo(thread: Thread, point: ReturnPoint, others: readonly Goal[] = []): Plan<Ending | Goal> {
  return new Departure(thread, point).run(others);
}

/** Watches for the end of a call as `leaveTo` does, for a plan that makes other moves on the way. */
export class Departure {
  private readonly point: ReturnPoint;
  private readonly endings = new Map<Goal, Ending>();
  /** The runtime's functions that a catch or a `longjmp` goes through. Each hook adds the place where control will land. */
  private readonly hooks = new Map<Address, (frame: PhysicalFrame) => void>();

  constructor(
    private readonly thread: Thread,
    { pc, sp }: ReturnPoint,
  ) {
    this.point = { pc, sp };
    this.expect(pc, 'returned');
    for (const objfile of thread.host.program.objfiles) {
      const entriesOf = (names: string[]): Address[] => names.flatMap((name) => objfile.module.addressOf(name) ?? []);
      // Every `catch` block starts by calling this. The clean-ups that run during unwinding do not call it.
      for (const entry of entriesOf(['__cxa_begin_catch']))
        this.hooks.set(entry, (frame) => this.expect(returnPointAtEntry(frame).pc, 'caught'));
      for (const entry of entriesOf(LONG_JUMPS))
        this.hooks.set(entry, (frame) => this.expect(jumpTarget(frame), 'jumped'));
      for (const entry of panicHandlersIn(objfile)) this.hooks.set(entry, (frame) => this.expectReturnPast(frame));
    }
  }

  *run(others: readonly Goal[]): Plan<Ending | Goal> {
    for (;;) {
      this.runHook();
      const goal = (yield { kind: 'run', goals: this.goalsWith(others) })!;
      if (!this.hooks.has(goal.address) || others.includes(goal)) return this.endings.get(goal) ?? goal;
    }
  }

  /** Runs one instruction, and keeps the traps in. Returns what `run` would have ended with there, if anything. */
  *step(others: readonly Goal[]): Plan<Ending | Goal | undefined> {
    const { thread } = this;
    yield { ...ONE_INSTRUCTION, goals: this.goalsWith(others) };
    const { pc } = thread.physical;
    const goal = [...this.endings.keys(), ...others].find(
      (each) => each.address === pc && (each.isReached?.(thread) ?? true),
    );
    return goal && (this.endings.get(goal) ?? goal);
  }

  private goalsWith(others: readonly Goal[]): Goal[] {
    return [...this.endings.keys(), ...others, ...[...this.hooks.keys()].map((address) => ({ address }))];
  }

  private runHook(): void {
    const { physical } = this.thread;
    this.hooks.get(physical.pc)?.(physical);
  }

  private expect(address: Address, ending: Ending): void {
    if ([...this.endings].some(([goal, known]) => goal.address === address && known === ending)) return;
    this.endings.set({ address, isReached: () => this.thread.physical.sp >= this.point.sp }, ending);
  }

  /** A panic has been caught. Expects the return to the first frame that is at least as old as the one being waited for. */
  private expectReturnPast(handler: PhysicalFrame): void {
    let frame = handler.caller;
    while (frame && frame.sp < this.point.sp) frame = frame.caller;
    if (frame && frame.pc !== this.point.pc) this.expect(frame.pc, 'jumped');
  }
}

/** What `catch_unwind` calls to take a panic's payload. Its name is mangled in newer versions of Rust. */
function panicHandlersIn(objfile: Objfile): Address[] {
  return cached(panicHandlers, objfile, () => {
    const symbols = objfile.isSystem
      ? []
      : objfile.elfSymbolTables().flatMap((table) => table.containing('__rust_panic_cleanup'));
    return symbols.map(({ address }) => objfile.module.toAddress(address));
  });
}

/** Where a function will return to, for a frame that is at its first instruction. */
export function returnPointAtEntry(frame: PhysicalFrame): ReturnPoint {
  return frame.architecture.calls.returnPointAtEntry(frame.target, frame);
}

/** Where `longjmp` will go, for a frame that is at its first instruction. */
function jumpTarget(frame: PhysicalFrame): Address {
  const isMapped = (address: Address): boolean => frame.program.objfileForPc(address) !== undefined;
  return frame.architecture.calls.longJumpTarget(frame.target, frame, isMapped);
}
