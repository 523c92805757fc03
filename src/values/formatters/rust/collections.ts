// The strings and collections of Rust's standard library.
import { isUtf8 } from 'node:buffer';
import { lost } from '../../../frames/unwinding/unwind';
import type { Address } from '../../../support/address';
import { attempt, fail } from '../../../support/errors';
import { RUST_TYPES } from '../../../symtab/types/builtin-types';
import type { Type } from '../../../symtab/types/type';
import { alignUp } from '../../../symtab/types/type-relations';
import { readExactly } from '../../../target/target';
import { lengthOfArray } from '../../display/sequence';
import type { Value } from '../../value';
import { corrupt, type Element, type Formatter, type View } from '../../display/view';
import {
  arrayFrom,
  asKey,
  chain,
  checkLength,
  checkReadable,
  find,
  mapped,
  member,
  sizeOf,
  targetOf,
  typeArgument,
  viewOfArray,
  wordAt,
} from '../shared/layout';
import { innermost, payloadOf } from './layout';
import { textToStore } from '../shared/string-assignment';

const CONTROL_BYTES_AT_ONCE = 4096;
const TALLEST_TREE = 24n;

/** The `RawVec` of a `Vec` or a `VecDeque`. It has no capacity if its elements take no room. */
function bufferOf(value: Value): { first: Value; capacity?: bigint } {
  const element = typeArgument(value.type, 0);
  const pointer = innermost(member(value, 'buf.inner.ptr', 'buf.ptr'));
  const capacity = element.size
    ? attempt(() => innermost(member(value, 'buf.inner.cap', 'buf.cap')).toBigInt())
    : undefined;
  return { first: value.at(element, pointer.toBigInt()), capacity };
}

function contentsOf(vector: Value): Value {
  const { first, capacity } = bufferOf(vector);
  return arrayFrom(first, member(vector, 'len').toBigInt(), capacity);
}

function capacityMethod(value: Value): View['methods'] {
  const { capacity } = bufferOf(value);
  return capacity === undefined ? {} : { capacity: () => capacity };
}

function string(value: Value): View {
  const vector = member(value, 'vec');
  const assign = (source: Value): void => {
    const { first, capacity = 0n } = bufferOf(vector);
    const text = textToStore(source, 1, capacity);
    if (!isUtf8(text)) fail('A String must be valid UTF-8.');
    if (text.length) value.target.writeMemory(first.pointer().toBigInt(), text);
    member(vector, 'len').assign(value.from(RUST_TYPES.usize, text.length));
  };
  return { characters: contentsOf(vector), methods: capacityMethod(vector), assign };
}

function ring(value: Value): View {
  const { first, capacity } = bufferOf(value);
  // Before Rust 1.67, `tail` is the index of the first element and `head` of the first free slot.
  const [head, tail] = [member(value, 'head').toBigInt(), find(value, 'tail')?.toBigInt()];
  const count = tail === undefined ? member(value, 'len').toBigInt() : (head - tail) & ((capacity ?? 1n << 63n) - 1n);
  const length = checkLength(count, sizeOf(first.type), capacity);
  if (first.type.size === 0) return { length, elements: () => first };
  const slots = arrayFrom(first, capacity ?? lost());
  return {
    length,
    elements: (index) => slots.index(((tail ?? head) + BigInt(index)) % (capacity ?? 1n)),
    methods: tail === undefined ? capacityMethod(value) : {},
  };
}

function linkedList(value: Value): View {
  const length = checkLength(member(value, 'len').toBigInt(), 16);
  const head = payloadOf(member(value, 'head'));
  if (!head) return { length, elements: [] };
  const pointer = innermost(head);
  const node = (address: Address): Value => value.at(targetOf(pointer.type), address);
  const next = (address: Address): Address => member(node(address), 'next').part(RUST_TYPES.usize, 0).toBigInt();
  return {
    length,
    elements: mapped(chain(pointer.toBigInt(), 0n, next), (address) => member(node(address), 'element')),
  };
}

function associative(value: Value, length: number, entries: Iterable<readonly [Value, Value]>): View {
  const isSet = /^[\w:]+Set</.test(value.type.resolved.name);
  return { length, elements: mapped(entries, ([key, held]): Element => (isSet ? asKey(key) : [asKey(key), held])) };
}

/** A control byte whose top bit is clear marks a full bucket. The buckets lie before those bytes, in reverse. */
function hashTable(value: Value): View {
  const table = member(value, 'base.table', 'base.map.table', 'table', 'map.table');
  const pair = typeArgument(table.type, 0);
  const control = innermost(member(table, 'table.ctrl')).toBigInt();
  const count = member(table, 'table.bucket_mask').toBigInt() + 1n;
  if (count & (count - 1n)) corrupt(`it has ${count} buckets`);
  const buckets = checkLength(count, sizeOf(pair));
  const length = checkLength(member(table, 'table.items').toBigInt(), 1, count);
  checkReadable(value, control, buckets);
  function* entries(): Generator<[Value, Value]> {
    for (let start = 0; start < buckets; start += CONTROL_BYTES_AT_ONCE) {
      const bytes = readExactly(
        value.target,
        control + BigInt(start),
        Math.min(CONTROL_BYTES_AT_ONCE, buckets - start),
      );
      for (let at = 0; at < bytes.length; at++) {
        if (bytes[at] & 0x80) continue;
        const bucket = value.at(pair, control - BigInt((start + at + 1) * sizeOf(pair)));
        yield [member(bucket, '0'), member(bucket, '1')];
      }
    }
  }
  return associative(value, length, entries());
}

/** An inner node is a leaf followed by pointers to its children. */
function* treeEntries(node: Value, height: bigint, types: readonly Type[], parent: Address): Generator<[Value, Value]> {
  const [keys, values] = [member(node, 'keys'), member(node, 'vals')];
  const count = checkLength(member(node, 'len').toBigInt(), 1, BigInt(lengthOfArray(keys.type)));
  const address = node.pointer().toBigInt();
  if (member(node, 'parent').part(RUST_TYPES.usize, 0).toBigInt() !== parent) corrupt('its links do not match');
  for (let index = 0; index <= count; index++) {
    const child = height ? wordAt(node, address, alignUp(sizeOf(node.type), 8) + index * 8) : undefined;
    if (child !== undefined) yield* treeEntries(node.at(node.type, child), height - 1n, types, address);
    if (index < count) yield [keys.index(index).part(types[0], 0), values.index(index).part(types[1], 0)];
  }
}

function tree(value: Value): View {
  const map = find(value, 'map') ?? value;
  const length = checkLength(member(map, 'length').toBigInt(), 1);
  const root = payloadOf(member(map, 'root'));
  if (!root) return associative(value, length, []);
  const height = member(root, 'height').toBigInt();
  if (height > TALLEST_TREE) corrupt(`its height is ${height}`);
  const types = [typeArgument(map.type, 0), typeArgument(map.type, 1)];
  return associative(value, length, treeEntries(innermost(member(root, 'node')).dereference(), height, types, 0n));
}

function cString(value: Value): View {
  const bytes = member(value, 'inner');
  return { characters: arrayFrom(member(bytes, 'data_ptr').dereference(), member(bytes, 'length').toBigInt() - 1n) };
}

export const RUST_COLLECTIONS: Formatter[] = [
  { type: 'alloc::string::String', view: string },
  { type: 'alloc::vec::Vec', view: (value) => ({ ...viewOfArray(contentsOf(value)), methods: capacityMethod(value) }) },
  { type: 'alloc::collections::vec_deque::VecDeque', view: ring },
  { type: 'alloc::collections::linked_list::LinkedList', view: linkedList },
  { type: 'alloc::collections::binary_heap::BinaryHeap', view: (value) => ({ standsFor: member(value, 'data') }) },
  { type: /^(std::collections::hash|hashbrown)::(map::HashMap|set::HashSet)$/, view: hashTable },
  { type: /^alloc::collections::btree::(map::BTreeMap|set::BTreeSet)$/, view: tree },
  { type: 'std::ffi::os_str::OsString', view: (value) => ({ characters: contentsOf(member(value, 'inner.inner')) }) },
  { type: 'std::path::PathBuf', view: (value) => ({ standsFor: member(value, 'inner') }) },
  { type: /^(alloc|std)::ffi::c_str::CString$/, view: cString },
];
