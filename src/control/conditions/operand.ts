// What the compiler of conditions knows about a part of an expression.
import type { Condition } from '../../arch/condition';
import { fail } from '../../support/errors';
import type { Type } from '../../symtab/types/type';
import { apply, constant, plus, UNDECIDED } from '../../target/conditions/tree';
import type { Value } from '../../values/value';

/** A tree that gives an object's address, or a word whose low bits are the object's. */
export interface Located {
  readonly gives: 'address' | 'value';
  readonly code: Condition;
}

/** Some bytes of an object that optimised code keeps in several places. */
export interface Piece extends Located {
  readonly offset: number;
  readonly size: number;
}

export type Operand = { readonly type: Type; readonly code: Condition } & (
  | { readonly gives: 'address'; readonly bits?: { readonly offset: number; readonly size: number } }
  | { readonly gives: 'value'; readonly known?: Value }
  /** A struct of which only members can be used. */
  | { readonly gives: 'pieces'; readonly pieces: readonly Piece[] }
);

export function cannotCompile(): never {
  return fail('This condition cannot be compiled for the target.');
}

export function knownOperand(known: Value): Operand {
  const bytes = known.bytes();
  return bytes.length > 8
    ? cannotCompile()
    : { gives: 'value', type: known.type, code: constant(Buffer.concat([bytes], 8).readBigUInt64LE()), known };
}

/** The object of this type that starts `offset` bytes into the pieces. */
export function operandIn(pieces: readonly Piece[], offset: number, type: Type): Operand {
  const moved = pieces.map((piece) => ({ ...piece, offset: piece.offset - offset }));
  const size = type.size ?? 0;
  const piece = moved.find((each) => each.offset <= 0 && size <= each.offset + each.size);
  if (piece?.gives === 'address') return { gives: 'address', type, code: plus(piece.code, -piece.offset) };
  if (type.resolved.kind === 'struct') return { gives: 'pieces', type, code: UNDECIDED, pieces: moved };
  if (!piece || size - piece.offset > 8) cannotCompile();
  const code = piece.offset ? apply('shiftRightUnsigned', piece.code, constant(-piece.offset * 8)) : piece.code;
  return { gives: 'value', type, code };
}
