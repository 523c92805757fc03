// Telling a coroutine's statements from its bookkeeping: the code that the compiler adds to save, restore and destroy
// it. The line table gives source lines to both.
import type { Branch } from '../../arch/instruction-set';
import type { LineRow } from '../../dwarf/line/table';
import { type FileAddress, inRanges } from '../../support/address';
import { cached } from '../../support/collections';
import type { Block } from '../block';
import { inlinedCallsIn } from '../block-span';
import { type Coroutine, coroutineOf, headLineOf, runsStatements } from './coroutine';
import { branchesOf } from '../lines/machine-code';
import { neverReturns } from '../lines/no-return';
import { isOptimized } from '../lines/prologue';
import { positionOf, rowAt, type SourcePosition } from '../sal';
import { isSameFile } from '../symtab';

/** The positions that compilers give to a coroutine's bookkeeping. */
interface Landmarks {
  /** At the function's name in C++, and at the opening brace in Rust. */
  readonly opening?: LineRow;
  /** At the closing brace. In Rust that is where locals are dropped, as in any function, so it is no bookkeeping. */
  readonly closing?: LineRow;
  /**
   * Where the set-up code ends. That code only computes addresses within the state, but LLVM gives it the line of some
   * await.
   */
  readonly endOfSetUp: FileAddress;
}

/**
 * The mangled names of destructors and of `await_resume`. The compiler adds those calls at the end of the previous
 * statement.
 */
const IMPLICIT_CALL = /(D[012]|12await_resume)Ev$/;

const landmarks = new WeakMap<Block, Landmarks>();
const operands = new WeakMap<Block, Map<FileAddress, LineRow>>();

/**
 * Whether a row of a function or an inlined call is bookkeeping, and so is not really code of the line that it names.
 */
export function isBookkeeping(instance: Block, row: LineRow): boolean {
  return statementRow(instance, row)?.line !== row.line;
}

/**
 * The row, corrected to the line that its code belongs to. Undefined for code that saves, restores or destroys a
 * coroutine.
 */
export function statementRow(instance: Block, row: LineRow): LineRow | undefined {
  const coroutine = coroutineOf(instance);
  if (!coroutine) return row;
  if (!runsStatements(coroutine)) return undefined;
  if (!isAtLandmark(coroutine, row)) return row;
  const statement = cached(operands, instance, () => misplacedOperands(coroutine)).get(row.address);
  return statement && { ...statement, address: row.address, index: row.index, isStatement: true };
}

/** The position of an instruction in a coroutine's statement. Undefined in bookkeeping, and in any other function. */
export function statementAt(instance: Block | undefined, address: FileAddress): SourcePosition | undefined {
  const row = instance && coroutineOf(instance) && rowAt(instance.compunit, address);
  const statement = row && statementRow(instance, row);
  return statement && positionOf(instance.compunit, statement);
}

export function isBookkeepingAt(instance: Block | undefined, address: FileAddress): boolean {
  return coroutineOf(instance) !== undefined && !statementAt(instance, address);
}

/** The line of the closing brace of a C++ coroutine, if any code has it. */
export function closingLineOf(coroutine: Coroutine): number | undefined {
  return landmarksOf(coroutine).closing?.line;
}

/** The rows of a function's own text, without those of the calls that are inlined into it. In address order. */
export function ownRowsOf(instance: Block): LineRow[] {
  const foreign = inlinedCallsIn(instance).flatMap(({ fileRanges }) => fileRanges);
  return instance.fileRanges
    .flatMap(({ start, end }) => instance.compunit.lines().between(start, end))
    .filter((row) => row.line > 0 && isInOwnFile(instance, row) && !inRanges(foreign, row.address))
    .sort((a, b) => a.address - b.address);
}

function isAtLandmark(coroutine: Coroutine, row: LineRow): boolean {
  const { instance } = coroutine;
  const { opening, closing, endOfSetUp } = landmarksOf(coroutine);
  if (row.address >= instance.entry && row.address < endOfSetUp) return true;
  if (!opening || !isInOwnFile(instance, row)) return false;
  // GCC reads an argument at the place where it is declared.
  const isHead = closing && closing.line > opening.line ? row.line <= opening.line : compare(row, opening) <= 0;
  return isHead || (closing !== undefined && compare(row, closing) === 0);
}

/**
 * In `co_await f()`, GCC gives the call of `f` the position of the function's closing brace. Such a call is recognised
 * because it runs straight into the code of the await. The result maps the address of each misplaced row to the row of
 * its await.
 */
function misplacedOperands(coroutine: Coroutine): Map<FileAddress, LineRow> {
  const { compiler, instance } = coroutine;
  const { owner } = instance;
  const found = new Map<FileAddress, LineRow>();
  if (compiler !== 'gcc' || isOptimized(instance)) return found;
  const isWritten = ({ target }: Branch): boolean =>
    target === undefined || !IMPLICIT_CALL.test(owner.elfSymbolAt(target)?.name ?? '');
  const rows = ownRowsOf(instance);
  let run: LineRow[] = [];
  for (const [index, row] of rows.entries()) {
    if (!isAtLandmark(coroutine, row)) {
      for (const { address } of run) found.set(address, row);
      run = [];
      continue;
    }
    const branches = branchesOf(owner, { start: row.address, end: rows[index + 1]?.address ?? row.address });
    if (branches.some((branch) => !branch.flow.endsWith('call') || neverReturns(owner, branch))) run = [];
    else if (run.length > 0 || branches.some(isWritten)) run.push(row);
  }
  return found;
}

function landmarksOf(coroutine: Coroutine): Landmarks {
  const { compiler, instance } = coroutine;
  return cached(landmarks, instance, () => {
    const rows = ownRowsOf(instance);
    const headLine = headLineOf(coroutine);
    const head = rows.filter(({ line }) => line === headLine);
    const placed = head.filter(({ column }) => column > 0);
    const opening = (compiler === 'rustc' ? placed : placed.toSorted(compare)).at(0) ?? head.at(0);
    const dispatch = opening && head.find((row) => row.isStatement && compare(row, opening) === 0);
    const body = rows.filter((row) => !opening || compare(row, opening) > 0).sort(compare);
    return {
      opening,
      closing: compiler === 'rustc' ? undefined : closingBrace(body, compiler === 'gcc' && !isOptimized(instance)),
      endOfSetUp: dispatch && !isOptimized(instance) ? dispatch.address : instance.entry + 1,
    };
  });
}

/**
 * Finds the row of the closing brace in `body`, which is in source order. Unless `hasRow` promises that the brace has a
 * row, the last row counts only if it is indented less than all the others.
 */
function closingBrace(body: readonly LineRow[], hasRow: boolean): LineRow | undefined {
  const last = body.at(-1);
  if (!last || hasRow) return last;
  const isOutdented = body.every((row) => compare(row, last) === 0 || row.column === 0 || row.column > last.column);
  return isOutdented && last.column > 0 && body[0].line < last.line ? last : undefined;
}

function isInOwnFile({ compunit, symtab }: Block, { file }: LineRow): boolean {
  return symtab !== undefined && isSameFile(compunit.symtabNumbered(file), symtab);
}

function compare(a: LineRow, b: LineRow): number {
  return a.line - b.line || a.column - b.column;
}
