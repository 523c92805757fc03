// A result that is spread over registers.
import type { CallingConvention, ResultPiece } from '../../arch/calling-convention';

export interface Piece extends ResultPiece {
  /** Only its lowest bit is set for certain, as for Rust's `bool`. */
  readonly isFlag?: boolean;
}

/** With `memory`, the caller has passed the address at which it wants the result. */
export type Layout = readonly Piece[] | 'memory';

/** The registers that a function with this layout sets as it returns. */
export function registersOf(layout: Layout, calls: CallingConvention): number[] {
  return layout === 'memory' ? [calls.resultAddress.returnedIn] : layout.map(({ register }) => register);
}

/** Puts the pieces together. Bytes that no piece covers are zero. */
export function assemble(pieces: readonly Piece[], length: number, read: (register: number) => Buffer): Buffer {
  const bytes = Buffer.alloc(length);
  for (const { register, offset, size, isFlag } of pieces) {
    read(register).copy(bytes, offset, 0, size);
    if (isFlag) bytes[offset] &= 1;
  }
  return bytes;
}
