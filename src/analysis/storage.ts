// Where the compiler keeps a variable, and for how much of its block.
import type { RegisterFile } from '../arch/registers';
import { At } from '../dwarf/constants';
import { evaluateLocation, type Machine } from '../dwarf/expression/evaluate';
import { type Expression, locationsOf } from '../dwarf/lists';
import type { FileRange } from '../support/address';
import { attempt } from '../support/errors';
import type { DebugSymbol } from '../symtab/symbol';

/** One kind of place in which a variable is kept. */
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

/** All the places in which a variable is kept. */
export interface Storage {
  /** The most used first. Empty if it is optimised out. */
  readonly homes: readonly Home[];
  /** The part of its block's code in which it can surely be read, from 0 to 1. */
  readonly coverage: number;
}

type HomeKind = Omit<Home, 'share'>;
type Input = 'frame' | 'data' | 'caller';

/** Where one variable is kept, given its symbol in each copy of its function. Each byte of code counts the same. */
export function storageOf(symbols: readonly DebugSymbol[]): Storage {
  const sizes = new Map<string, { home: HomeKind; bytes: number }>();
  let total = 0;
  for (const symbol of symbols) {
    const ranges = symbol.block.die ? symbol.block.fileRanges : [{ start: 0, end: 1 }];
    total += sizeOf(ranges);
    for (const [home, bytes] of attempt(() => placesOf(symbol, ranges)) ?? []) {
      const key = `${home.kind} ${home.register}`;
      if (bytes > 0) sizes.set(key, { home, bytes: bytes + (sizes.get(key)?.bytes ?? 0) });
    }
  }
  const places = [...sizes.values()].sort((a, b) => b.bytes - a.bytes);
  const sure = places.reduce((sum, { home, bytes }) => (home.kind === 'entry-value' ? sum : sum + bytes), 0);
  return { homes: places.map(({ home, bytes }) => ({ ...home, share: bytes / total })), coverage: sure / (total || 1) };
}

function placesOf(symbol: DebugSymbol, block: readonly FileRange[]): [HomeKind, number][] {
  const { addrClass } = symbol;
  const everywhere = (kind: Home['kind']): [HomeKind, number][] => [[{ kind }, sizeOf(block)]];
  if (addrClass === 'static' || addrClass === 'thread-local') return everywhere(addrClass);
  if (symbol.isConstant) return everywhere('constant');
  const holder = addrClass === 'computed' ? symbol.die.holderOf(At.location) : undefined;
  // Entries may overlap, and then the first one counts.
  let left = block;
  return [...(holder ? locationsOf(holder, At.location) : [])].flatMap(({ start, end, expression }) => {
    const home = classify(expression, symbol.owner.module.architecture.registers);
    if (!home) return [];
    const before = sizeOf(left);
    left = left
      .flatMap((range) => [
        { start: range.start, end: Math.min(range.end, start) },
        { start: Math.max(range.start, end), end: range.end },
      ])
      .filter((range) => range.start < range.end);
    return [[home, before - sizeOf(left)]];
  });
}

function sizeOf(ranges: readonly FileRange[]): number {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** Classifies a location expression. It is evaluated with dummy values, to record which inputs it asks for. */
function classify(expression: Expression, registers: RegisterFile): HomeKind | undefined {
  const asked = new Set<Input>();
  const answer = <T>(input: Input, value: T): T => {
    asked.add(input);
    return value;
  };
  const machine: Machine = {
    bias: 0n,
    memory: (_, size) => answer('data', Buffer.alloc(size, 1)),
    register: (number) => answer(number === registers.sp ? 'frame' : 'data', Buffer.alloc(16, 1)),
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
      return { kind: 'register', register: registers.numbered(location.register)?.name };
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
