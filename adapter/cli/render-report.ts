// A stop's report, laid out for a terminal.
import { basename, relative } from 'node:path';
import { printable } from '../../src/index';
import type { Paint } from '../explorer/dump';
import type { FrameReport, Report, ThreadReport, VariableReport } from './report';

/** A longer cell pushes on the rest of its own row, and does not widen the column. */
const WIDEST_COLUMN = 40;

export function renderReport(report: Report, paint: Paint): string {
  const [stopped] = report.threads;
  const frame = stopped.stack.at(report.frame);
  const cause = report.description ?? report.reason.replace(/^./, (letter) => letter.toUpperCase());
  const where = frame ? ` in ${frame.function} at ${placeOf(frame)}` : '';
  const heading = (text: string): string => paint('bold', printable(text));
  return [
    '',
    paint(['bold', report.signal ? 'red' : 'green'], printable(`● ${cause}${where}`)),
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
  const rows = stack.map((frame, level) => [
    `#${level}`,
    frame.function + (frame.inlined ? ' (inlined)' : ''),
    placeOf(frame),
  ]);
  const lines = aligned(rows).map(
    ([level, name, place]) => `  ${paint('dim', level)} ${paint('yellow', name)}  ${place}`,
  );
  return moreFrames ? [...lines, '  …'] : lines;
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
