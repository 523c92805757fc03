// The members of a struct, class or union value.
import { At } from '../dwarf/constants';
import { evaluateNumber } from '../dwarf/expression/evaluate';
import { locationAt } from '../dwarf/lists';
import { toUnsigned } from '../support/bytes';
import { fail } from '../support/errors';
import { lookupName } from '../symtab/lookup/lookup';
import { withoutArguments } from '../symtab/names/names';
import { objfileOf } from '../symtab/objfile';
import { qualifiersOf, withQualifiers } from '../symtab/types/qualifiers';
import type { Field, StructType, Type } from '../symtab/types/type';
import { isConst, isSameType, pathToMember, pathToOnlyBase } from '../symtab/types/type-relations';
import { machineFor, placeOfEntry, placeOfLinkerName, placeOfSymbol } from './variables/locate';
import { bitsOf, optimizedOut, type Piece, type Place } from './place';
import type { Value } from './value';

/** Finds a member by name. A Rust enum has the members of the variant that it holds. */
export function findMember(value: Value, name: string): Value | undefined {
  const object = activeVariant(value);
  const type = object.type.resolved;
  return type.kind === 'struct' ? follow(object, pathToMember(type, name)) : undefined;
}

/** The part of an object that is of a class: the object itself, or one of its bases. It throws if there are several. */
export function findBase(object: Value, base: Type): Value | undefined {
  const type = object.type.resolved;
  return type.kind === 'struct'
    ? follow(
        object,
        pathToOnlyBase(type, (other) => isSameType(other, base)),
      )
    : undefined;
}

export function follow(object: Value, path: readonly Field[] | undefined): Value | undefined {
  return path?.reduce((outer, field) => outer.field(field), object);
}

/** As `follow`, but a member of a const object is const too, as it is in an expression. */
export function followQualified(object: Value, path: readonly Field[]): Value {
  const part = follow(object, path)!;
  return path.at(-1)?.role === 'static' ? part : part.as(withQualifiers(part.type, qualifiersOf(object.type)));
}

/** The variant that a Rust enum holds, as a struct. Anything else is itself, and so is an enum with no variants. */
export function activeVariant(value: Value): Value {
  const type = value.type.resolved;
  const part = type.kind === 'struct' && type.isRust ? type.definition.variantPart() : undefined;
  if (!part?.variants.length) return value;
  const bytes = part.discriminant && value.field(part.discriminant).bytes();
  const held = bytes && toUnsigned(bytes);
  const variant =
    part.variants.find(({ tag }) => bytes && tag !== undefined && BigInt.asUintN(bytes.length * 8, tag) === held) ??
    part.variants.find(({ tag }) => tag === undefined || !bytes) ??
    fail(`invalid: no variant has the discriminant ${held}`);
  return value.field(variant.field);
}

/** The name of a Rust struct or variant as a value of it is written: no path, no arguments, and none for a tuple. */
export function labelOf(type: StructType): string {
  const name = type.definition.die.name ?? '';
  if (name.startsWith('{closure')) return 'closure';
  return name.startsWith('(') ? '' : withoutArguments(name);
}

/** The bits of a field within the place of its object, with the least significant first. */
export function bitsOfField(object: Place, { type, bitOffset = 0, bitSize, isBigEndian }: Field): Place {
  const end = bitOffset + (bitSize ?? (type.size ?? 0) * 8);
  if (!isBigEndian) return bitsOf(object, bitOffset, end - bitOffset);
  const pieces: Piece[] = [];
  for (let byte = bitOffset - (bitOffset % 8); byte < end; byte += 8) {
    const [top, bottom] = [Math.max(bitOffset - byte, 0), Math.min(end - byte, 8)];
    pieces.unshift(...bitsOf(object, byte + 8 - bottom, bottom - top).pieces);
  }
  return { kind: 'pieces', pieces };
}

/** The place of a field that is not simply at a byte offset: a bit field, a virtual base, or a static member. */
export function placeOfField(object: Value, field: Field): Place {
  const { origin } = object;
  const type = object.type.resolved as StructType;
  const objfile = objfileOf(type);
  const size = field.type.size ?? 0;
  if (field.role === 'static') {
    // Clang also records the initial value of a mutable static as a constant, so the type must be const too.
    if (field.die.has(At.const_value) && isConst(field.type)) return placeOfEntry(origin, objfile, field.die, size);
    const linkageName = field.die.string(At.linkage_name);
    const linked = linkageName === undefined ? undefined : placeOfLinkerName(origin, linkageName, objfile, size);
    if (linked) return linked;
    const block = objfile.compunitOf(field.die.unit).staticBlock;
    const { symbol } = lookupName(origin.program.objfiles, `::${type.name}::${field.name}`, { block });
    return symbol ? placeOfSymbol(origin, symbol, size) : optimizedOut();
  }
  if (field.bitOffset !== undefined) return bitsOfField(object.place, field);
  const expression = locationAt(field.die, At.data_member_location, undefined);
  if (!expression || object.address === undefined) return optimizedOut();
  return {
    kind: 'memory',
    address: evaluateNumber(expression, machineFor({ program: origin.program }, objfile), object.address),
  };
}
