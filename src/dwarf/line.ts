// .debug_line: the program that maps addresses to source lines (DWARF 5 §6.2).
import type { Cursor } from '../elf/cursor';
import type { FileAddress } from '../support/address';
import { lastAtMost } from '../support/collections';
import type { LineHeader } from './line-header';

export interface LineRow {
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

const enum Opcode {
  extended = 0,
  copy = 1,
  advance_pc = 2,
  advance_line = 3,
  set_file = 4,
  set_column = 5,
  negate_stmt = 6,
  const_add_pc = 8,
  fixed_advance_pc = 9,
  set_prologue_end = 10,
}

const enum Extended {
  end_sequence = 1,
  set_address = 2,
}

/** The rows of one unit, sorted by address. Rows at one address keep the order that the compiler gave them. */
export class LineRows {
  readonly rows: readonly LineRow[];

  constructor(header: LineHeader | undefined, isCode: (address: FileAddress) => boolean) {
    const sequences: LineRow[][] = [];
    for (const program = header?.program.fork(); header && program && !program.done;) {
      const sequence = readSequence(header, program);
      if (sequence.length > 1 && isCode(sequence[0].address)) sequences.push(sequence);
    }
    // Sequences overlap where the linker folded identical functions into one. The first stands for all.
    const rows: LineRow[] = [];
    for (const sequence of sequences.sort((a, b) => a[0].address - b[0].address)) {
      if (sequence[0].address >= (rows.at(-1)?.address ?? 0)) for (const row of sequence) rows.push(row);
    }
    this.rows = rows;
  }

  /** The index of the last row at or before `address`, or -1. */
  lastAtOrBefore(address: FileAddress): number {
    return lastAtMost(this.rows.length, (index) => this.rows[index].address, address);
  }

  /** All the rows that describe the instruction at `address`. Optimised code has several. */
  at(address: FileAddress): LineRow[] {
    const { rows } = this;
    const last = this.lastAtOrBefore(address);
    let first = last;
    while (first >= 0 && rows[first].address === rows[last].address && !rows[first].endsSequence) first--;
    return rows.slice(first + 1, last + 1);
  }

  /** The rows whose addresses are from `start` up to `end`. */
  between(start: FileAddress, end: FileAddress): LineRow[] {
    return this.rows
      .slice(this.lastAtOrBefore(start - 1) + 1, this.lastAtOrBefore(end - 1) + 1)
      .filter((row) => !row.endsSequence);
  }
}

function readSequence(header: LineHeader, program: Cursor): LineRow[] {
  const { instructionLength, lineBase, lineRange, operandCounts } = header;
  const firstSpecial = operandCounts.length + 1;
  const rows: LineRow[] = [];
  // No closure captures these, which keeps them out of the heap in this hot loop.
  let address = 0;
  let file = 1;
  let line = 1;
  let column = 0;
  let isStatement = header.defaultIsStatement;
  let endsPrologue = false;

  while (!program.done) {
    const opcode = program.u8();
    if (opcode >= firstSpecial) {
      address += Math.floor((opcode - firstSpecial) / lineRange) * instructionLength;
      line += lineBase + ((opcode - firstSpecial) % lineRange);
    }
    if (opcode >= firstSpecial || opcode === Opcode.copy) {
      rows.push({ address, file, line, column, isStatement, endsPrologue, endsSequence: false });
      endsPrologue = false;
      continue;
    }
    switch (opcode as Opcode) {
      case Opcode.advance_pc:
        address += program.uleb() * instructionLength;
        break;
      case Opcode.advance_line:
        line += program.sleb();
        break;
      case Opcode.set_file:
        file = program.uleb();
        break;
      case Opcode.set_column:
        column = program.uleb();
        break;
      case Opcode.negate_stmt:
        isStatement = !isStatement;
        break;
      case Opcode.const_add_pc:
        address += Math.floor((255 - firstSpecial) / lineRange) * instructionLength;
        break;
      case Opcode.fixed_advance_pc:
        address += program.u16();
        break;
      case Opcode.set_prologue_end:
        endsPrologue = true;
        break;
      case Opcode.extended: {
        const operation = program.slice(program.uleb());
        const extended: Extended = operation.u8();
        if (extended === Extended.set_address) address = operation.u64();
        if (extended !== Extended.end_sequence) break;
        // Rows at the very end describe no instruction, and would claim the first one of the next function.
        while (rows.at(-1)?.address === address) rows.pop();
        rows.push({ address, file, line, column, isStatement, endsPrologue, endsSequence: true });
        return rows;
      }
      default:
        for (let i = 0; i < operandCounts[opcode - 1]; i++) program.uleb();
    }
  }
  return [];
}
