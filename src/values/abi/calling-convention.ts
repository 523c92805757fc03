// What the ABI needs to know about a type: the scalars that it is made of, and whether C++ may copy it bit by bit.
import { type AbiScalar, type AbiType, LARGEST_IN_REGISTERS } from '../../arch/calling-convention';
import { At, Op, Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { withoutArguments } from '../../symtab/names/names';
import { objfileOf } from '../../symtab/objfile';
import type { StructType, Type } from '../../symtab/types/type';
import { alignmentOf } from '../../symtab/types/type-relations';
import { halfOf } from '../convert';
import { floatFormat } from '../numbers/floats';

const DW_CC_PASS_BY_REFERENCE = 4;
const DEEPEST_NESTING = 50;

/** Describes a type for an architecture's calling convention. */
export function abiTypeOf(type: Type): AbiType {
  const size = type.size ?? Infinity;
  const scalars = size <= LARGEST_IN_REGISTERS && isTrivial(type) ? [...scalarsIn(type, 0, 0)] : undefined;
  return { kind: kindOf(type), size, alignment: alignmentOf(type), scalars };
}

function kindOf({ resolved: type }: Type): AbiType['kind'] {
  if (type.kind === 'array') return type.isVector ? 'vector' : 'aggregate';
  if (type.kind === 'struct') return 'aggregate';
  return type.kind === 'base' && type.encoding === 'complex' ? 'complex' : 'scalar';
}

function* scalarsIn(declared: Type, offset: number, depth: number): Generator<AbiScalar> {
  const type = declared.resolved;
  const size = type.size ?? 0;
  if (depth > DEEPEST_NESTING) return;
  if (type.kind === 'struct' && type.definition.variantPart()) {
    // The rules of C have no word on a Rust enum, and rustc passes its bytes as integers.
    for (let at = 0; at < size; at++) yield { kind: 'integer', offset: offset + at, size: 1 };
  } else if (type.kind === 'struct') {
    for (const { role, type: inner, bitOffset = 0, bitSize } of type.fields) {
      if (bitSize !== undefined) yield { kind: 'integer', offset: offset + Math.floor(bitOffset / 8), size: 1 };
      else if (role !== 'static') yield* scalarsIn(inner, offset + bitOffset / 8, depth + 1);
    }
  } else if (type.kind === 'array' && !type.isVector) {
    const step = type.target.size || size;
    for (let at = 0; at < size; at += step) yield* scalarsIn(type.target, offset + at, depth + 1);
  } else if (type.kind === 'base' && type.encoding === 'complex') {
    for (const at of [offset, offset + size / 2]) yield* scalarsIn(halfOf(type), at, depth + 1);
  } else if (type.kind === 'base' && type.encoding === 'float') {
    yield { kind: floatFormat(type, size).hasIntegerBit ? 'extended' : 'float', offset, size };
  } else if (size > 0) {
    yield { kind: type.kind === 'array' ? 'vector' : 'integer', offset, size };
  }
}

/** A C++ class that cannot be copied bit by bit is passed by its address, however small it is. */
export function isTrivial(declared: Type, depth = 0): boolean {
  const type = declared.resolved;
  if (depth > DEEPEST_NESTING) return false;
  if (type.kind === 'array') return isTrivial(type.target, depth + 1);
  if (type.kind !== 'struct') return true;
  // Compilers leave out the definitions of classes that have a constructor or a virtual table elsewhere.
  if (type.definition.die.has(At.declaration)) return false;
  // Clang states how a class is passed. For GCC that follows from the members.
  const stated = type.definition.die.number(At.calling_convention);
  if (stated !== undefined) return stated !== DW_CC_PASS_BY_REFERENCE;
  if (
    type.definition.die.children().some((member) => member.flag(At.virtuality) || isOwnCopyOrDestructor(member, type))
  )
    return false;
  return type.fields.every(({ role, type: inner }) => role === 'static' || isTrivial(inner, depth + 1));
}

function isOwnCopyOrDestructor(member: Die, type: StructType): boolean {
  if (
    member.tag !== Tag.subprogram ||
    member.number(At.defaulted) === 1 ||
    member.flag(At.artificial) ||
    member.flag(At.deleted)
  )
    return false;
  const [name, own] = [member.name ?? '', withoutArguments(type.definition.die.name ?? '')];
  if (name.startsWith('~')) return true;
  const signature = objfileOf(type).types.of(member);
  const source =
    name === own && signature.kind === 'function' ? signature.signature.parameters.at(0)?.resolved : undefined;
  return source?.kind === 'pointer' && source.isReference && source.target.resolved.name === type.name;
}

/** A virtual function's index in its class's table. Compilers write it as an expression that pushes a constant. */
export function virtualSlotOf(method: Die): number | undefined {
  const code = method.block(At.vtable_elem_location);
  if (!code) return method.number(At.vtable_elem_location);
  const op: Op = code.u8();
  return op === Op.constu ? code.uleb() : undefined;
}
