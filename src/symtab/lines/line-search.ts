// Finding the code for a line of a source file.
import { At } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import type { LineRow } from '../../dwarf/line/table';
import { rangesOf } from '../../dwarf/lists';
import type { Address, FileAddress } from '../../support/address';
import { cached, groupBy, lastAtMost, uniqueBy } from '../../support/collections';
import { type Block, instancesAround } from '../block';
import { isBookkeeping } from '../coroutines/coroutine-lines';
import { placesOfBookkeeping } from '../coroutines/coroutine-places';
import type { FlowNode } from './flow-graph';
import { entriesOfLine } from './line-entries';
import { instanceOf, lineStartsAt, type LineStyle, lineStyleOf, mayStartLine, positionSeenFrom } from './line-starts';
import { afterPrologue } from './prologue';
import { positionOf, rowAt, Sal, type SourcePosition } from '../sal';
import { isSameFile, type Symtab } from '../symtab';

export function statementsOf(symtab: Symtab): LineRow[] {
  return symtab.compunit.rowsOf(symtab).filter((row) => row.isStatement);
}

interface StatementsByLine {
  readonly rows: ReadonlyMap<number, LineRow[]>;
  /** The numbers of the lines that have a statement, in order. */
  readonly lines: readonly number[];
}

const statementsByLine = new WeakMap<Symtab, StatementsByLine>();

/** The rows of a file by line number. The result is cached, since a file may have a thousand breakpoints. */
function byLine(symtab: Symtab): StatementsByLine {
  return cached(statementsByLine, symtab, () => {
    const rows = groupBy(symtab.compunit.rowsOf(symtab), ({ line }) => line);
    const lines = [...rows].flatMap(([line, own]) => (own.some(({ isStatement }) => isStatement) ? line : []));
    return { rows, lines: lines.sort((a, b) => a - b) };
  });
}

/** One of the places at which a line is entered. */
export class LinePlace extends Sal {
  /** A hit here, directly after a hit at one of these addresses, is the same execution of the line. */
  continues: readonly Address[] = [];
  /** Whether another place continues this one. */
  isContinued = false;
}

/** Code of a line: one of its rows, or a call on it that was inlined. */
interface Piece {
  readonly symtab: Symtab;
  readonly line: number;
  readonly column: number;
  readonly row?: LineRow;
  readonly call?: Die;
}

/**
 * Each place at which the line is entered. A line without code gives way to the next that has some. A column picks one
 * statement of the line.
 */
export function placesOfLine(symtabs: readonly Symtab[], wanted: number, column?: number): Sal[] {
  const all = symtabs.flatMap((symtab) => piecesFrom(symtab, wanted));
  const line = all.reduce((lowest, piece) => Math.min(lowest, piece.line), Infinity);
  const isDropped = (symtab: Symtab): boolean =>
    symtab.compunit.withRecovery(() => isInDroppedFunction(symtab, wanted, line), false);
  if (line > wanted && symtabs.some(isDropped)) return [];
  const pieces = all.filter((piece) => piece.line === line);
  const columns = column && line === wanted ? pieces.map((piece) => piece.column).sort((a, b) => a - b) : [];
  const chosen = columns.find((candidate) => candidate >= (column ?? 0)) ?? columns.at(-1);
  const wantedPieces = pieces.filter((piece) => (chosen ?? piece.column) === piece.column);
  const places = [...groupBy(wantedPieces, holderOf)].flatMap(([instance, own]) => {
    if (!instance) return placesOfRuns(own);
    if (own.every(({ row }) => row && isBookkeeping(instance, row))) return placesOfBookkeeping(instance, line);
    return placesIn(instance, { symtab: own[0].symtab, line, column: chosen });
  });
  // Code that is never reached still takes a breakpoint.
  const found = uniqueBy(places.length ? places : placesOfRuns(wantedPieces), ({ pc }) => pc);
  // A breakpoint on a function's first line moves into its body. Places that stayed on the line come first, because
  // they show best where the breakpoint is.
  return found.sort((a, b) => Number(a.line !== line) - Number(b.line !== line));
}

/** The code of `line`, or else of the first later line that has any. */
function piecesFrom(symtab: Symtab, line: number): Piece[] {
  const { rows: all, lines } = byLine(symtab);
  const next = lines[lastAtMost(lines.length, (index) => lines[index], line - 1) + 1];
  const blockAt = ({ address }: LineRow): Block | undefined => symtab.compunit.innermostBlock(address)?.instance;
  const styleAt = (row: LineRow): LineStyle | undefined => {
    const body = blockAt(row)?.outermost;
    return body && lineStyleOf(body);
  };
  const rows = (all.get(next) ?? []).filter((row) => mayStartLine(row, styleAt(row)));
  const pieces = rows.map((row): Piece => ({ symtab, line: row.line, column: row.column, row }));
  // If a line's only code is an inlined call, all its rows may have the callee's lines. Only the call's DWARF entry
  // then names the line.
  const hasRowInEveryCopy = (row: LineRow): boolean => blockAt(row)?.kind !== 'inlined' || styleAt(row) === 'markers';
  if (all.size === 0 || (next === line && rows.every(hasRowInEveryCopy))) return pieces;
  const calls = callsOf(symtab).filter((piece) => piece.line >= line && piece.line <= (rows.at(0)?.line ?? Infinity));
  return [...pieces, ...calls.filter(holderOf)];
}

const inlinedCalls = new WeakMap<Symtab, Piece[]>();

function callsOf(symtab: Symtab): Piece[] {
  const { compunit } = symtab;
  const pieceOf = (call: Die): Piece[] => {
    if (compunit.symtabNumbered(call.number(At.call_file)) !== symtab) return [];
    return [{ symtab, line: call.number(At.call_line) ?? 0, column: call.number(At.call_column) ?? 0, call }];
  };
  return cached(inlinedCalls, symtab, () => compunit.withRecovery(() => compunit.inlinedCalls().flatMap(pieceOf), []));
}

/** The function or inlined call whose source contains a piece. */
function holderOf({ symtab: { compunit }, row, call }: Piece): Block | undefined {
  if (compunit.language === 'asm') return undefined;
  return row
    ? instanceOf(row, compunit)
    : compunit.withRecovery(() => compunit.blockOf(call!)?.superblock?.instance, undefined);
}

function placesIn(instance: Block, line: SourcePosition): Sal[] {
  const { owner } = instance;
  const isInPrologue = (address: FileAddress): boolean =>
    instance.kind === 'function' && address >= instance.entry && address < afterPrologue(instance);
  const pcOf = ({ address }: FlowNode): Address =>
    owner.module.toAddress(isInPrologue(address) ? afterPrologue(instance) : address);
  const entries = entriesOfLine(instance, line);
  return entries.map(({ node, position, continues }) => {
    const place = new LinePlace(
      owner,
      pcOf(node),
      isInPrologue(node.address) ? placeOfInstance(instance) : position,
      instance,
    );
    place.continues = continues.map(pcOf);
    place.isContinued = entries.some((other) => other.continues.includes(node));
    return place;
  });
}

/** For rows outside any known function, as in assembly: the first of each run of consecutive rows. */
function placesOfRuns(pieces: readonly Piece[]): Sal[] {
  return pieces.flatMap(({ symtab: { compunit, owner }, row }, at) => {
    if (!row || pieces[at - 1]?.row?.index === row.index - 1) return [];
    return new Sal(owner, owner.module.toAddress(row.address), positionOf(compunit, row));
  });
}

/** Where a breakpoint on a function, or on one inlined copy of it, goes. */
export function placeOfInstance(instance: Block): Sal {
  const { compunit, outermost, owner } = instance;
  const address = instance.kind === 'inlined' ? entryOfCall(instance) : afterPrologue(instance);
  const inner = instancesAround(compunit.innermostBlock(address));
  const started = lineStartsAt(outermost, address).flatMap((start) => positionSeenFrom(instance, start) ?? []);
  const position =
    started.at(-1) ?? inner[inner.indexOf(instance) - 1]?.callSite ?? positionOf(compunit, rowAt(compunit, address));
  return new Sal(owner, owner.module.toAddress(address), position, instance);
}

/** GCC says where the call's first statement began, which may be before the first instruction that is the call's own. */
function entryOfCall(call: Block): FileAddress {
  const stated = call.compunit.withRecovery(() => call.die?.address(At.entry_pc), undefined);
  const starts = stated === undefined ? [] : lineStartsAt(call.outermost, stated);
  return stated !== undefined && starts.some((start) => positionSeenFrom(call, start)) ? stated : call.entry;
}

/**
 * Whether a line is in a function that the linker dropped. Moving on to `nextLine` would then put the breakpoint in
 * another function.
 */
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
