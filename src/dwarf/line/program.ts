// .debug_line: the program that maps addresses to source lines (DWARF 5 §6.2). Its rows go into columns, not objects.
import type { FileAddress } from '../../support/address';
import type { LineHeader } from './header';

/** The numbers that a row has besides its address. */
export const enum Field {
  file,
  line,
  column,
  flags,
  count,
}

export const enum Flag {
  isStatement = 1,
  endsPrologue = 2,
  endsSequence = 4,
}

export interface LineColumns {
  readonly addresses: Float64Array;
  readonly fields: Int32Array;
}

/** The rows from `start` up to `end`, which describe one run of code. */
interface Sequence {
  readonly start: number;
  readonly end: number;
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

/** Columns to decode a program into, which are reused for the next. */
let scratch = columnsFor(0);

export function columnsFor(rows: number): LineColumns {
  return { addresses: new Float64Array(rows), fields: new Int32Array(rows * Field.count) };
}

/** The rows for the code that the linker kept, sorted by address. */
export function runLineProgram(header: LineHeader, isCode: (address: FileAddress) => boolean): LineColumns {
  const all = decode(header);
  const { addresses, fields } = scratch;
  const sequences = all.filter(({ start, end }) => end - start > 1 && isCode(addresses[start]));
  const sorted = columnsFor(sequences.reduce((sum, { start, end }) => sum + end - start, 0));
  let count = 0;
  for (const { start, end } of sequences.sort((a, b) => addresses[a.start] - addresses[b.start])) {
    // Sequences overlap where the linker folded identical functions into one. The first stands for all.
    if (count > 0 && addresses[start] < sorted.addresses[count - 1]) continue;
    sorted.addresses.set(addresses.subarray(start, end), count);
    sorted.fields.set(fields.subarray(start * Field.count, end * Field.count), count * Field.count);
    count += end - start;
  }
  return { addresses: sorted.addresses.subarray(0, count), fields: sorted.fields };
}

function enlargeScratch(): LineColumns {
  const larger = columnsFor(Math.max(1 << 14, 4 * scratch.addresses.length));
  larger.addresses.set(scratch.addresses);
  larger.fields.set(scratch.fields);
  return (scratch = larger);
}

/**
 * Runs the line-number state machine into `scratch`. A first stop does this before V8 has optimised it, when a function
 * call costs more than an opcode. So the common opcodes are decoded here, with no call.
 */
function decode(header: LineHeader): Sequence[] {
  const { instructionLength, lineBase, lineRange, operandCounts } = header;
  const program = header.program.fork().load(Infinity);
  const { bytes, end } = program;
  const firstSpecial = operandCounts.length + 1;
  const firstFlags = header.defaultIsStatement ? Flag.isStatement : 0;
  const sequences: Sequence[] = [];
  let { addresses, fields } = scratch;
  let count = 0;
  let start = 0;
  let address = 0;
  let file = 1;
  let line = 1;
  let column = 0;
  let flags: number = firstFlags;

  for (let at = program.position; at < end;) {
    const code = bytes[at++];
    const opcode: Opcode = code;
    if (code >= firstSpecial) {
      const rest = (code - firstSpecial) % lineRange;
      address += ((code - firstSpecial - rest) / lineRange) * instructionLength;
      line += lineBase + rest;
    } else if (opcode === Opcode.set_column && at < end && bytes[at] < 0x80) {
      column = bytes[at++];
      continue;
    } else if (opcode === Opcode.negate_stmt) {
      flags ^= Flag.isStatement;
      continue;
    } else if (opcode !== Opcode.copy) {
      program.position = at;
      if (opcode === Opcode.advance_line) line += program.sleb();
      else if (opcode === Opcode.set_file) file = program.uleb();
      else if (opcode === Opcode.set_column) column = program.uleb();
      else if (opcode === Opcode.advance_pc) address += program.uleb() * instructionLength;
      else if (opcode === Opcode.fixed_advance_pc) address += program.u16();
      else if (opcode === Opcode.set_prologue_end) flags |= Flag.endsPrologue;
      else if (opcode === Opcode.const_add_pc) {
        address += Math.floor((255 - firstSpecial) / lineRange) * instructionLength;
      } else if (opcode === Opcode.extended) {
        const operation = program.slice(program.uleb());
        const extended: Extended = operation.u8();
        if (extended === Extended.set_address) address = operation.u64();
        if (extended === Extended.end_sequence) flags |= Flag.endsSequence;
      } else for (let i = 0; i < operandCounts[code - 1]; i++) program.uleb();
      at = program.position;
      if (!(flags & Flag.endsSequence)) continue;
      // Rows at the very end describe no instruction, and would claim the first one of the next function.
      while (count > start && addresses[count - 1] === address) count--;
    }

    if (count === addresses.length) ({ addresses, fields } = enlargeScratch());
    const row = count * Field.count;
    addresses[count++] = address;
    fields[row + Field.file] = file;
    fields[row + Field.line] = line;
    fields[row + Field.column] = column;
    fields[row + Field.flags] = flags;
    flags &= ~Flag.endsPrologue;
    if (!(flags & Flag.endsSequence)) continue;
    sequences.push({ start, end: count });
    start = count;
    address = column = 0;
    file = line = 1;
    flags = firstFlags;
  }
  return sequences;
}
