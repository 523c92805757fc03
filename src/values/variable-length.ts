// Types whose size is known only in a frame: variable-length arrays, and the structs that GNU C lets them be members of.
import { At } from '../dwarf/constants';
import { evaluateNumber } from '../dwarf/expression/evaluate';
import type { Die } from '../dwarf/info';
import { locationAt } from '../dwarf/lists';
import type { EvaluationContext } from '../frames/evaluation-context';
import { lost } from '../frames/unwinding/unwind';
import { attempt } from '../support/errors';
import { AliasType, ArrayType, type Field, PointerType, StructType, type Type } from '../symtab/types/type';
import { alignmentOf, alignUp } from '../symtab/types/type-relations';

const DEEPEST_TYPE = 20;
/** A struct may point to itself with each of its members, so it counts as several levels. */
const STRUCT_DEPTH = 5;

/** The type with the lengths that its variable-length arrays have in a frame. */
export function withLengths(type: Type, machine: () => EvaluationContext, depth = 0): Type {
  if (depth > DEEPEST_TYPE) return type;
  if (type.kind === 'struct') return isVariable(type) ? laidOut(type, machine, depth) : type;
  const canVary =
    type.kind === 'array' || type.kind === 'pointer' || type.kind === 'typedef' || type.kind === 'qualified';
  if (!canVary) return type;
  const target = withLengths(type.target, machine, depth + 1);
  if (type.kind === 'array' && type.bound)
    return new ArrayType(
      () => target,
      attempt(() => lengthOf(type.bound!, machine())),
    );
  if (target === type.target) return type;
  if (type.kind === 'array') return new ArrayType(() => target, type.length);
  return type.kind === 'pointer'
    ? new PointerType(() => target, type.sigil, type.spelling)
    : new AliasType(type.kind, type.spelling, () => target);
}

function lengthOf(bound: Die, machine: EvaluationContext): number | undefined {
  const attribute = bound.has(At.count) ? At.count : At.upper_bound;
  const variable = bound.reference(attribute);
  const stated = variable
    ? machine.variableValue(variable)
    : evaluateNumber(locationAt(bound, attribute, machine.pc) ?? lost(), machine);
  const length = Number(BigInt.asIntN(64, stated)) + (attribute === At.count ? 0 : 1);
  return length >= 0 && Number.isSafeInteger(length) ? length : undefined;
}

/** Whether a struct has a variable size, which shows as a definition with no stated size. */
function isVariable({ isDefinedInUnit, definition }: StructType): boolean {
  return !isDefinedInUnit && definition.language === 'c' && !definition.die.has(At.declaration);
}

function laidOut(type: StructType, machine: () => EvaluationContext, depth: number): StructType {
  const { spelling, keyword, definition } = type;
  const fields = definition.fields().map((field, at): Field => {
    const isAtStart = at === 0 || keyword === 'union';
    return {
      ...field,
      type: withLengths(field.type, machine, depth + STRUCT_DEPTH),
      bitOffset: isAtStart ? field.bitOffset : attempt(() => bitOffsetOf(field, machine())),
    };
  });
  return new StructType(spelling, keyword, sizeOf(fields), { ...definition, fields: () => fields });
}

/**
 * The offset of a member in this frame. GCC states none if the optimiser has lost the length of an array before the
 * member.
 */
function bitOffsetOf({ die, bitOffset, bitSize }: Field, machine: EvaluationContext): number {
  if (!die.has(At.data_member_location) && !die.has(At.data_bit_offset)) lost();
  if (bitOffset !== undefined) return bitOffset;
  if (bitSize !== undefined) lost();
  return Number(evaluateNumber(locationAt(die, At.data_member_location, machine.pc) ?? lost(), machine, 0n)) * 8;
}

/**
 * The size of a variable struct, which GCC does not state: the end of its last member, padded to the members' alignment
 * unless they are packed.
 */
function sizeOf(fields: readonly Field[]): number | undefined {
  let [end, alignment, isPacked] = [0, 1, false];
  for (const { type, bitOffset, bitSize, die } of fields) {
    if (bitOffset === undefined || type.size === undefined) return undefined;
    const own = die.number(At.alignment) ?? alignmentOf(type);
    end = Math.max(end, Math.ceil((bitOffset + (bitSize ?? type.size * 8)) / 8));
    alignment = Math.max(alignment, own);
    isPacked ||= bitSize === undefined && bitOffset % (own * 8) !== 0;
  }
  return isPacked ? end : alignUp(end, alignment);
}
