// Where a DWARF expression says that an object is (DWARF 5 §2.6.1).
import type { Address } from '../../support/address';
import type { Die } from '../info';

/** One place that holds a whole object, or one piece of it. */
export type SimpleLocation =
  | { readonly kind: 'memory'; readonly address: Address }
  | { readonly kind: 'register'; readonly register: number }
  | { readonly kind: 'thread-local'; readonly offset: bigint }
  | { readonly kind: 'value'; readonly bytes: Buffer }
  | { readonly kind: 'implicit-pointer'; readonly target: Die; readonly offset: number }
  | { readonly kind: 'optimized-out' };

/** A part of an object. `bitOffset` says where in its location the part starts. */
export interface Piece {
  readonly location: SimpleLocation;
  readonly bitSize: number;
  readonly bitOffset: number;
}

export type Location = SimpleLocation | { readonly kind: 'pieces'; readonly pieces: readonly Piece[] };
