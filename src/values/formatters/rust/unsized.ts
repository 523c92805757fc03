// Structs whose last field is a slice or a trait object. rustc describes each as if that field were empty, and only the
// wide pointer to it tells the rest. These functions make the type that such an object really has.
import { CHAR } from '../../../symtab/types/builtin-types';
import { arrayOf, type Field, StructType, type Type } from '../../../symtab/types/type';
import { alignmentOf, alignUp, isSameType } from '../../../symtab/types/type-relations';
import { checkLength, sizeOf, unknownLayout } from '../shared/layout';

const DEEPEST_NESTING = 32;
const ENDS_IN_TEXT = /(<|, )str>$|^std::(path::Path|ffi::os_str::OsStr)$/;

/** `declared` ends in a slice of `length` elements, perhaps within another such struct. */
export function withSliceTail(declared: Type, length: bigint, depth = 0): Type {
  const [outer, tail] = tailOf(declared, depth);
  const isText = ENDS_IN_TEXT.test(outer.name);
  if (!isText && !isElement(outer, tail)) return replacingTail(outer, withSliceTail(tail.type, length, depth + 1));
  const element = isText ? CHAR : tail.type;
  return replacingTail(outer, arrayOf(element, checkLength(length, sizeOf(element))));
}

/** `declared` is a trait object or ends in one, which is really a `concrete`. */
export function withConcreteTail(declared: Type, concrete: Type, concreteAlignment: number): Type {
  const resize = (type: Type, depth: number): [Type, alignment: number] => {
    if (/^\(?dyn /.test(type.name)) return [concrete, concreteAlignment];
    const [outer, tail] = tailOf(type, depth);
    const [inner, alignment] = resize(tail.type, depth + 1);
    return [replacingTail(outer, inner, alignment), Math.max(alignment, alignmentOf(outer))];
  };
  return resize(declared, 0)[0];
}

function tailOf(declared: Type, depth: number): [StructType, Field] {
  const type = declared.resolved;
  const tail = type.kind === 'struct' && depth < DEEPEST_NESTING ? type.fields.at(-1) : undefined;
  return tail ? [type as StructType, tail] : unknownLayout(declared);
}

/**
 * Whether a struct's last field is the element of a slice. rustc describes a slice as one element, which the struct's
 * size leaves out. A field that the size does count is itself an unsized struct. Padding can hide the difference.
 */
function isElement(outer: StructType, { type: declared, bitOffset = 0 }: Field): boolean {
  const type = declared.resolved;
  if (type.kind !== 'struct' || type.fields.length === 0 || outer.name.includes(`[${type.name}]`)) return true;
  const endsAfter = (size: number): boolean => alignUp(bitOffset / 8 + size, alignmentOf(outer)) === outer.size;
  if (!endsAfter(0) || !endsAfter(sizeOf(type))) return endsAfter(0);
  return !overruns(type, 0) && unknownLayout(outer);
}

/** Whether its last field reaches past its own end, as only that of an unsized struct can. */
function overruns(type: StructType, depth: number): boolean {
  const tail = type.fields.at(-1);
  if (!tail || depth > DEEPEST_NESTING) return false;
  const inner = tail.type.resolved;
  const end = (tail.bitOffset ?? 0) / 8 + sizeOf(inner);
  return end > sizeOf(type) || (inner.kind === 'struct' && overruns(inner, depth + 1));
}

/** A trait object starts at the next offset that suits its concrete type. */
function replacingTail(outer: StructType, type: Type, alignment = 1): StructType {
  const tail = outer.fields.at(-1)!;
  const offset = alignUp((tail.bitOffset ?? 0) / 8, alignment);
  const fields = [...outer.fields.slice(0, -1), { ...tail, type, bitOffset: offset * 8, bitSize: undefined }];
  const parameters = outer.templateArguments.map((argument) =>
    typeof argument === 'object' && isSameType(argument, tail.type) ? type : argument,
  );
  const size = alignUp(offset + sizeOf(type), Math.max(alignment, alignmentOf(outer)));
  return new StructType(outer.spelling, outer.keyword, size, {
    ...outer.definition,
    fields: () => fields,
    templateArguments: () => parameters,
  });
}
