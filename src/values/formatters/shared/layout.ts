// What the built-in formatters share: reading a library's private members, and checking what is found there. A
// parameter named `near` is any value of the same program, through which memory is read.
import { type Address, hex } from '../../../support/address';
import { fail } from '../../../support/errors';
import { BOOL } from '../../../symtab/types/builtin-types';
import { arrayOf, type Type } from '../../../symtab/types/type';
import { readWord } from '../../../target/target';
import { findMember } from '../../members';
import { bitsOf } from '../../place';
import { lengthOfArray } from '../../display/sequence';
import type { Value } from '../../value';
import { corrupt, type View } from '../../display/view';

/** A container of more bytes than this is taken to be corrupt. It is under a hundredth of the 47-bit address space. */
const LARGEST_CONTAINER = 1n << 40n;

/**
 * The member at the first of several dotted paths that exists, since libraries and their versions name members
 * differently.
 */
export function find(value: Value, ...paths: string[]): Value | undefined {
  for (const path of paths) {
    const found = path.split('.').reduce<Value | undefined>((outer, name) => outer && findMember(outer, name), value);
    if (found) return withoutPair(found);
  }
  return undefined;
}

/** As `find`, but if no path exists the formatter gives up, and the value is shown raw. */
export function member(value: Value, ...paths: string[]): Value {
  return find(value, ...paths) ?? unknownLayout(value.type);
}

/**
 * Unwraps a `__compressed_pair`, in which libc++ before version 20 keeps a member beside an empty allocator or
 * comparator.
 */
function withoutPair(value: Value): Value {
  const type = value.type.resolved;
  const isPair = type.kind === 'struct' && type.definition.die.name?.startsWith('__compressed_pair<');
  return (isPair ? findMember(value.field(type.fields[0]), '__value_') : undefined) ?? value;
}

/** Gives up on a type, so that its values are shown raw. For bad data in a known layout, use `corrupt`. */
export function unknownLayout(type: Type): never {
  return fail(`The layout of ${type.name} is not known.`);
}

export function typeArgument(declared: Type, index: number): Type {
  const type = declared.resolved;
  const argument = type.kind === 'struct' ? type.templateArguments.at(index) : undefined;
  return typeof argument === 'object' ? argument : unknownLayout(declared);
}

/**
 * The last template argument, which must be a number. It is read from the type's name, since GCC does not record the
 * arguments of some templates.
 */
export function lastNumberArgument({ type }: Value): bigint {
  return BigInt(/(\d+)[uUlL]*\s*>$/.exec(type.resolved.name)?.[1] ?? unknownLayout(type));
}

export function targetOf(declared: Type): Type {
  const type = declared.resolved;
  return type.kind === 'pointer' || type.kind === 'array' ? type.target : unknownLayout(declared);
}

export function sizeOf(type: Type): number {
  return type.size ?? unknownLayout(type);
}

export function wordAt(near: Value, address: Address, offset = 0): bigint {
  return readWord(near.target, address + BigInt(offset));
}

/**
 * A length as a number. It reports the container as corrupt if the length is negative, absurd or above the capacity.
 */
export function checkLength(length: bigint, elementSize: number, capacity = length): number {
  if (length < 0n || length * BigInt(elementSize || 1) > LARGEST_CONTAINER) corrupt(`its length is ${length}`);
  if (length > capacity) corrupt(`its length ${length} exceeds its capacity ${capacity}`);
  return Number(length);
}

export function checkReadable({ target }: Value, start: Address, size: number): void {
  for (const address of size ? [start, start + BigInt(size - 1)] : [])
    if (target.readMemory(BigInt.asUintN(64, address), 1).length === 0)
      corrupt(`the memory at ${hex(address)} cannot be read`);
}

/** An array of `count` contiguous elements from `first` on. Both its ends are checked to be readable. */
export function arrayFrom(first: Value, count: bigint, capacity?: bigint): Value {
  const size = sizeOf(first.type);
  const length = checkLength(count, size, capacity);
  if (first.address !== undefined) checkReadable(first, first.address, length * size);
  return first.part(arrayOf(first.type, length), 0);
}

export function viewOfArray(array: Value): View {
  return { length: lengthOfArray(array.type), elements: (index) => array.index(index) };
}

/** One bit as a `bool` that can be set. */
export function bitAt(bytes: Value, index: number): Value {
  return bytes.with(BOOL, bitsOf(bytes.place, index, 1));
}

export function asKey(key: Value): Value {
  return key.locked('This is a key of its container, which would no longer find it if it were changed.');
}

/** Yields the nodes of a linked list from `first` up to `end`. A cycle makes the container corrupt. */
export function* chain(first: Address, end: Address, next: (node: Address) => Address): Generator<Address> {
  const seen = new Set<Address>();
  for (let node = first; node !== end; node = next(node)) {
    if (seen.has(node)) corrupt('its nodes form a cycle');
    seen.add(node);
    yield node;
  }
}

export function* mapped<T, U>(items: Iterable<T>, change: (item: T) => U): Generator<U> {
  for (const item of items) yield change(item);
}
