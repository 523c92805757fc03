// The memory that a data breakpoint is on, and how long the variable in that memory lives.
import type { PhysicalFrame } from '../../frames/physical-frame';
import type { Frame } from '../../frames/frame';
import type { Thread } from '../../frames/thread';
import { localsOf } from '../../frames/visibility';
import { type Address, hex } from '../../support/address';
import { attempt, fail } from '../../support/errors';
import type { Block } from '../../symtab/block';
import { BYTE, integerType } from '../../symtab/types/builtin-types';
import type { Objfile } from '../../symtab/objfile';
import type { Program } from '../../symtab/program';
import { arrayOf } from '../../symtab/types/type';
import { readSymbol } from '../../values/variables/read-variable';
import { makeValue, type Value } from '../../values/value';

export type Lifetime =
  | { readonly kind: 'local'; readonly frame: Frame; readonly block: Block }
  | { readonly kind: 'thread-local'; readonly thread: Thread; readonly objfile: Objfile }
  | { readonly kind: 'static'; readonly objfile: Objfile }
  | { readonly kind: 'unknown' };

/** The bytes that a data breakpoint can watch. `Session.dataTarget` makes one. */
export interface DataTarget {
  readonly name: string;
  readonly address: Address;
  readonly length: number;
  /** @internal */
  readonly lifetime: Lifetime;
  /** True for a bit field, which shares its bytes with others. @internal */
  readonly isPartial: boolean;
  /** The value that it would have with these bytes. @internal */
  valueOf(bytes: Buffer): Value;
}

const LONGEST = 16 << 20;

export function targetOfRange(program: Program, address: Address, length: number): DataTarget {
  const type = integerType(length, false) ?? arrayOf(BYTE, length);
  const name = `${length} bytes at ${hex(address)}`;
  return checked({
    name,
    address,
    length,
    lifetime: { kind: 'unknown' },
    isPartial: false,
    valueOf: (bytes) => makeValue({ program }, type, bytes),
  });
}

export function targetOfValue(given: Value, name: string, threads: readonly Thread[]): DataTarget {
  const value = given.referent();
  const { place, type, origin } = value;
  // A big-endian bit field has a piece in each of its bytes.
  const pieces = place.kind === 'pieces' ? place.pieces : [{ place, bitOffset: 0, bitSize: (type.size ?? 0) * 8 }];
  const home = pieces.at(0)?.place;
  if (home?.kind !== 'memory' || pieces.some((piece) => piece.place !== home)) {
    const reason = value.error ?? (place.kind === 'none' ? place.why : undefined);
    return fail(`${name} cannot be watched, because it is not in memory.${reason ? ` ${reason}` : ''}`);
  }
  const start = Math.min(...pieces.map(({ bitOffset }) => bitOffset >> 3));
  const length = Math.max(...pieces.map(({ bitOffset, bitSize }) => Math.ceil((bitOffset + bitSize) / 8))) - start;
  const [address, isPartial] = [home.address + BigInt(start), home !== place];
  const valueOf = (bytes: Buffer): Value => {
    const copy = { kind: 'none', bytes } as const;
    const moved = pieces.map(({ bitOffset, bitSize }) => ({ place: copy, bitOffset: bitOffset - start * 8, bitSize }));
    return value.with(type, isPartial ? { kind: 'pieces', pieces: moved } : copy);
  };
  return checked({ name, address, length, lifetime: lifetimeOf(origin.program, threads, address), isPartial, valueOf });
}

function checked(target: DataTarget): DataTarget {
  const { name, length } = target;
  if (!Number.isInteger(length) || length < 1) fail(`${name} has no size, so it cannot be watched.`);
  return length > LONGEST ? fail(`${name} is larger than the ${LONGEST >> 20} MB that can be watched.`) : target;
}

/** Goes by the address alone, so that it also recognises a local that was reached through a pointer. */
function lifetimeOf(program: Program, threads: readonly Thread[], address: Address): Lifetime {
  const objfile = program.objfileForPc(address);
  if (objfile) return { kind: 'static', objfile };
  const below = threads.filter((thread) => lowestInUse(thread.physical) <= address);
  const nearest = below.sort((a, b) => Number(b.physical.sp - a.physical.sp)).at(0);
  return (
    threads.map((thread) => threadLocalAt(program, thread, address)).find(Boolean) ??
    (nearest && localAt(program, nearest, address)) ?? { kind: 'unknown' }
  );
}

function threadLocalAt(program: Program, thread: Thread, address: Address): Lifetime | undefined {
  const objfile = program.objfiles.find(({ module }) => {
    const size = module.threadLocalSegment?.memorySize;
    const storage = size ? program.host.target.readThreadLocal(thread.id, module, 0, 0) : undefined;
    return (
      storage?.state === 'read-write' && address >= storage.address && address < storage.address + BigInt(size ?? 0)
    );
  });
  return objfile && { kind: 'thread-local', thread, objfile };
}

function localAt(program: Program, thread: Thread, address: Address): Lifetime | undefined {
  for (const frame of thread.frames()) {
    if (lowestInUse(frame.state.physical) > address) break;
    const local = localsOf(frame).find(({ symbol }) => {
      const { address: start, type } = readSymbol({ program, frame }, symbol);
      return start !== undefined && address >= start && address < start + BigInt(attempt(() => type.size) ?? 0);
    });
    if (local) return { kind: 'local', frame, block: local.block };
  }
  return undefined;
}

/** A function may keep data a little below its stack pointer. */
function lowestInUse({ sp, architecture }: PhysicalFrame): Address {
  return sp - architecture.calls.redZone;
}
