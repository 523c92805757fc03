// Rust's wide pointers, which carry a length or a table of methods, and its counted pointers.
import { hex } from '../../../support/address';
import { RUST_TYPES } from '../../../symtab/types/builtin-types';
import { type Type, unaliased } from '../../../symtab/types/type';
import type { Value } from '../../value';
import { corrupt, type Formatter, type View } from '../../display/view';
import { arrayFrom, find, member, targetOf, viewOfArray, wordAt } from '../shared/layout';
import { innermost } from './layout';
import { alignmentIn, concreteType, textBehind } from './trait-objects';
import { withConcreteTail, withSliceTail } from './unsized';

const TEXT = /(^&(mut )?|^\*\w+ |^[\w:]+<)(str|[\w:]+::(Path|OsStr|CStr))(,[^<>]*>|>)?$/;
const SLICE = /^(&(mut )?|\*\w+ |[\w:]+<)\[/;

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

/**
 * The view of the text or slice behind a wide pointer whose type has this `name`. Undefined if it points to a struct
 * that ends in a slice.
 */
function unsized(name: string, first: Value, length: bigint): View | undefined {
  const text = TEXT.exec(name);
  if (!text) return SLICE.test(name) ? viewOfArray(arrayFrom(first, length)) : undefined;
  return { characters: arrayFrom(first.part(RUST_TYPES.u8, 0), text[4] === 'CStr' ? length - 1n : length) };
}

/** What a wide pointer points to, with the type that it really has. Undefined if that is not known. */
function pointee(wide: Value): Value | undefined {
  const thin = member(wide, 'data_ptr', 'pointer');
  const [declared, table] = [targetOf(thin.type), find(wide, 'vtable')?.toBigInt()];
  if (table === undefined) return wide.at(withSliceTail(declared, lengthOf(wide)), thin.toBigInt());
  const concrete = concreteType(wide, table);
  return concrete && wide.at(withConcreteTail(declared, concrete, alignmentIn(wide, table)), thin.toBigInt());
}

function lengthOf(wide: Value): bigint {
  return member(wide, 'length').toBigInt();
}

function notKnown(wide: Value): View {
  return { text: hex(member(wide, 'pointer').toBigInt()), note: 'its concrete type is not known' };
}

function slice(value: Value): View {
  return (
    unsized(value.type.name, member(value, 'data_ptr').dereference(), lengthOf(value)) ?? { content: pointee(value) }
  );
}

function traitObject(value: Value): View {
  const content = pointee(value);
  if (content) return { content };
  const characters = textBehind(value, member(value, 'vtable').toBigInt(), member(value, 'pointer').toBigInt());
  return characters ? { characters } : notKnown(value);
}

/** What an `Rc` or an `Arc` keeps after its counts. */
function shared(owner: Value, pointer: Value): View {
  const held = (block: Value): Value => member(block, 'value', 'data');
  if (pointer.type.resolved.kind === 'pointer') return { content: held(pointer.dereference()) };
  const first = find(pointer, 'data_ptr');
  const elements = first && unsized(owner.type.name, held(first.dereference()), lengthOf(pointer));
  if (elements) return elements;
  const block = pointee(pointer);
  return block ? { content: held(block) } : notKnown(pointer);
}

function counted(value: Value): View {
  const pointer = innermost(member(value, 'ptr'));
  const address = (find(pointer, 'data_ptr', 'pointer') ?? pointer).toBigInt();
  if (address === BigInt.asUintN(64, -1n)) return { text: 'dangling' };
  // All the owners together hold one weak reference.
  const strong = wordAt(value, address);
  const weak = wordAt(value, address, 8) - (strong ? 1n : 0n);
  if (strong >> 40n || weak >> 40n) corrupt(`its counts are ${strong} and ${weak}`);
  return {
    ...(strong ? shared(value, pointer) : { text: 'dropped' }),
    note: `strong ${strong}, weak ${weak}`,
    methods: { strong_count: () => strong, weak_count: () => weak },
  };
}

export const RUST_POINTERS: Formatter[] = [
  { type: hasFields('data_ptr,length'), view: slice },
  { type: hasFields('pointer,vtable'), view: traitObject },
  { type: /^alloc::(rc::(Rc|Weak)|sync::(Arc|Weak))$/, view: counted },
  {
    type: /^core::ptr::(non_null::NonNull|unique::Unique)$/,
    view: (value) => ({ standsFor: member(value, 'pointer') }),
  },
  { type: 'core::pin::Pin', view: (value) => ({ standsFor: member(value, 'pointer', '__pointer') }) },
];
