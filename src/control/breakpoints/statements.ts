// The places that an editor offers for inline breakpoints.
import { uniqueBy } from '../../support/collections';
import { symtabsNamed } from '../../symtab/sources/file-search';
import { statementsOf } from '../../symtab/lines/line-search';
import type { Program } from '../../symtab/program';

/** Where in some lines of a file a breakpoint can go, in order. */
export function statementPositions(
  program: Program,
  file: string,
  firstLine: number,
  lastLine = firstLine,
): { line: number; column?: number }[] {
  const rows = program.objfiles
    .flatMap((objfile) => symtabsNamed(objfile, file))
    .flatMap(statementsOf)
    .filter(({ line }) => line >= firstLine && line <= lastLine)
    .sort((a, b) => a.line - b.line || a.column - b.column);
  return uniqueBy(rows, ({ line, column }) => `${line}:${column}`).map(({ line, column }) => ({
    line,
    column: column || undefined,
  }));
}
