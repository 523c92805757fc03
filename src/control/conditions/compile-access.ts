// Compiles the ways from one object to another: dereferences, indexes and members.
import { pathToMember } from '../../symtab/types/type-relations';
import { apply, constant, plus } from '../../target/conditions/tree';
import { integerOf } from './compile-operators';
import { cannotCompile, type Operand, operandIn } from './operand';

export function pointee(pointer: Operand): Operand {
  const type = pointer.type.resolved;
  return type.kind === 'pointer'
    ? { gives: 'address', type: type.target, code: integerOf(pointer).code }
    : cannotCompile();
}

/** Follows Rust's references, as its operators do. */
export function referent(operand: Operand): Operand {
  const type = operand.type.resolved;
  return type.kind === 'pointer' && type.isTransparent ? referent(pointee(operand)) : operand;
}

/** The first element of an array, or what a pointer points to. */
export function firstElement(sequence: Operand): Operand {
  const type = sequence.type.resolved;
  return type.kind === 'array' && sequence.gives === 'address' ? { ...sequence, type: type.target } : pointee(sequence);
}

export function element(sequence: Operand, index: Operand): Operand {
  const first = firstElement(sequence);
  const offset = apply('multiply', integerOf(index).code, constant(first.type.size ?? cannotCompile()));
  return { gives: 'address', type: first.type, code: apply('add', first.code, offset) };
}

export function member(owner: Operand, name: string): Operand {
  const object = owner.type.resolved.kind === 'pointer' ? pointee(owner) : owner;
  const type = object.type.resolved;
  const path = (type.kind === 'struct' && object.gives !== 'value' && pathToMember(type, name)) || cannotCompile();
  const bitOffset = path.reduce((sum, field) => sum + (field.bitOffset ?? cannotCompile()), 0);
  const { type: memberType, bitSize, isBigEndian } = path[path.length - 1];
  if (isBigEndian) cannotCompile();
  if (object.gives === 'pieces')
    return bitSize === undefined ? operandIn(object.pieces, bitOffset / 8, memberType) : cannotCompile();
  const bits = bitSize === undefined ? undefined : { offset: bitOffset % 8, size: bitSize };
  return { gives: 'address', type: memberType, code: plus(object.code, Math.floor(bitOffset / 8)), bits };
}
