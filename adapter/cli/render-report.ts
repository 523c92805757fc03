// A stop's report, laid out for a terminal.
import { basename, relative } from 'node:path';
import { printableMessage, printable } from '../../src/index';
import type { Paint } from '../explorer/dump';
import type { FrameReport, Report, ThreadReport, VariableReport } from './report';

/** A longer cell shifts the rest of its own row to the right, and does not widen the column. */
const WIDEST_COLUMN = 40;

export function renderReport(report: Report, paint: Paint): string {
  const [stopped] = report.threads;
  const frame = stopped.stack.at(report.frame);
  const cause = report.description ?? report.reason.replace(/^./, (letter) => letter.toUpperCase());
  const where = frame ? ` in ${frame.function} at ${placeOf(frame)}` : '';
  const heading = (text: string): string => paint('bold', printable(text));
  return [
    '',
    paint(['bold', report.description ? 'red' : 'green'], printableMessage(`● ${cause}${where}`)),
    ...report.blocks.flatMap(({ name, variables }) => ['', heading(name), ...variableLines(variables, paint)]),
    ...report.threads.flatMap((thread) => [
      '',
      heading(`Thread ${thread.id} (${thread.name ?? 'unnamed'})`) +
        paint('dim', thread === stopped ? ' stopped here' : ''),
      ...stackLines(thread, paint),
      ...(thread.threadLocals.length ? [paint('dim', '  thread-local:')] : []),
      ...variableLines(thread.threadLocals, paint).map((line) => `  ${line}`),
    ]),
    '',
  ].join('\n');
}

function stackLines({ stack, moreFrames }: ThreadReport, paint: Paint): string[] {
  const runs = foldedRuns(stack);
  const rows = runs.map(({ level, count }) => {
    const frame = stack[level];
    if (count > 1) return [`#${level}`, `(${count} frames of library code)`, ''];
    const marks = (frame.inlined ? ' (inlined)' : '') + (frame.coroutine === 'suspended' ? ' (awaiting)' : '');
    return [`#${level}`, frame.function + marks, placeOf(frame)];
  });
  const lines = aligned(rows).map(([level, name, place], at) =>
    stack[runs[at].level].library
      ? `  ${paint('dim', `${level} ${name}  ${place}`.trimEnd())}`
      : `  ${paint('dim', level)} ${paint('yellow', name)}  ${place}`,
  );
  return moreFrames ? [...lines, '  …'] : lines;
}

/** Each run of library frames that leads to an async function is one row: an executor may have sixty frames. */
function foldedRuns(stack: readonly FrameReport[]): { level: number; count: number }[] {
  const newestAsync = stack.findIndex(({ coroutine, library }) => coroutine && !library);
  const runs: { level: number; count: number }[] = [];
  for (const [level, { library }] of stack.entries()) {
    const isFolded = newestAsync >= 0 && level > newestAsync && library && stack[level - 1].library;
    if (isFolded) runs[runs.length - 1].count++;
    else runs.push({ level, count: 1 });
  }
  return runs;
}

function variableLines(variables: readonly VariableReport[], paint: Paint): string[] {
  const rows = aligned(variables.map(({ type, name, value }) => [type, name, value]));
  return rows.map(([type, name, value]) => `  ${paint('dim', type)}  ${paint('cyan', name)} = ${value}`);
}

function placeOf({ file, line, module, pc }: FrameReport): string {
  if (!file) return module ? `${pc} in ${basename(module)}` : pc;
  const near = relative('.', file);
  return `${near.startsWith('..') ? file : near}:${line}`;
}

/** Makes each cell safe to print, and pads all but the last of a row. */
function aligned(rows: readonly string[][]): string[][] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [column, { length }] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, length > WIDEST_COLUMN ? 0 : length);
    }
  }
  return cells.map((row) => row.map((cell, column) => (column < row.length - 1 ? cell.padEnd(widths[column]) : cell)));
}
