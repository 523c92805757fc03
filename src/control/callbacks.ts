// Running library code until it calls the user's: a comparator, a closure, a constructor, a `std::function`'s target.
import type { Thread } from '../frames/thread';
import type { Address } from '../support/address';
import { cached } from '../support/collections';
import type { CompunitSymtab } from '../symtab/compunit';
import type { Objfile } from '../symtab/objfile';
import type { Sal } from '../symtab/sal';
import { CallTracer } from './call-tracer';
import { Departure, type Ending, type ReturnPoint } from './leave';
import { type Arrival, type Goal, ONE_INSTRUCTION, type Plan, viewpointOf } from './plan';
import { entrancesIn, isUserCode, type StepFilter } from './user-code';

export interface CallbackSearch {
  readonly filter: StepFilter;
  /** An address in each function that is in progress and may make the call. */
  readonly callers: readonly Address[];
  /** Whether the step ends at a place that the thread has come to. */
  accepts?(place: Sal): boolean;
  /** Places in the frame that waits. To come to one counts as a return. */
  readonly goals?: readonly Goal[];
}

/** Finding and trapping every function in this much code takes about as long as following one call. */
const CODE_BYTES_PER_MOVE = 2048;
/** Following calls is not worth starting with fewer moves than this to spend. */
const FEWEST_MOVES = 30;

const entrances = new WeakMap<CompunitSymtab, Sal[]>();

/**
 * There are two ways, and both end at the same place. A trap on each of the user's functions costs by the size of the
 * program. Following the library's calls costs by what the library does. So it follows calls until that has cost as much
 * as the traps would, and then sets the traps.
 */
export function* runToCallback(thread: Thread, back: ReturnPoint, search: CallbackSearch): Plan<Arrival | Ending> {
  const { callers, filter, goals = [] } = search;
  const accepts = (place: Sal): boolean => search.accepts?.(place) ?? true;
  const objfiles = thread.host.program.objfiles.filter((objfile) => !objfile.isAllLibraryCode);
  const departure = new Departure(thread, back);

  const budget = objfiles.reduce((sum, objfile) => sum + codeSizeOf(objfile), 0) / CODE_BYTES_PER_MOVE;
  const tracer = budget < FEWEST_MOVES ? undefined : new CallTracer(thread, filter, callers);
  for (let moves = 0; tracer?.isComplete && moves < budget; moves++) {
    const { pc } = thread.machine;
    const place = tracer.arriveAt(pc);
    if (place && accepts(place)) return { viewpoint: viewpointOf(place) };
    if (!tracer.isComplete) break;
    if (tracer.isComputedBranch(pc)) {
      yield ONE_INSTRUCTION;
      const reached = departure.reachedAmong(goals);
      if (reached) return endingOf(reached);
    } else {
      const outcome = yield* departure.run([...goals, ...tracer.goals()]);
      if (typeof outcome === 'string' || goals.includes(outcome)) return endingOf(outcome);
    }
  }

  const places = objfiles.flatMap(({ compunits }) => compunits).flatMap(entrancesOf);
  const here = places.find((place) => place.pc === thread.machine.pc && accepts(place));
  if (here) return { viewpoint: viewpointOf(here) };
  const byGoal = new Map(
    places.map((place): [Goal, Sal] => [{ address: place.pc, isReached: () => accepts(place) }, place]),
  );
  const outcome = yield* departure.run([...goals, ...byGoal.keys()]);
  const place = typeof outcome === 'string' ? undefined : byGoal.get(outcome);
  return place ? { viewpoint: viewpointOf(place) } : endingOf(outcome);
}

function endingOf(outcome: Ending | Goal): Ending {
  return typeof outcome === 'string' ? outcome : 'returned';
}

function codeSizeOf({ module }: Objfile): number {
  return module.elf.header('.text')?.size ?? 0;
}

function entrancesOf(unit: CompunitSymtab): Sal[] {
  return cached(entrances, unit, () => {
    const hasUserCode = unit.symtabs.some((symtab) => !symtab.isLibraryCode);
    return hasUserCode ? unit.functionBlocks().flatMap((body) => entrancesIn(body, isUserCode)) : [];
  });
}
