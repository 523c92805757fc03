// The command `x`, which shows memory as numbers, strings or instructions.
import {
  type Address,
  applySuffixes,
  attempt,
  DebuggerError,
  disassemble,
  hex,
  splitSuffixes,
  type Value,
} from '../../../src/index';
import type { Answer, Invocation } from './command';
import { FORMATS } from './values';

const SIZES: Readonly<Partial<Record<string, number>>> = { b: 1, h: 2, w: 4, g: 8 };
const LETTERS = 'xzotducafsi';
/** The formats that have a size of their own. The others keep that of the last `x`. */
const USUAL_SIZES: Readonly<Partial<Record<string, number>>> = { a: 8, c: 1, f: 8, s: 1 };
const MOST_UNITS = 100_000;
const LONGEST_STRING = 4096;

interface Layout {
  /** A negative count goes backwards from the address. */
  readonly count: number;
  readonly letter: string;
  readonly size: number;
}

/** One number, string or instruction. */
interface Unit {
  readonly text: string;
  readonly size: number;
}

/** An `x` with no format repeats the last one, and with no address it goes on where the last ended. */
class LastExamined {
  layout: Layout = { count: 1, letter: 'x', size: 4 };
  next?: Address;
}

export async function examine(invocation: Invocation): Promise<Answer> {
  const { context, format, argument, inspection } = invocation;
  const last = context.state(LastExamined);
  const layout = format === undefined && !argument ? last.layout : layoutOf(format ?? '', last.layout);
  const given = argument ? addressIn((await invocation.evaluate(splitSuffixes(argument))).value) : last.next;
  if (given === undefined) throw new DebuggerError('Write an address after x, as in x/8xw &total.');

  const start = layout.count < 0 ? startBefore(given, layout, invocation) : given;
  const rows: { address: Address; texts: string[] }[] = [];
  let [address, problem] = [start, undefined as DebuggerError | undefined];
  for (let index = 0; index < Math.abs(layout.count) && !problem; index++) {
    const unit = attempt(
      () => unitAt(address, layout, invocation),
      (error) => void (problem = error),
    );
    if (!unit) continue;
    if (index % unitsPerRow(layout) === 0) rows.push({ address, texts: [] });
    rows.at(-1)!.texts.push(unit.text);
    address += BigInt(unit.size);
  }
  if (problem && rows.length === 0) throw problem;
  Object.assign(last, { layout, next: layout.count < 0 ? start : address });

  const labels = rows.map((row) => `${inspection.label(row.address)}:`);
  const labelWidth = widest(labels);
  const width = unitsPerRow(layout) > 1 ? widest(rows.flatMap(({ texts }) => texts)) : 0;
  const lines = rows.map(({ texts }, at) =>
    [labels[at].padEnd(labelWidth), ...texts.map((text) => text.padStart(width))].join('  '),
  );
  return problem ? [...lines, problem.message] : lines;
}

function layoutOf(format: string, last: Layout): Layout {
  const [, digits, letters] = /^(-?\d+)?(.*)$/.exec(format)!;
  const wrong = [...letters].find((letter) => !SIZES[letter] && !LETTERS.includes(letter));
  if (wrong) {
    const [formats, sizes] = [[...LETTERS], Object.keys(SIZES)].map((list) => list.join(', '));
    throw new DebuggerError(`x has no letter "${wrong}"; its formats are ${formats}, and its sizes are ${sizes}.`);
  }
  const count = Number(digits ?? 1);
  if (Math.abs(count) > MOST_UNITS) throw new DebuggerError(`x shows at most ${MOST_UNITS} items at a time.`);
  const letter = [...letters].findLast((one) => !SIZES[one]) ?? last.letter;
  const size = SIZES[[...letters].findLast((one) => SIZES[one]) ?? ''] ?? USUAL_SIZES[letter] ?? last.size;
  if (letter === 's' && size === 8) throw new DebuggerError('The characters of a string have the size b, h or w.');
  return { count, letter, size };
}

/** A number or a pointer is the address. Anything else, such as an array or a function, is examined where it lies. */
function addressIn(value: Value): Address {
  const type = value.type.resolved;
  const { kind } = type;
  // Rust's `&str` and `&[T]` are pointers too, though they are described as structs.
  if (kind === 'struct' && /^[&*]/.test(type.name ?? '') && type.fields.some(({ name }) => name === 'data_ptr'))
    return value.raw.member('data_ptr').toBigInt();
  const own = kind === 'array' || kind === 'struct' || kind === 'function' ? value.address : undefined;
  return own ?? BigInt.asUintN(64, value.toBigInt());
}

function startBefore(address: Address, { count, letter, size }: Layout, { context }: Invocation): Address {
  if (letter === 's') throw new DebuggerError('x cannot go backwards over strings; give a positive count.');
  if (letter === 'i') return disassemble(context.session.program, address, 1, count)[0].address;
  return BigInt.asUintN(64, address + BigInt(count * size));
}

function unitAt(address: Address, { letter, size }: Layout, { context, inspection }: Invocation): Unit {
  if (letter === 's') return inspection.stringAt(address, size, LONGEST_STRING);
  if (letter === 'i') {
    const [{ text, bytes }] = disassemble(context.session.program, address, 1);
    if (bytes.length === 0) throw new DebuggerError(`There is no instruction to read at ${hex(address)}.`);
    return { text, size: bytes.length };
  }
  const number = inspection.numberAt(address, size, letter === 'f');
  if (letter === 'a') return { text: inspection.label(BigInt.asUintN(size * 8, number.toBigInt())), size };
  const { style } = FORMATS[letter]!;
  const isPadded = 'xzt'.includes(letter);
  return { text: applySuffixes(number, { expression: '', style: style && { ...style, isPadded } }).format(), size };
}

function unitsPerRow({ letter, size }: Layout): number {
  if ('sia'.includes(letter)) return 1;
  return letter === 't' ? 8 / size : Math.min(8, 16 / size);
}

function widest(texts: readonly string[]): number {
  return texts.reduce((most, { length }) => Math.max(most, length), 0);
}
