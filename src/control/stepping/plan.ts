// A plan says how to move one thread, as a generator: it yields a move, and is resumed once the move is done. It never
// hears of breakpoints, signals or other threads. If one of those stops the program, the plan is simply dropped.
import type { Viewpoint } from '../../frames/stack';
import type { Thread } from '../../frames/thread';
import type { Address, Range } from '../../support/address';
import { whenReady } from '../../support/not-ready';
import type { Sal } from '../../symtab/sal';
import type { Value } from '../../values/value';

/** An address at which a move may end. The Runner keeps a trap there during the move. */
export interface Goal {
  readonly address: Address;
  /** Any thread may reach it, as when a task moves between threads. The one that does becomes the plan's thread. */
  readonly anyThread?: boolean;
  /** Whether this visit is the one that is meant. Under recursion, most are not. Threads other than `thread` may be running. */
  isReached?(thread: Thread): boolean;
}

/** A way to let a thread run. */
export type Move =
  /** Single-step while the thread stays in the range, and its stack pointer below `frameTop`. It may end sooner, as at a goal. */
  | { readonly kind: 'step'; readonly range: Range; readonly frameTop: Address; readonly goals?: readonly Goal[] }
  /** Run freely until the thread reaches one of the goals. The plan is resumed with that goal. */
  | { readonly kind: 'run'; readonly goals: readonly Goal[] };

/** Leaves the thread where it is until some debug information has been read. */
export type Wait = { readonly kind: 'wait'; readonly until: Promise<unknown> };

/** Where a plan has left its thread. */
export interface Arrival {
  readonly viewpoint?: Viewpoint;
  readonly returnValue?: Value;
  /** A sentence for the user, where the step did not end as it was meant to. */
  readonly description?: string;
}

export type Plan<Result = Arrival> = Generator<Move | Wait, Result, Goal | undefined>;

export const ONE_INSTRUCTION: Move = { kind: 'step', range: { start: 0n, end: 0n }, frameTop: 0n };

/** Does some reading that may need a large file unpacked or indexed. The user can pause the step while it waits. */
export function* read<T>(work: () => T): Plan<T> {
  const result = whenReady(work);
  if (!(result instanceof Promise)) return result;
  let value: T | undefined;
  yield { kind: 'wait', until: result.then((found: T) => (value = found)) };
  return value as T;
}

/** Shows a thread at `place`, even where other lines or inlined calls share its address. */
export function viewpointOf(place: Sal): Viewpoint {
  return {
    pc: place.pc,
    instance: place.instance,
    position: place.symtab && { symtab: place.symtab, line: place.line, column: place.column },
  };
}

/** Runs to the first of the places that the thread reaches. If it stands at one already, nothing runs. */
export function* runTo(thread: Thread, places: readonly Sal[]): Plan {
  const placeHere = (): Sal | undefined => places.find(({ pc }) => pc === thread.physical.pc);
  if (!placeHere()) yield { kind: 'run', goals: places.map(({ pc }) => ({ address: pc })) };
  const place = placeHere();
  return { viewpoint: place && viewpointOf(place) };
}

/** As `runTo`, for places whose search may need a large file indexed. */
export function* runToFound(thread: Thread, find: () => readonly Sal[]): Plan {
  return yield* runTo(thread, yield* read(find));
}

/** For a step that has nowhere to stop, as after the end of `main`. */
export function* runFree(): Plan {
  yield { kind: 'run', goals: [] };
  return {};
}
