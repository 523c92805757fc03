// How values travel in and out of functions (System V psABI for x86-64, §3.2.3).
import { At, Op, Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { withoutArguments } from '../../symtab/names/names';
import { objfileOf } from '../../symtab/objfile';
import type { StructType, Type } from '../../symtab/types/type';
import { halfOf } from '../convert';
import { floatFormat } from '../numbers/floats';

/** The class of one eight-byte part. `sse-up` continues the vector register of the part before it. */
export type PartClass = 'none' | 'integer' | 'sse' | 'sse-up' | 'x87';

const DW_CC_PASS_BY_REFERENCE = 4;
const DEEPEST_NESTING = 50;

/** The classes of a type's parts, or `memory` if it does not travel in registers. */
export function classify(type: Type): PartClass[] | 'memory' {
  const size = type.size ?? Infinity;
  if (size > 16 || !isTrivial(type)) return 'memory';
  const parts: PartClass[] = Array.from({ length: Math.ceil(size / 8) }, () => 'none');
  for (const [offset, part] of scalarsIn(type, 0, 0)) {
    const index = Math.floor(offset / 8);
    const known = parts[index] ?? 'none';
    if (part === 'misaligned' || (known !== 'none' && known !== part && (known === 'x87' || part === 'x87')))
      return 'memory';
    if (index < parts.length && known !== 'integer') parts[index] = part;
  }
  return parts[0] !== 'sse' && parts[1] === 'sse-up' ? [parts[0], 'sse'] : parts;
}

function* scalarsIn(declared: Type, offset: number, depth: number): Generator<[number, PartClass | 'misaligned']> {
  const type = declared.resolved;
  const size = type.size ?? 0;
  if (depth > DEEPEST_NESTING) return;
  if (type.kind === 'struct') {
    for (const { role, type: inner, bitOffset = 0, bitSize } of type.fields) {
      if (bitSize !== undefined) yield [offset + bitOffset / 8, 'integer'];
      else if (role !== 'static') yield* scalarsIn(inner, offset + bitOffset / 8, depth + 1);
    }
  } else if (type.kind === 'array' && !type.isVector) {
    const step = type.target.size || 16;
    for (let at = 0; at < size; at += step) yield* scalarsIn(type.target, offset + at, depth + 1);
  } else if (type.kind === 'base' && type.encoding === 'complex') {
    for (const at of [offset, offset + size / 2]) yield* scalarsIn(halfOf(type), at, depth + 1);
  } else {
    const isFloat = type.kind === 'array' || (type.kind === 'base' && type.encoding === 'float');
    const isExtended = type.kind === 'base' && isFloat && floatFormat(type, size).hasIntegerBit;
    if (size && offset % Math.min(size, 8)) yield [offset, 'misaligned'];
    for (let at = 0; at < size; at += 8)
      yield [offset + at, isExtended ? 'x87' : !isFloat ? 'integer' : at ? 'sse-up' : 'sse'];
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
  // Clang says so. For GCC it follows from the members.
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
