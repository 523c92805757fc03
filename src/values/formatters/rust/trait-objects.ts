// What is behind a `dyn Trait`, by its table of methods.
import { At } from '../../../dwarf/constants';
import { locationAt } from '../../../dwarf/lists';
import { Indexed } from '../../../dwarf/index/name-index';
import type { Address, FileAddress } from '../../../support/address';
import { cached } from '../../../support/collections';
import { attempt } from '../../../support/errors';
import { fixedLocation } from '../../../symtab/address-class';
import { RUST_TYPES } from '../../../symtab/types/builtin-types';
import type { Objfile } from '../../../symtab/objfile';
import type { Type } from '../../../symtab/types/type';
import type { Value } from '../../value';
import { corrupt } from '../../display/view';
import { symbolNameAt } from '../shared/erased-types';
import { arrayFrom, wordAt } from '../shared/layout';

/**
 * The methods in a vtable follow the destructor, the size and the alignment. That of `Error`, the longest that matters
 * here, has 8 methods.
 */
const [FIRST_METHOD, MOST_METHODS] = [3, 8];
const tables = new WeakMap<Objfile, Map<FileAddress, Type | undefined>>();

export function concreteType(near: Value, table: Address): Type | undefined {
  return describedType(near, table) ?? typeByLinkerName(near, table);
}

export function alignmentIn(near: Value, table: Address): number {
  const alignment = wordAt(near, table, 16);
  return alignment > 0n && alignment < 1n << 32n ? Number(alignment) : corrupt(`its alignment is ${alignment}`);
}

/** rustc describes each table as a variable `<Type as Trait>::{vtable}`, whose type names the type behind it. */
function describedType({ origin }: Value, table: Address): Type | undefined {
  const objfile = origin.program.objfileForPc(table);
  return objfile && cached(tables, objfile, () => tablesOf(objfile)).get(objfile.module.toFileAddress(table));
}

function tablesOf(objfile: Objfile): Map<FileAddress, Type | undefined> {
  const types = new Map<FileAddress, Type | undefined>();
  // The index knows a name only up to its first `<`.
  for (const die of objfile.indexed('<', Indexed.variable)) {
    const expression = locationAt(die, At.location, undefined);
    const holder = die.reference(At.type)?.reference(At.containing_type);
    const fixed = expression && fixedLocation(expression, objfile.module);
    if (!holder || !fixed || !('address' in fixed)) continue;
    const type = objfile.types.of(holder);
    // The optimiser merges tables that happen to be equal, and then the type cannot be told.
    types.set(
      fixed.address,
      types.has(fixed.address) && types.get(fixed.address)?.name !== type.name ? undefined : type,
    );
  }
  return types;
}

/**
 * Finds the concrete type for a vtable of the standard library, which has no debug information. The linker names each
 * method `<Type as Trait>::name`, and `type_id` is the one method that no two types share.
 */
function typeByLinkerName(near: Value, table: Address): Type | undefined {
  const [, name] = matchMethod(near, table, /^<(.+) as core::(?:any::Any|error::Error)>::type_id$/) ?? [];
  if (!name) return undefined;
  const type = Object.hasOwn(RUST_TYPES, name) ? RUST_TYPES[name] : near.origin.program.lookupType(name);
  return type?.size === Number(wordAt(near, table, 8)) ? type : undefined;
}

/**
 * The text that a `Box<dyn Error>` was made from, which is a `String` in a private wrapper. The String has a pointer
 * and a capacity, in an order that differs between versions, and then a length. The larger of the first two words is
 * the pointer.
 */
export function textBehind(near: Value, table: Address, object: Address): Value | undefined {
  if (!matchMethod(near, table, /::from::StringError as /) || wordAt(near, table, 8) !== 24n) return undefined;
  const [first, second, length] = [0, 8, 16].map((offset) => wordAt(near, object, offset));
  const [pointer, capacity] = first > second ? [first, second] : [second, first];
  return arrayFrom(near.at(RUST_TYPES.u8, pointer), length, capacity);
}

/** A table does not say where it ends, so the search stops at the first word that is no address in the same file. */
function matchMethod(near: Value, table: Address, name: RegExp): string[] | undefined {
  const module = near.origin.program.objfileForPc(table)?.module;
  for (let slot = FIRST_METHOD; module && slot < FIRST_METHOD + MOST_METHODS; slot++) {
    const entry = attempt(() => wordAt(near, table, slot * 8));
    if (entry === undefined || !module.contains(entry)) break;
    const match = name.exec(symbolNameAt(near, entry).replace(/::h[\da-f]{16}$/, ''));
    if (match) return match;
  }
  return undefined;
}
