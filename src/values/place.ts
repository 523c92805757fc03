// Where a value's bytes are, and how to read and write them there.
import type { Die } from '../dwarf/info';
import { OptimizedOut } from '../dwarf/expression/stack-value';
import type { Frame } from '../frames/frame';
import type { PhysicalFrame } from '../frames/physical-frame';
import { type Address, wrap64 } from '../support/address';
import { fromInteger, toUnsigned } from '../support/bytes';
import { attempt, DebuggerError, fail } from '../support/errors';
import { readExactly, type Target } from '../target/target';

export interface Piece {
  readonly place: Place;
  /** Within `place`. */
  readonly bitOffset: number;
  readonly bitSize: number;
}

/**
 * What makes a value a C++ rvalue. A `temporary` was made by the expression, and what is `expiring` may be moved from.
 * What is `uncopied` stands for a copy of the object at its place, which is made only if a call needs it.
 */
export type RvalueKind = 'temporary' | 'expiring' | 'uncopied';

export type Place = Storage & { readonly rvalue?: RvalueKind };

type Storage =
  /** `why` is the reason that it must not be changed, as for the key of a map. */
  | { readonly kind: 'memory'; readonly address: Address; readonly why?: string }
  /** `pc` is where the frame stood: anywhere else, the register may hold something different. */
  | {
      readonly kind: 'register';
      readonly frame: Frame;
      readonly pc: Address;
      readonly register: number;
      readonly offset: number;
    }
  /** A bit field is one piece. */
  | { readonly kind: 'pieces'; readonly pieces: readonly Piece[] }
  /** Bytes that are nowhere in the program. `why` says so to someone who tries to change them. */
  | { readonly kind: 'none'; readonly bytes: Buffer; readonly why?: string; readonly note?: string }
  /** A pointer that was optimised away, to something that was not. */
  | { readonly kind: 'implicit-pointer'; readonly target: Die; readonly offset: number }
  | { readonly kind: 'unavailable'; readonly error: DebuggerError };

/** No single value is read whole beyond this size; its parts still can be. */
const LARGEST_READ = 32 << 20;
/** Pieces are put together as one number. Compilers split only what fits in a few registers. */
const LARGEST_PIECED = 16 << 10;

export function optimizedOut(): Place {
  return { kind: 'unavailable', error: new OptimizedOut() };
}

export function unavailable(reason: string): Place {
  return { kind: 'unavailable', error: new DebuggerError(reason) };
}

/** Runs `find`. A failure becomes an unavailable place, so that it spoils only the one value. */
export function tryPlace(find: () => Place): Place {
  return attempt(find, (error): Place => ({ kind: 'unavailable', error }));
}

/** The place of `size` bytes at `offset` within `place`. */
export function partOf(place: Place, offset: number, size: number): Place {
  switch (place.kind) {
    case 'memory':
      return { ...place, address: wrap64(place.address + BigInt(offset)) };
    case 'register':
      return offset < 0 ? optimizedOut() : { ...place, offset: place.offset + offset };
    case 'none':
      return offset < 0 ? optimizedOut() : { ...place, bytes: place.bytes.subarray(offset, offset + size) };
    case 'pieces': {
      const part = bitsOf(place, offset * 8, size * 8);
      const [only] = part.pieces;
      return part.pieces.length === 1 && only.bitOffset % 8 === 0 ? partOf(only.place, only.bitOffset / 8, size) : part;
    }
    default:
      return place;
  }
}

export function bitsOf(place: Place, bitOffset: number, bitSize: number): Place & { kind: 'pieces' } {
  const whole = place.kind === 'pieces' ? place.pieces : [{ place, bitOffset: 0, bitSize: Infinity }];
  const pieces: Piece[] = [];
  let [start, covered] = [0, 0];
  for (const piece of whole) {
    const [from, to] = [Math.max(start, bitOffset), Math.min(start + piece.bitSize, bitOffset + bitSize)];
    if (from < to) pieces.push({ place: piece.place, bitOffset: piece.bitOffset + from - start, bitSize: to - from });
    covered += Math.max(0, to - from);
    start += piece.bitSize;
  }
  if (covered < bitSize) pieces.push({ place: optimizedOut(), bitOffset: 0, bitSize: bitSize - covered });
  return { kind: 'pieces', pieces };
}

/** How many bits a bit field has. Undefined for a place that is whole bytes by its nature. */
export function widthOf(place: Place): number | undefined {
  return place.kind === 'pieces' ? place.pieces.reduce((sum, { bitSize }) => sum + bitSize, 0) : undefined;
}

/** Pads `bytes` with zeros. The size is checked, because it comes from a type that may be damaged. */
export function paddedTo(size: number, bytes: Buffer = Buffer.alloc(0)): Buffer {
  if (size > LARGEST_READ) fail(`A value of ${size} bytes is too large to make.`);
  return Buffer.concat([bytes], size);
}

export function readPlace(place: Place, size: number, target: Target): Buffer {
  if (size > LARGEST_READ) fail(`A value of ${size} bytes is too large to read at once.`);
  switch (place.kind) {
    case 'memory':
      return readExactly(target, place.address, size);
    case 'register':
      return exactly(
        registersOf(place)
          .readRegister(registerHolding(place, place.offset + size))
          ?.subarray(place.offset),
        size,
      );
    case 'none':
      return exactly(place.bytes, size);
    case 'implicit-pointer':
      throw new OptimizedOut();
    case 'unavailable':
      throw place.error;
    case 'pieces': {
      if (size > LARGEST_PIECED) fail(`A value of ${size} bytes in pieces is too large to read at once.`);
      const { pieces } = widthOf(place)! > size * 8 ? bitsOf(place, 0, size * 8) : place;
      const bits = pieces.reduceRight((higher, piece) => {
        const own = toUnsigned(readPlace(...bytesAround(piece), target)) >> BigInt(piece.bitOffset % 8);
        return (higher << BigInt(piece.bitSize)) | BigInt.asUintN(piece.bitSize, own);
      }, 0n);
      return fromInteger(bits, size);
    }
  }
}

/** Why the bytes at a place cannot be changed, or undefined if they can. */
export function refusalToWrite(place: Place): string | undefined {
  switch (place.kind) {
    case 'memory':
      return place.why;
    case 'register': {
      const home = attempt(() => registersOf(place).homeOf(place.register));
      return home && home.kind !== 'value'
        ? undefined
        : 'The value is in a register that this frame has no saved copy of.';
    }
    case 'pieces':
      return place.pieces.map((piece) => refusalToWrite(piece.place)).find(Boolean);
    case 'none':
      return (
        place.why ?? 'This value is not stored anywhere in the program, so it cannot be changed and has no address.'
      );
    case 'implicit-pointer':
      return 'The pointer has been optimized out.';
    case 'unavailable':
      return place.error.message;
  }
}

/** The address of a place in memory. For any other place it throws, with the reason that there is none. */
export function requireAddress(place: Place): Address {
  if (place.kind === 'memory') return place.address;
  const where = place.kind === 'register' ? 'in a register' : 'not in one piece of memory';
  return fail(refusalToWrite(place) ?? `The value is ${where}, so it has no address.`);
}

export function writePlace(place: Place, bytes: Buffer, target: Target): void {
  const refusal = refusalToWrite(place);
  if (refusal) fail(refusal);
  if (place.kind === 'memory') {
    target.writeMemory(place.address, bytes);
  } else if (place.kind === 'register') {
    const [registers, register] = [registersOf(place), registerHolding(place, place.offset + bytes.length)];
    const whole = Buffer.from(exactly(registers.readRegister(register)));
    bytes.copy(whole, place.offset);
    registers.writeRegister(register, whole);
  } else if (place.kind === 'pieces') {
    let bits = toUnsigned(bytes);
    for (const piece of place.pieces) {
      const [around, size] = bytesAround(piece);
      const shift = BigInt(piece.bitOffset % 8);
      const mask = BigInt.asUintN(piece.bitSize, -1n) << shift;
      writePlace(
        around,
        fromInteger((toUnsigned(readPlace(around, size, target)) & ~mask) | ((bits << shift) & mask), size),
        target,
      );
      bits >>= BigInt(piece.bitSize);
    }
  }
}

function bytesAround({ place, bitOffset, bitSize }: Piece): [Place, number] {
  const size = Math.ceil(((bitOffset % 8) + bitSize) / 8);
  return [partOf(place, Math.floor(bitOffset / 8), size), size];
}

function registersOf({ frame, pc }: Place & { kind: 'register' }): PhysicalFrame {
  const { physical } = frame.state;
  return physical.pc === pc
    ? physical
    : fail('The program has moved on since this value was read from a register; read it again.');
}

function exactly(bytes: Buffer | undefined, size = bytes?.length ?? 0): Buffer {
  if (!bytes || bytes.length < size) throw new OptimizedOut();
  return bytes.subarray(0, size);
}

/** A value of `size` bytes may need a wider view of a vector register than the one that DWARF names. */
function registerHolding({ frame, register }: Extract<Place, { kind: 'register' }>, size: number): number {
  return frame.state.physical.architecture.registers.widenedTo(register, size);
}
