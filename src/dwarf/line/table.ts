// A unit's line table, and the ways to find rows in it.
import type { FileAddress } from '../../support/address';
import { lastAtMost } from '../../support/collections';
import type { LineHeader } from './header';
import { columnsFor, Field, Flag, type LineColumns, runLineProgram } from './program';

export interface LineRow {
  /** Its place in the unit's table. */
  readonly index: number;
  readonly address: FileAddress;
  readonly file: number;
  /** 0 for code that belongs to no line. */
  readonly line: number;
  readonly column: number;
  /** A place that the compiler recommends for a breakpoint. */
  readonly isStatement: boolean;
  readonly endsPrologue: boolean;
  /** Marks the first address after a run of code, and describes no instruction. */
  readonly endsSequence: boolean;
}

/** The rows of one unit, sorted by address. Rows at one address keep the order that the compiler gave them. */
export class LineRows {
  readonly length: number;
  private readonly columns: LineColumns;

  constructor(header: LineHeader | undefined, isCode: (address: FileAddress) => boolean) {
    this.columns = header ? runLineProgram(header, isCode) : columnsFor(0);
    this.length = this.columns.addresses.length;
  }

  row(index: number): LineRow {
    const { addresses, fields } = this.columns;
    const at = index * Field.count;
    const flags = fields[at + Field.flags];
    return {
      index,
      address: addresses[index],
      file: fields[at + Field.file],
      line: fields[at + Field.line],
      column: fields[at + Field.column],
      isStatement: (flags & Flag.isStatement) !== 0,
      endsPrologue: (flags & Flag.endsPrologue) !== 0,
      endsSequence: (flags & Flag.endsSequence) !== 0,
    };
  }

  /** The index of the last row at or before `address`, or -1. */
  lastAtOrBefore(address: FileAddress): number {
    const { addresses } = this.columns;
    return lastAtMost(this.length, (index) => addresses[index], address);
  }

  /** All the rows that describe the instruction at `address`. Optimised code has several. */
  at(address: FileAddress): LineRow[] {
    const { addresses } = this.columns;
    const last = this.lastAtOrBefore(address);
    let first = last;
    while (first >= 0 && addresses[first] === addresses[last] && !this.endsSequence(first)) first--;
    return this.slice(first + 1, last + 1);
  }

  /** The rows whose addresses are from `start` up to `end`. */
  between(start: FileAddress, end: FileAddress): LineRow[] {
    return this.slice(this.lastAtOrBefore(start - 1) + 1, this.lastAtOrBefore(end - 1) + 1);
  }

  /** The rows for lines of the files with these numbers. */
  inFiles(files: readonly number[]): LineRow[] {
    const { fields } = this.columns;
    const rows: LineRow[] = [];
    for (let index = 0, at = 0; index < this.length; index++, at += Field.count) {
      const isWanted = files.includes(fields[at + Field.file]) && fields[at + Field.line] > 0;
      if (isWanted && !this.endsSequence(index)) rows.push(this.row(index));
    }
    return rows;
  }

  private slice(start: number, end: number): LineRow[] {
    const rows: LineRow[] = [];
    for (let index = start; index < end; index++) if (!this.endsSequence(index)) rows.push(this.row(index));
    return rows;
  }

  private endsSequence(index: number): boolean {
    return (this.columns.fields[index * Field.count + Field.flags] & Flag.endsSequence) !== 0;
  }
}
