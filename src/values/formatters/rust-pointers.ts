// Rust's wide pointers, which carry a length or a table of methods, and its counted pointers.
import { At } from '../../dwarf/constants';
import { locationAt } from '../../dwarf/lists';
import { Indexed } from '../../dwarf/name-index';
import { type Address, type FileAddress, hex } from '../../support/address';
import { cached } from '../../support/collections';
import { fixedLocation } from '../../symtab/address-class';
import { RUST_TYPES } from '../../symtab/builtin-types';
import type { Objfile } from '../../symtab/objfile';
import { type Type, unaliased } from '../../symtab/type';
import { alignmentOf, alignUp } from '../../symtab/type-relations';
import type { Value } from '../value';
import { corrupt, type Formatter, type View } from '../view';
import { arrayFrom, find, member, viewOfArray, wordAt } from './layout';
import { innermost } from './rust-layout';

const TEXT = /(^&(mut )?|^\*\w+ |^[\w:]+<)(str|[\w:]+::(Path|OsStr|CStr))(,[^<>]*>|>)?$/;
const SLICE = /^(&(mut )?|\*\w+ |[\w:]+<)\[/;
const COUNTS_SIZE = 16;
const tables = new WeakMap<Objfile, Map<FileAddress, Type | undefined>>();

function hasFields(names: string): (type: Type) => boolean {
  return (declared) => {
    const type = unaliased(declared);
    return (
      type.kind === 'struct' &&
      type.isRust &&
      /^([&*]|alloc::boxed::Box<)/.test(type.name) &&
      type.fields.map(({ name }) => name).join() === names
    );
  };
}

/** `name` is that of the pointer. Undefined for a struct that only ends in a slice. */
function unsized(name: string, first: Value, length: bigint): View | undefined {
  const text = TEXT.exec(name);
  if (!text) return SLICE.test(name) ? viewOfArray(arrayFrom(first, length)) : undefined;
  return { characters: arrayFrom(first.part(RUST_TYPES.u8, 0), text[4] === 'CStr' ? length - 1n : length) };
}

function slice(value: Value): View | undefined {
  return unsized(value.type.name, member(value, 'data_ptr').dereference(), member(value, 'length').toBigInt());
}

/** rustc describes each table as a variable `<Type as Trait>::{vtable}`, whose type names the type behind it. */
function concreteType({ origin }: Value, table: Address): Type | undefined {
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

function traitObject(value: Value, header = 0): View {
  const type = concreteType(value, member(value, 'vtable').toBigInt());
  const address = member(value, 'pointer').toBigInt();
  if (!type) return { text: hex(address), note: 'its concrete type is not known' };
  return { content: value.at(type, address + BigInt(alignUp(header, alignmentOf(type)))) };
}

function counted(value: Value): View | undefined {
  const pointer = innermost(member(value, 'ptr'));
  const thin = find(pointer, 'data_ptr') ?? (find(pointer, 'vtable') && member(pointer, 'pointer')) ?? pointer;
  const address = thin.toBigInt();
  if (address === BigInt.asUintN(64, -1n)) return { text: 'dangling' };
  // All the owners together hold one weak reference.
  const strong = wordAt(value, address);
  const weak = wordAt(value, address, 8) - (strong ? 1n : 0n);
  if (strong >> 40n || weak >> 40n) corrupt(`its counts are ${strong} and ${weak}`);
  const counts = {
    note: `strong ${strong}, weak ${weak}`,
    methods: { strong_count: () => strong, weak_count: () => weak },
  };
  if (strong === 0n) return { ...counts, text: 'dropped' };
  const held = (): Value => member(thin.dereference(), 'value', 'data');
  if (thin === pointer) return { content: held(), ...counts };
  const length = find(pointer, 'length')?.toBigInt();
  const view = length === undefined ? traitObject(pointer, COUNTS_SIZE) : unsized(value.type.name, held(), length);
  return view && { ...view, ...counts };
}

export const RUST_POINTERS: Formatter[] = [
  { type: hasFields('data_ptr,length'), view: slice },
  { type: hasFields('pointer,vtable'), view: (value) => traitObject(value) },
  { type: /^alloc::(rc::(Rc|Weak)|sync::(Arc|Weak))$/, view: counted },
  {
    type: /^core::ptr::(non_null::NonNull|unique::Unique)$/,
    view: (value) => ({ standsFor: member(value, 'pointer') }),
  },
  { type: 'core::pin::Pin', view: (value) => ({ standsFor: member(value, 'pointer', '__pointer') }) },
];
