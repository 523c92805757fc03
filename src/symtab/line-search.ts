// Finding the code for a line of a source file.
import { At } from '../dwarf/constants';
import type { Die } from '../dwarf/info';
import type { LineRow } from '../dwarf/line';
import { rangesOf } from '../dwarf/lists';
import { cached, lastAtMost, uniqueBy } from '../support/collections';
import { type Block, instancesAround } from './block';
import { afterPrologue, isOptimized } from './prologue';
import { positionOf, rowAt, Sal } from './sal';
import { isSameFile, type Symtab } from './symtab';

export function statementsOf(symtab: Symtab): LineRow[] {
  return symtab.compunit.rowsOf(symtab).filter((row) => row.isStatement);
}

interface StatementsByLine {
  readonly rows: ReadonlyMap<number, LineRow[]>;
  /** Those that have any, in order. */
  readonly lines: readonly number[];
}

const statementsByLine = new WeakMap<Symtab, StatementsByLine>();

/** Made once, since a file may have a thousand breakpoints. */
function byLine(symtab: Symtab): StatementsByLine {
  return cached(statementsByLine, symtab, () => {
    const rows = new Map<number, LineRow[]>();
    for (const row of statementsOf(symtab)) cached(rows, row.line, () => []).push(row);
    return { rows, lines: [...rows.keys()].sort((a, b) => a - b) };
  });
}

/** A place for each copy of the line, or of the next line that has code. With a column, for the statement there. */
export function placesOfLine(symtabs: readonly Symtab[], wanted: number, column?: number): Sal[] {
  const candidates = symtabs.map((symtab) => ({ symtab, rows: startsFrom(symtab, wanted) }));
  const all = candidates.flatMap(({ rows }) => rows);
  const line = all.reduce((lowest, row) => Math.min(lowest, row.line), Infinity);
  const isDropped = (symtab: Symtab): boolean =>
    symtab.compunit.guard(() => isInDroppedFunction(symtab, wanted, line), false);
  if (line > wanted && symtabs.some(isDropped)) return [];
  const columns =
    column && line === wanted
      ? all
          .filter((row) => row.line === line)
          .map((row) => row.column)
          .sort((a, b) => a - b)
      : [];
  const chosen = columns.find((candidate) => candidate >= (column ?? 0)) ?? columns.at(-1);
  const places = candidates.flatMap(({ symtab, rows }) =>
    placesOfRows(
      symtab,
      rows.filter((row) => row.line === line && (chosen === undefined || row.column === chosen)),
    ),
  );
  return uniqueBy(places, ({ pc }) => pc);
}

/**
 * The statements of the first line that has any from a line on. Where all the code of a line is an inlined call, LLVM
 * gives every row to the callee, and only the call's own entry tells of the line.
 */
function startsFrom(symtab: Symtab, line: number): LineRow[] {
  const { compunit } = symtab;
  const { rows: all, lines } = byLine(symtab);
  const rows = all.get(lines[lastAtMost(lines.length, (index) => lines[index], line - 1) + 1]) ?? [];
  if (all.size === 0 || all.has(line) || compunit.producer?.startsWith('GNU')) return rows;
  const rowOf = (die: Die): LineRow[] => {
    const [file = 0, at = 0, column = 0] = [At.call_file, At.call_line, At.call_column].map((name) => die.number(name));
    const isWanted = at >= line && compunit.symtabNumbered(file) === symtab && !all.has(at);
    const call = isWanted ? compunit.blockOf(die) : undefined;
    return call
      ? [{ address: call.entry, file, line: at, column, isStatement: true, endsPrologue: false, endsSequence: false }]
      : [];
  };
  const calls = compunit.guard(() => compunit.inlinedCalls().flatMap(rowOf), []);
  return [...rows, ...calls].sort((a, b) => a.address - b.address);
}

/** Where a breakpoint on a function, or on one inlined copy of it, goes. */
export function placeOfInstance(instance: Block): Sal {
  const { compunit, owner } = instance;
  const address = afterPrologue(instance);
  const isOwn = (row: LineRow): boolean =>
    row.isStatement && instanceOf(row, compunit.symtabNumbered(row.file)) === instance;
  const inner = instancesAround(compunit.innermostBlock(address));
  const position =
    inner[inner.indexOf(instance) - 1]?.callSite ??
    positionOf(compunit, compunit.lines().at(address).findLast(isOwn) ?? rowAt(compunit, address));
  return new Sal(owner, owner.module.toAddress(address), position, instance);
}

function placesOfRows(symtab: Symtab, rows: readonly LineRow[]): Sal[] {
  const { compunit, owner } = symtab;
  const byInstance = new Map<Block | undefined, LineRow[]>();
  for (const row of rows) cached(byInstance, instanceOf(row, symtab), () => []).push(row);
  return [...byInstance].flatMap(([instance, own]) =>
    startsOfCopies(own, instance, symtab).map((row) =>
      instance?.kind === 'function' && row.address >= instance.entry && row.address < afterPrologue(instance)
        ? placeOfInstance(instance)
        : new Sal(owner, owner.module.toAddress(row.address), positionOf(compunit, row), instance),
    ),
  );
}

/**
 * A line has many rows, and a breakpoint should stop once each time that it runs: at the first. But an optimiser
 * duplicates statements, and GCC marks the start of each copy, which shows as the same position after other lines.
 */
function startsOfCopies(rows: readonly LineRow[], instance: Block | undefined, symtab: Symtab): LineRow[] {
  // Code in a cold part, such as an exception's clean-up, may lie below the function's entry.
  const first = rows.find((row) => row.address >= (instance?.outermost.entry ?? 0)) ?? rows[0];
  if (!instance || !isOptimized(instance) || !symtab.compunit.producer?.startsWith('GNU')) return [first];
  const copies = rows.filter((row) => row.column === first.column);
  const isOtherLine = (row: LineRow): boolean =>
    row.isStatement &&
    row.line !== first.line &&
    symtab.compunit.symtabNumbered(row.file) === symtab &&
    instanceOf(row, symtab) === instance;
  return copies.filter(
    (row, index) =>
      index === 0 ||
      symtab.compunit
        .lines()
        .between(copies[index - 1].address + 1, row.address + 1)
        .some(isOtherLine),
  );
}

/** At the start of an inlined call, rows of the caller and of the callee share an address. The line tells them apart. */
export function instanceOf(row: LineRow, symtab: Symtab | undefined): Block | undefined {
  const instances = instancesAround(symtab?.compunit.innermostBlock(row.address));
  const start = (instance: Block): number => instance.function?.line ?? 0;
  const around = instances.filter((instance) => start(instance) <= row.line && isSameFile(instance.symtab, symtab));
  return (
    around.reduce<Block | undefined>(
      (nearest, instance) => (nearest && start(nearest) >= start(instance) ? nearest : instance),
      undefined,
    ) ?? instances.at(0)
  );
}

/** Moving on to the next line with code would then put the breakpoint in another function. */
function isInDroppedFunction(symtab: Symtab, line: number, nextLine: number): boolean {
  const { compunit, owner } = symtab;
  const functions = compunit.definitions().flatMap((die) => {
    const symbol = owner.symbolOf(die);
    return symbol.line !== undefined && isSameFile(symbol.symtab, symtab) ? [{ die, line: symbol.line }] : [];
  });
  const start = functions.reduce(
    (nearest, candidate) => (candidate.line <= line ? Math.max(nearest, candidate.line) : nearest),
    0,
  );
  const around = functions.filter((candidate) => candidate.line === start);
  const leavesIt = functions.some((candidate) => candidate.line > line && candidate.line <= nextLine);
  return leavesIt && around.length > 0 && around.every(({ die }) => rangesOf(die).length === 0);
}
