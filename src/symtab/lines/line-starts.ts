// Which rows of a line table start a line, and in which function or inlined call. Breakpoints and steps both go by this.
import type { LineRow } from '../../dwarf/line/table';
import type { FileAddress } from '../../support/address';
import { cached } from '../../support/collections';
import { type Block, instancesAround } from '../block';
import type { CompunitSymtab } from '../compunit';
import { coroutineOf } from '../coroutines/coroutine';
import { statementRow } from '../coroutines/coroutine-lines';
import { ownerOfMarker } from './marker-owner';
import { isOptimized } from './prologue';
import { positionOf, type SourcePosition } from '../sal';
import { isSameFile } from '../symtab';

export interface LineStart {
  readonly instance: Block;
  readonly position: SourcePosition;
}

/**
 * How a compiler says that a line starts.
 * - `instructions`: rustc, and Clang when it does not optimise, give every instruction its line, or line 0. Their `is_stmt`
 *   only compares a row with the one above it, and so is missing where a jump enters a line.
 * - `rows`: GCC, when it does not optimise, leaves out `is_stmt` in the same way. But code of no line gets no row, and
 *   so a line starts only at the address of one.
 * - `statements`: a line starts at a row that has `is_stmt`.
 * - `markers`: the same, but GCC, when it optimises, puts such a row exactly where each statement began. Several may
 *   share an address, and the instruction there may belong to none of them.
 */
export type LineStyle = 'instructions' | 'rows' | 'statements' | 'markers';

const styles = new WeakMap<Block, LineStyle>();
const starts = new WeakMap<Block, Map<FileAddress, LineStart[]>>();

export function lineStyleOf(body: Block): LineStyle {
  return cached(styles, body, () => findStyle(body));
}

function findStyle(body: Block): LineStyle {
  const { language, producer = '' } = body.compunit;
  if (producer.startsWith('GNU')) return isOptimized(body) ? 'markers' : 'rows';
  return language === 'rust' || (producer.includes('clang') && !isOptimized(body)) ? 'instructions' : 'statements';
}

export function isSameLine(a: SourcePosition | undefined, b: SourcePosition): boolean {
  return a?.line === b.line && isSameFile(a?.symtab, b.symtab);
}

export function mayStartLine({ isStatement }: LineRow, style: LineStyle | undefined): boolean {
  return isStatement || style === 'instructions' || style === 'rows';
}

/** The rows whose lines start when a thread comes to `address` in the function `body`, in order. */
export function startingRowsAt(body: Block, address: FileAddress): LineRow[] {
  const rows = body.compunit.lines().at(address);
  const style = lineStyleOf(body);
  const isHere = (row: LineRow): boolean =>
    row.address === address || (style === 'instructions' && row === rows.at(-1));
  const starting = rows.filter((row) => isHere(row) && mayStartLine(row, style));
  const coroutine = coroutineOf(body) && body.compunit.innermostBlock(address)?.instance;
  return starting.flatMap((row) => (row.line > 0 && (coroutine ? statementRow(coroutine, row) : row)) || []);
}

export function lineStartsAt(body: Block, address: FileAddress): readonly LineStart[] {
  const known = cached(starts, body, () => new Map<FileAddress, LineStart[]>());
  return cached(known, address, () => findLineStarts(body, address));
}

function findLineStarts(body: Block, address: FileAddress): LineStart[] {
  const { compunit } = body;
  return startingRowsAt(body, address).flatMap((row) => {
    const instance = instanceOf(row, compunit);
    return instance ? { instance, position: positionOf(compunit, row) } : [];
  });
}

/** The position of a line start as `outer` sees it: code that was inlined into `outer` is on the line of the call. */
export function positionSeenFrom(outer: Block, { instance, position }: LineStart): SourcePosition | undefined {
  if (instance === outer) return position;
  return instancesAround(instance).find((call) => call.superblock?.instance === outer)?.callSite;
}

/** The function or inlined call whose text a row is in. Undefined if the compiler kept no record of that call. */
export function instanceOf(row: LineRow, compunit: CompunitSymtab): Block | undefined {
  const innermost = compunit.innermostBlock(row.address)?.instance;
  const isMarker = innermost && row.isStatement && lineStyleOf(innermost.outermost) === 'markers';
  return isMarker ? ownerOfMarker(row, innermost) : innermost;
}
