// Whether the address that a step has come to is the start of a new line.
import type { LineRow } from '../dwarf/line';
import type { Viewpoint } from '../frames/stack';
import { type Address, type FileAddress, type FileRange, inRange } from '../support/address';
import { type Block, instancesAround } from '../symtab/block';
import { instanceOf } from '../symtab/line-search';
import { isOptimized } from '../symtab/prologue';
import { positionOf, type SourcePosition } from '../symtab/sal';
import { isSameFile } from '../symtab/symtab';
import type { StepFilter } from './user-code';

/** The line that is being stepped, in the function or inlined call that it belongs to. */
export interface CurrentLine {
  readonly instance: Block;
  readonly position: SourcePosition;
}

export function isSameLine(a: SourcePosition | undefined, b: SourcePosition): boolean {
  return a?.line === b.line && isSameFile(a?.symtab, b.symtab);
}

/** How to show the thread if the step should end at `pc`, which is in the same machine frame as `current`. */
export function arrivalAt(
  pc: Address,
  current: CurrentLine,
  entersCalls: boolean,
  filter: StepFilter,
): Viewpoint | undefined {
  const { compunit, owner } = current.instance;
  const address = owner.module.toFileAddress(pc);
  const around = instancesAround(current.instance);
  for (const row of compunit.lines().at(address).reverse()) {
    if (row.address !== address || !row.isStatement || row.line === 0) continue;
    const own = positionOf(compunit, row);
    const chain = instancesAround(instanceOf(row, own.symtab));
    if (!chain.length || isStray(own, chain[0])) continue;
    // Seen from an outer function, code that was inlined into it is on the line of the call.
    const view = (depth: number): Viewpoint => ({
      pc,
      instance: chain[depth],
      position: depth ? chain[depth - 1].callSite : own,
    });
    const common = chain.findIndex((instance) => around.includes(instance));
    if (common < 0) continue;
    const isNewLine = chain[common] !== current.instance || !isSameLine(view(common).position, current.position);
    if (isNewLine && filter.allows(chain[common])) return view(common);
    const entered = entersCalls ? chain.slice(0, common).findLastIndex((instance) => filter.allows(instance)) : -1;
    if (entered >= 0) return view(entered);
  }
  return undefined;
}

/** GCC leaves rows for inlined code outside that call's ranges, where they would pass for lines of the caller. */
function isStray({ symtab, line = 0 }: SourcePosition, instance: Block): boolean {
  return isOptimized(instance) && (!isSameFile(symtab, instance.symtab) || line < (instance.line ?? 0));
}

/** The code around `address` in which no other line starts. It leaves out the function's entry, to notice recursion. */
export function stretchAround(address: FileAddress, body: Block): FileRange {
  const lines = body.compunit.lines();
  const index = lines.lastAtOrBefore(address);
  const bounds = body.fileRanges.find((range) => inRange(range, address));
  if (index < 0 || !bounds) return { start: address, end: address + 1 };
  const here = lines.row(index);
  const isSame = (row: LineRow): boolean => !row.endsSequence && row.line === here.line && row.file === here.file;
  const continues = (row: LineRow): boolean =>
    !row.endsSequence && (!row.isStatement || (isSame(row) && !isOptimized(body)));
  let first = index;
  let next = index + 1;
  while (first > 0 && isSame(lines.row(first - 1))) first--;
  while (next < lines.length - 1 && continues(lines.row(next))) next++;
  // A statement that starts at the very first address would go unseen on a jump back to it.
  const start = Math.max(lines.row(first).address + 1, bounds.start + 1);
  return { start, end: next < lines.length ? Math.min(lines.row(next).address, bounds.end) : bounds.end };
}
