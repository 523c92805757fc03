// Running library code until it calls the user's: a comparator, a closure, a constructor, a `std::function`'s target.
import { constants } from 'node:os';
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { cached } from '../../support/collections';
import type { Block } from '../../symtab/block';
import type { CompunitSymtab } from '../../symtab/compunit';
import { placeOfInstance } from '../../symtab/lines/line-search';
import type { Objfile } from '../../symtab/objfile';
import type { Sal } from '../../symtab/sal';
import { isRunnable } from '../../target/runnable-process';
import { CallTracer } from './call-tracer';
import { Departure, type Ending, type ReturnPoint } from './leave';
import { type Arrival, type Goal, type Plan, read, viewpointOf } from './plan';
import { type Entrance, entrancesIn, hasLines, isUserCode, type StepFilter } from './user-code';

export interface CallbackSearch {
  readonly filter: StepFilter;
  /** An address in each function that is in progress and may make the call. */
  readonly callers: readonly Address[];
  /** Whether the step ends in a function or an inlined call that the thread has come to. */
  readonly accepts?: (instance: Block) => boolean;
  /** Places in the calling frame. Reaching one of them counts as a return. */
  readonly goals?: readonly Goal[];
}

/** Finding and trapping every function in this much code takes about as long as following one call. */
const CODE_BYTES_PER_MOVE = 2048;
/** Following calls is not worth starting with fewer moves than this to spend. */
const FEWEST_MOVES = 30;

const entrances = new WeakMap<CompunitSymtab, Entrance[]>();

/**
 * There are two ways to find the callback, and both end at the same place. A trap on each of the user's functions takes
 * time in proportion to the program's size. Following the library's calls takes time in proportion to what the library
 * does. So this follows calls until that has cost as much as the traps would, and then sets the traps.
 */
export function* runToCallback(thread: Thread, back: ReturnPoint, search: CallbackSearch): Plan<Arrival | Ending> {
  const objfiles = thread.host.program.objfiles.filter((objfile) => !objfile.isAllLibraryCode);
  const departure = new Departure(thread, back);
  const budget = objfiles.reduce((sum, objfile) => sum + codeSizeOf(objfile), 0) / CODE_BYTES_PER_MOVE;
  const mayFollow = budget >= FEWEST_MOVES && !handlesTraps(thread);
  const followed = mayFollow ? yield* followCalls(thread, departure, search, budget) : undefined;
  return followed ?? (yield* trapAll(thread, departure, search, objfiles));
}

/**
 * Whether the program has a handler for SIGTRAP. Traps must then stay out of the C library, which blocks all signals in
 * places: if a trap is hit while SIGTRAP is blocked, the kernel resets the handler.
 */
function handlesTraps(thread: Thread): boolean {
  const { target } = thread.physical;
  return isRunnable(target) && target.signals.isHandled(constants.signals.SIGTRAP);
}

/** Returns undefined if the budget runs out, or if the thread reaches code that cannot be followed. */
function* followCalls(
  thread: Thread,
  departure: Departure,
  { accepts, callers, filter, goals = [] }: CallbackSearch,
  budget: number,
): Plan<Arrival | Ending | undefined> {
  const tracer = new CallTracer(thread, filter, callers);
  for (let moves = 0; ; moves++) {
    const { pc } = thread.physical;
    const instance = tracer.arriveAt(pc);
    if (instance && accepts?.(instance) !== false) return yield* runInto(thread, departure, [instance]);
    if (!tracer.isComplete || moves >= budget) return undefined;
    const all = [...goals, ...tracer.goals()];
    const outcome = yield* tracer.isComputedBranch(pc) ? departure.step(all) : departure.run(all);
    if (typeof outcome === 'string') return outcome;
    if (outcome && goals.includes(outcome)) return 'returned';
  }
}

function* trapAll(
  thread: Thread,
  departure: Departure,
  { accepts, goals = [] }: CallbackSearch,
  objfiles: readonly Objfile[],
): Plan<Arrival | Ending> {
  const all = yield* read(() => objfiles.flatMap(({ compunits }) => compunits).flatMap(entrancesOf));
  const byAddress = new Map(all.map((entrance) => [entrance.address, entrance.instance]));
  const isReached = (): boolean => {
    const instance = byAddress.get(thread.physical.pc);
    return instance !== undefined && hasLines(instance) && accepts?.(instance) !== false;
  };
  // The helper keeps its traps in a sorted array, so they are quickest to insert in order.
  const addresses = BigUint64Array.from(byAddress.keys()).sort();
  if (!isReached()) {
    const outcome = yield* departure.run([...goals, ...Array.from(addresses, (address) => ({ address, isReached }))]);
    if (typeof outcome === 'string') return outcome;
    if (goals.includes(outcome)) return 'returned';
  }
  return yield* runInto(thread, departure, [byAddress.get(thread.physical.pc)!]);
}

/** Runs past the prologue of whichever of the functions the thread comes to. */
export function* runInto(thread: Thread, departure: Departure, instances: readonly Block[]): Plan<Arrival | Ending> {
  const places = instances.map(placeOfInstance);
  const placeHere = (): Sal | undefined => places.find(({ pc }) => pc === thread.physical.pc);
  const outcome = placeHere() ? undefined : yield* departure.run(places.map(({ pc }) => ({ address: pc })));
  return typeof outcome === 'string' ? outcome : { viewpoint: viewpointOf(placeHere()!) };
}

function codeSizeOf({ module }: Objfile): number {
  return module.elf.header('.text')?.size ?? 0;
}

function entrancesOf(unit: CompunitSymtab): Entrance[] {
  return cached(entrances, unit, () => {
    const hasUserCode = unit.symtabs.some((symtab) => !symtab.isLibraryCode);
    return hasUserCode ? unit.functionBlocks().flatMap((body) => entrancesIn(body, isUserCode)) : [];
  });
}
