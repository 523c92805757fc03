// Whether the address that a step has come to is the start of a new line.
import type { Viewpoint } from '../../frames/stack';
import { type Address, type FileAddress, type FileRange, inRange } from '../../support/address';
import { type Block, instancesAround } from '../../symtab/block';
import { flowGraphOf } from '../../symtab/lines/flow-graph';
import {
  isSameLine,
  type LineStart,
  lineStartsAt,
  lineStyleOf,
  positionSeenFrom,
} from '../../symtab/lines/line-starts';
import type { StepFilter } from './user-code';

/** The line that is being stepped, in the function or inlined call that it belongs to. */
export type CurrentLine = LineStart;

/** How far a step range reaches each way, in rows. A longer line only takes more moves. */
const MOST_ROWS = 200;

/** How to show the thread if the step should end at `pc`, which is in the same physical frame as `current`. */
export function arrivalAt(
  pc: Address,
  current: CurrentLine,
  entersCalls: boolean,
  filter: StepFilter,
): Viewpoint | undefined {
  return arrivalAmong(startsAt(pc, current), pc, current, entersCalls, filter);
}

/** In optimised code, other lines may start at the address of the current one. A step reaches them and runs nothing. */
export function arrivalInPlace(
  pc: Address,
  current: CurrentLine,
  entersCalls: boolean,
  filter: StepFilter,
): Viewpoint | undefined {
  const starts = startsAt(pc, current);
  const isOnLine = (start: LineStart): boolean =>
    isSameLine(positionSeenFrom(current.instance, start), current.position);
  const last = starts.findLastIndex(isOnLine);
  if (last < 0) return undefined;
  const own = starts.findLastIndex((start) => start.instance === current.instance && isOnLine(start));
  return (
    arrivalAmong(starts.slice(own + 1).filter(isOnLine), pc, current, entersCalls, filter) ??
    arrivalAmong(starts.slice(last + 1), pc, current, entersCalls, filter)
  );
}

function startsAt(pc: Address, { instance: { outermost, owner } }: CurrentLine): readonly LineStart[] {
  return lineStartsAt(outermost, owner.module.toFileAddress(pc));
}

/** Of several lines that start at one address only the last has code there, so it is preferred. */
function arrivalAmong(
  starts: readonly LineStart[],
  pc: Address,
  current: CurrentLine,
  entersCalls: boolean,
  filter: StepFilter,
): Viewpoint | undefined {
  const around = instancesAround(current.instance);
  for (const start of starts.toReversed()) {
    const chain = instancesAround(start.instance);
    const view = (depth: number): Viewpoint => ({
      pc,
      instance: chain[depth],
      position: depth ? chain[depth - 1].callSite : start.position,
    });
    const common = chain.findIndex((instance) => around.includes(instance));
    if (common < 0) continue;
    const { position } = view(common);
    const isNewLine = chain[common] !== current.instance || !isSameLine(position, current.position);
    if (isNewLine && position?.line && filter.allows(chain[common])) return view(common);
    const entered = entersCalls ? chain.slice(0, common).findLastIndex((instance) => filter.allows(instance)) : -1;
    if (entered >= 0) return view(entered);
  }
  return undefined;
}

/** Every address in a function at which a line may start: the rows, and wherever a jump lands within one. */
export function possibleStartsIn(body: Block): Address[] {
  const rows = body.fileRanges.flatMap(({ start, end }) => body.compunit.lines().between(start, end));
  const landings = lineStyleOf(body) === 'instructions' ? flowGraphOf(body, 'rough').filter(({ row }) => row) : [];
  const addresses = new Set([...rows, ...landings].map(({ address }) => address));
  return [...addresses].map((address) => body.owner.module.toAddress(address));
}

/**
 * The code around `address` in which the step cannot end, so that the back end can step through it alone. It leaves out
 * the function's entry, so that a recursive call ends the move.
 */
export function stepRangeAround(address: FileAddress, body: Block, mayEndAt: (at: FileAddress) => boolean): FileRange {
  const lines = body.compunit.lines();
  const index = lines.lastAtOrBefore(address);
  const bounds = body.fileRanges.find((range) => inRange(range, address));
  if (index < 0 || !bounds) return { start: address, end: address + 1 };
  const addressOf = (row: number): FileAddress => (row >= 0 && row < lines.length ? lines.row(row).address : NaN);
  const isPassed = (row: number): boolean =>
    Math.abs(row - index) < MOST_ROWS && inRange(bounds, addressOf(row)) && !mayEndAt(addressOf(row));
  let first = index + 1;
  let next = index + 1;
  while (isPassed(first - 1)) first--;
  while (isPassed(next)) next++;
  const start = first > index ? address + 1 : addressOf(first);
  return {
    start: Math.max(start, bounds.start + 1),
    end: next < lines.length ? Math.min(addressOf(next), bounds.end) : bounds.end,
  };
}
