// Finding the function or inlined call that a statement marker of optimised GCC code belongs to. The marker is a row of
// the line table that stays where the statement began, while the statement's instructions move away. So it is often
// outside the ranges of its inlined call, or inside those of another.
import { At } from '../../dwarf/constants';
import type { LineRow } from '../../dwarf/line/table';
import type { FileAddress } from '../../support/address';
import { cached } from '../../support/collections';
import { type Block, instancesAround } from '../block';
import { inlinedCallsIn } from '../block-span';
import { isSameFile } from '../symtab';

const instancesByFile = new WeakMap<Block, Map<string | undefined, Block[]>>();
/** By the index of each row. */
const owners = new WeakMap<Block, Map<number, Block | undefined>>();
const lastLines = new WeakMap<Block, number>();

/**
 * `innermost` is the function or inlined call that covers the row's address. The result is undefined if the compiler
 * kept no record of the marker's call.
 */
export function ownerOfMarker(row: LineRow, innermost: Block): Block | undefined {
  const known = cached(owners, innermost, () => new Map<number, Block | undefined>());
  return cached(known, row.index, () => findOwner(row, innermost));
}

function findOwner(row: LineRow, innermost: Block): Block | undefined {
  const { compunit, outermost } = innermost;
  const rows = compunit.lines().at(row.address);
  const instruction = rows.at(-1) ?? row;
  if (row.index >= instruction.index) return innermost;

  const symtab = compunit.symtabNumbered(row.file);
  const view = row.index - rows[0].index;
  const candidates = (instancesIn(outermost).get(symtab?.buildPath) ?? []).filter(
    (instance) => firstLineOf(instance) <= row.line && (entryViewAt(instance, row.address) ?? 0) <= view,
  );
  const copies = copiesOfHolder(candidates, row.line);
  if (copies.length === 0) {
    // After `#line`, or an `#include` within a function, both the markers and the instructions name another file than
    // the function's.
    const isIncluded = instruction.file === row.file && !isSameFile(innermost.symtab, symtab);
    return isIncluded ? innermost : undefined;
  }
  const around = instancesAround(innermost);
  const remoteness = (copy: Block): number => {
    const entryView = entryViewAt(copy, row.address);
    if (entryView !== undefined) return -1 - entryView;
    return around.includes(copy) ? 0 : distanceTo(copy, row.address);
  };
  const nearest = copies.reduce((best, copy) => (remoteness(copy) < remoteness(best) ? copy : best));
  if (remoteness(nearest) <= 0) return nearest;
  // The row could also belong to a call that was left with no code. Such a call shows as a row here for the function's
  // first line.
  const isHead = ({ file, line }: LineRow): boolean => file === row.file && line === firstLineOf(nearest);
  const isCertain = !rows.slice(0, view + 1).some(isHead) && copies.some((copy) => lastLineOf(copy) >= row.line);
  return isCertain ? nearest : undefined;
}

/**
 * The copies of the function that contains `line`. That is the last one to start before the line, unless it is a lambda
 * that has already ended.
 */
function copiesOfHolder(candidates: readonly Block[], line: number): Block[] {
  const start = candidates.reduce((latest, instance) => Math.max(latest, firstLineOf(instance)), 0);
  const copies = candidates.filter((instance) => firstLineOf(instance) === start);
  const earlier = candidates.filter((instance) => firstLineOf(instance) < start);
  const reaches = (instance: Block): boolean => lastLineOf(instance) >= line;
  const hasEnded = earlier.length > 0 && !copies.some(reaches) && earlier.some(reaches);
  return hasEnded ? copiesOfHolder(earlier, line) : copies;
}

/** A function and all the calls inlined into it, by the file that they are written in. */
function instancesIn(body: Block): Map<string | undefined, Block[]> {
  return cached(instancesByFile, body, () => {
    const byFile = new Map<string | undefined, Block[]>();
    const add = (instance: Block): void => {
      cached(byFile, instance.symtab?.buildPath, () => []).push(instance);
      inlinedCallsIn(instance).forEach(add);
    };
    add(body);
    return byFile;
  });
}

function firstLineOf(instance: Block): number {
  return instance.function?.line ?? 0;
}

/** The last line that has an instruction or an inlined call. */
function lastLineOf(instance: Block): number {
  return cached(lastLines, instance, () => {
    const { compunit, fileRanges, symtab } = instance;
    const rows = fileRanges.flatMap(({ start, end }) => compunit.lines().between(start, end));
    const isOwnInstruction = ({ address, file }: LineRow, at: number): boolean =>
      rows[at + 1]?.address !== address &&
      isSameFile(compunit.symtabNumbered(file), symtab) &&
      compunit.innermostBlock(address)?.instance === instance;
    const calls = inlinedCallsIn(instance).flatMap(({ callSite }) => callSite ?? []);
    return [...rows.filter(isOwnInstruction), ...calls].reduce((last, { line = 0 }) => Math.max(last, line), 0);
  });
}

/** If an inlined call is entered at `address`, how many of the rows there come before it. */
function entryViewAt({ compunit, die, kind }: Block, address: FileAddress): number | undefined {
  const read = (): number | undefined =>
    die?.address(At.entry_pc) === address ? (die.number(At.GNU_entry_view) ?? 0) : undefined;
  return kind === 'inlined' ? compunit.withRecovery(read, undefined) : undefined;
}

function distanceTo({ fileRanges }: Block, address: FileAddress): number {
  return Math.min(...fileRanges.map(({ start, end }) => Math.max(start - address, address - end + 1)));
}
