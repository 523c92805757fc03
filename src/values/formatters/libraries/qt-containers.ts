// The containers of Qt 5 and Qt 6.
import type { Address } from '../../../support/address';
import { fail } from '../../../support/errors';
import { INT } from '../../../symtab/types/builtin-types';
import type { StructType, Type } from '../../../symtab/types/type';
import { alignmentOf, alignUp, pathToBase } from '../../../symtab/types/type-relations';
import { readExactly } from '../../../target/target';
import { follow } from '../../members';
import { lengthOfArray } from '../../display/sequence';
import type { Value } from '../../value';
import { type BuiltInFormatter, type Element, isEntry, keyOfElement, type View, type ViewOf } from '../../display/view';
import { inOrder, type TreeLinks } from '../cpp/node-containers';
import {
  arrayFrom,
  asKey,
  chain,
  checkLength,
  checkReadable,
  mapped,
  member,
  sizeOf,
  typeArgument,
  unknownLayout,
  wordAt,
} from '../shared/layout';
import { arrayData, dataOf, intAt, isQt5, qtClass, unlessShared } from './qt-layout';

const QT5_TREE: TreeLinks = { parent: 0, left: 8, right: 16, flags: 3n };
/** A Qt 6 hash table is an array of spans. Each has a byte for each of its buckets, which is the index of an entry. */
const SPAN = { size: 144, buckets: 128, entries: 128, unused: 0xff };
/** Classes of Qt 5 that are one pointer, and are declared movable. */
const MOVABLE =
  /^(\w+::)?Q(String(List)?|ByteArray|Url|Date(Time)?|FileInfo|Dir|Reg\w+|(List|Vector|Map|Hash|Set)<.*)$/;
const SLOTS_SAMPLED = 8;

/** Adds the methods that Qt names differently from the standard library. */
function container(view: View & { length: number }): View {
  const { length } = view;
  return { ...view, methods: { isEmpty: () => length === 0, length: () => length } };
}

function sequence(length: number, elements: (index: number) => Value): View {
  const at = (index: number) => (): Value => (length ? elements(index) : fail('The container is empty.'));
  const view = container({ length, elements });
  return {
    ...view,
    methods: { ...view.methods, first: at(0), head: at(0), last: at(length - 1), top: at(length - 1) },
  };
}

function sequenceIn(array: Value): View {
  return sequence(lengthOfArray(array.type), (index) => array.index(index));
}

/** The part of a class such as `QStringList` or `QStack` that is the container it derives from. */
function baseNamed(value: Value, name: RegExp): Value {
  const path = pathToBase(value.type.resolved as StructType, (base) => name.test(base.definition.die.name ?? ''));
  return follow(value, path) ?? unknownLayout(value.type);
}

/**
 * Whether a Qt 5 list's slots point to its elements. Qt stores an element in the slot itself if its type is small and
 * declared movable. That declaration leaves no debug information, so for a small type the slots' contents are examined,
 * and the formatter gives up if they could be either.
 */
function areSlotsPointers(list: Value, type: Type, slots: Address, length: number): boolean {
  const { kind, name } = type.resolved;
  if (sizeOf(type) > 8) return true;
  if (kind === 'pointer' || kind === 'base' || MOVABLE.test(name) || length === 0) return false;
  const isAllocated = (_: unknown, index: number): boolean => {
    const word = wordAt(list, slots, index * 8);
    return word % 8n === 0n && list.target.readMemory(word, 1).length === 1;
  };
  if (!Array.from({ length: Math.min(length, SLOTS_SAMPLED) }, isAllocated).every(Boolean)) return false;
  // A type that may itself be a pointer looks the same either way.
  return alignmentOf(type) < 8 || unknownLayout(list.type);
}

function listInQt5(list: Value): View {
  const [data, type] = [dataOf(list), typeArgument(list.type, 0)];
  const [references, capacity, begin, end] = [0, 4, 8, 12].map((offset) => intAt(list, data, offset));
  const [slots, length] = [data + 16n + begin * 8n, checkLength(end - begin, 8, capacity)];
  checkReadable(list, slots, length * 8);
  const isIndirect = areSlotsPointers(list, type, slots, length);
  const addressOf = (index: number): Address =>
    isIndirect ? wordAt(list, slots, index * 8) : slots + BigInt(index * 8);
  return sequence(length, (index) => unlessShared(list.at(type, addressOf(index)), references));
}

function list(value: Value): View {
  const base = baseNamed(value, /^Q(List|Vector)</);
  const isOfSlots = isQt5(value) && /^(\w+::)?QList</.test(base.type.resolved.name);
  return isOfSlots ? listInQt5(base) : sequenceIn(arrayData(base, typeArgument(base.type, 0)));
}

function smallVector(value: Value): View {
  const first = value.at(typeArgument(value.type, 0), member(value, 'ptr').toBigInt());
  return sequenceIn(arrayFrom(first, member(value, 's').toBigInt(), member(value, 'a').toBigInt()));
}

/** For nodes that have `header` bytes, then a key, then a `held`: where those two are, and how large a node is. */
function nodeLayout(header: number, key: Type, held: Type): { keyAt: bigint; heldAt: bigint; size: number } {
  const keyAt = alignUp(header, alignmentOf(key));
  const heldAt = alignUp(keyAt + sizeOf(key), alignmentOf(held));
  // A set is a hash table whose nodes leave the value out.
  const end = held.resolved.name.endsWith('QHashDummyValue') ? keyAt + sizeOf(key) : heldAt + sizeOf(held);
  return {
    keyAt: BigInt(keyAt),
    heldAt: BigInt(heldAt),
    size: alignUp(end, Math.max(alignmentOf(key), alignmentOf(held))),
  };
}

function entriesIn(table: Value, header: number, nodes: Iterable<Address>): Iterable<Element> {
  const [key, held] = [typeArgument(table.type, 0), typeArgument(table.type, 1)];
  const { keyAt, heldAt } = nodeLayout(header, key, held);
  return mapped(nodes, (node) => [asKey(table.at(key, node + keyAt)), table.at(held, node + heldAt)]);
}

function associative(value: Value, length: bigint, references: bigint, entries: Iterable<Element>): View {
  const guarded = (entry: Element): Element =>
    isEntry(entry) ? [entry[0], unlessShared(entry[1], references)] : entry;
  const keysRepeat = /^(\w+::)?QMulti/.test(value.type.resolved.name);
  return container({ length: checkLength(length, 8), elements: mapped(entries, guarded), keysRepeat });
}

function map(value: Value, viewOf: ViewOf): View {
  const data = dataOf(value);
  if (data === 0n) return associative(value, 0n, 0n, []);
  const references = intAt(value, data, 0);
  if (isQt5(value)) {
    const header = data + 8n;
    const nodes = inOrder(value, wordAt(value, header, QT5_TREE.left), header, QT5_TREE);
    return associative(value, intAt(value, data, 4), references, entriesIn(baseNamed(value, /^QMap</), 24, nodes));
  }
  const { length, elements } = viewOf(member(member(value, 'd.d.ptr', 'd.d').dereference(), 'm')) ?? {};
  if (length === undefined || typeof elements !== 'object') return unknownLayout(value.type);
  return associative(value, BigInt(length), references, elements);
}

/** Each bucket is a chain of nodes, which ends at the table's own header. */
function hashInQt5(value: Value, data: Address): View {
  const [buckets, count] = [wordAt(value, data, 8), checkLength(intAt(value, data, 32), 8)];
  function* nodes(): Generator<Address> {
    for (let bucket = 0; bucket < count; bucket++)
      yield* chain(wordAt(value, buckets, bucket * 8), data, (node) => wordAt(value, node));
  }
  const entries = entriesIn(baseNamed(value, /^QHash</), 8 + INT.size, nodes());
  return associative(value, intAt(value, data, 20), intAt(value, data, 16), entries);
}

function* nodesInSpans(table: Value, data: Address, nodeSize: number): Generator<Address> {
  const spans = Math.ceil(checkLength(wordAt(table, data, 16), 1) / SPAN.buckets);
  for (let index = 0, span = wordAt(table, data, 32); index < spans; index++, span += BigInt(SPAN.size)) {
    const entries = wordAt(table, span, SPAN.entries);
    for (const slot of readExactly(table.target, span, SPAN.buckets))
      if (slot !== SPAN.unused) yield entries + BigInt(slot * nodeSize);
  }
}

/** A node has a key and a chain of its values, in which each is followed by the pointer to the next. */
function* entriesOfMultiHash(table: Value, data: Address): Generator<Element> {
  const [key, held] = [typeArgument(table.type, 0), typeArgument(table.type, 1)];
  const { heldAt, size } = nodeLayout(0, key, member(table, 'd').type);
  const next = (link: Address): Address => wordAt(table, link, alignUp(sizeOf(held), 8));
  for (const node of nodesInSpans(table, data, size))
    for (const link of chain(wordAt(table, node + heldAt), 0n, next))
      yield [asKey(table.at(key, node)), table.at(held, link)];
}

function hash(value: Value): View {
  const data = dataOf(value);
  if (data === 0n) return associative(value, 0n, 0n, []);
  if (isQt5(value)) return hashInQt5(value, data);
  const references = intAt(value, data, 0);
  if (/^(\w+::)?QMulti/.test(value.type.resolved.name))
    return associative(value, member(value, 'm_size').toBigInt(), references, entriesOfMultiHash(value, data));
  const { size } = nodeLayout(0, typeArgument(value.type, 0), typeArgument(value.type, 1));
  return associative(value, wordAt(value, data, 8), references, entriesIn(value, 0, nodesInSpans(value, data, size)));
}

function set(value: Value): View {
  const view = hash(member(value, 'q_hash'));
  return { ...view, elements: mapped(view.elements as Iterable<Element>, keyOfElement) };
}

export const QT_CONTAINERS: BuiltInFormatter[] = [
  { type: qtClass('Q(List|Vector|StringList|Queue|Stack)'), view: list },
  { type: qtClass('QVarLengthArray'), view: smallVector },
  { type: qtClass('Q(Multi)?Map'), view: map },
  { type: qtClass('Q(Multi)?Hash'), view: hash },
  { type: qtClass('QSet'), view: set },
];
