// Where the compiler keeps a variable, and for how much of its block.
import { At } from '../dwarf/constants';
import { evaluateLocation, type Machine } from '../dwarf/expression';
import { type Expression, locationsOf } from '../dwarf/lists';
import type { FileRange } from '../support/address';
import { attempt } from '../support/errors';
import type { DebugSymbol } from '../symtab/symbol';
import { Register, registerInfo } from '../arch/x86-64/registers';

export interface Home {
  readonly kind:
    | 'stack'
    | 'register'
    | 'static'
    | 'thread-local'
    /** In memory that a pointer leads to. */
    | 'indirect'
    | 'pieces'
    | 'constant'
    /** Kept nowhere, but it follows from other values. */
    | 'derived'
    /** Kept nowhere, but it follows from what the caller passed, if the caller still knows. */
    | 'entry-value';
  readonly register?: string;
  /** The part of its block's code for which this holds, from 0 to 1. */
  readonly share: number;
}

export interface Storage {
  /** The most used first. Empty if it is optimised out. */
  readonly homes: readonly Home[];
  /** The part of its block's code in which it can surely be read, from 0 to 1. */
  readonly coverage: number;
}

type Sort = Omit<Home, 'share'>;
type Question = 'frame' | 'data' | 'caller';

/** Of one variable, over any number of copies of its function. Each byte of code counts the same. */
export function storageOf(symbols: readonly DebugSymbol[]): Storage {
  const sizes = new Map<string, { sort: Sort; bytes: number }>();
  let total = 0;
  for (const symbol of symbols) {
    const ranges = symbol.block.die ? symbol.block.fileRanges : [{ start: 0, end: 1 }];
    total += sizeOf(ranges);
    for (const [sort, bytes] of attempt(() => placesOf(symbol, ranges)) ?? []) {
      const key = `${sort.kind} ${sort.register}`;
      if (bytes > 0) sizes.set(key, { sort, bytes: bytes + (sizes.get(key)?.bytes ?? 0) });
    }
  }
  const places = [...sizes.values()].sort((a, b) => b.bytes - a.bytes);
  const sure = places.reduce((sum, { sort, bytes }) => (sort.kind === 'entry-value' ? sum : sum + bytes), 0);
  return { homes: places.map(({ sort, bytes }) => ({ ...sort, share: bytes / total })), coverage: sure / (total || 1) };
}

function placesOf(symbol: DebugSymbol, block: readonly FileRange[]): [Sort, number][] {
  const { addrClass } = symbol;
  const everywhere = (kind: Home['kind']): [Sort, number][] => [[{ kind }, sizeOf(block)]];
  if (addrClass === 'static' || addrClass === 'thread-local') return everywhere(addrClass);
  if (symbol.isConstant) return everywhere('constant');
  const holder = addrClass === 'computed' ? symbol.die.holderOf(At.location) : undefined;
  // Entries may overlap, and then the first one counts.
  let left = block;
  return [...(holder ? locationsOf(holder, At.location) : [])].flatMap(({ start, end, expression }) => {
    const sort = sortOf(expression);
    if (!sort) return [];
    const before = sizeOf(left);
    left = left
      .flatMap((range) => [
        { start: range.start, end: Math.min(range.end, start) },
        { start: Math.max(range.start, end), end: range.end },
      ])
      .filter((range) => range.start < range.end);
    return [[sort, before - sizeOf(left)]];
  });
}

function sizeOf(ranges: readonly FileRange[]): number {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** The expression is run on a machine that has no real values, and only notes what it was asked for. */
function sortOf(expression: Expression): Sort | undefined {
  const asked = new Set<Question>();
  const answer = <T>(question: Question, value: T): T => {
    asked.add(question);
    return value;
  };
  const machine: Machine = {
    bias: 0n,
    memory: (_, size) => answer('data', Buffer.alloc(size, 1)),
    register: (number) => answer(number === Register.rsp ? 'frame' : 'data', Buffer.alloc(16, 1)),
    frameBase: () => answer('frame', 0x10000n),
    cfa: () => answer('frame', 0x10000n),
    threadLocalAddress: () => answer('data', 1n),
    entryValue: () => answer('caller', 1n),
    variableValue: () => answer('data', 1n),
  };
  const location = expression.code.done ? undefined : attempt(() => evaluateLocation(expression, machine));
  if (asked.has('caller')) return { kind: 'entry-value' };
  switch (location?.kind) {
    case undefined:
      return asked.size ? { kind: 'derived' } : undefined;
    case 'optimized-out':
      return undefined;
    case 'register':
      return { kind: 'register', register: registerInfo(location.register)?.name };
    case 'memory':
      if (asked.has('data')) return { kind: 'indirect' };
      return { kind: asked.has('frame') ? 'stack' : 'static' };
    case 'value':
      return { kind: asked.size ? 'derived' : 'constant' };
    case 'implicit-pointer':
      return { kind: 'derived' };
    default:
      return location && { kind: location.kind };
  }
}
