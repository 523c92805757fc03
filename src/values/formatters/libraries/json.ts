// JSON values: `nlohmann::json` in C++, and `serde_json::Value` in Rust. Each is shown and used as what it holds.
import type { StructType } from '../../../symtab/types/type';
import { activeVariant, labelOf } from '../../members';
import { Sequence } from '../../display/sequence';
import type { Value } from '../../value';
import { type BuiltInFormatter, corrupt, type View, type ViewOf } from '../../display/view';
import { asKey, find, member, unknownLayout } from '../shared/layout';

function nlohmann(value: Value): View {
  const data = find(value, 'm_data') ?? value;
  const tag = member(data, 'm_type');
  const type = tag.type.resolved;
  if (type.kind !== 'enum') return unknownLayout(value.type);
  const kind =
    type.enumerators.find((known) => known.value === tag.toBigInt())?.name ?? corrupt(`its type is ${tag.toBigInt()}`);
  const tests = ['null', 'boolean', 'number', 'string', 'array', 'object'].map(
    (name) => [`is_${name}`, () => kind.startsWith(name)] as const,
  );
  const methods = Object.fromEntries(tests);
  if (kind === 'null' || kind === 'discarded') return { text: kind, methods };
  // The members of the union are named as the enumerators are.
  const held = member(data, `m_value.${kind}`);
  const standsFor = held.type.resolved.kind === 'pointer' ? held.dereference() : held;
  return { standsFor: kind === 'binary' ? firstBase(standsFor) : standsFor, methods };
}

function firstBase(value: Value): Value {
  const field = (value.type.resolved as StructType).fields.find(({ role }) => role === 'base');
  return field ? value.field(field) : unknownLayout(value.type);
}

function serdeValue(value: Value): View {
  const kind = labelOf(activeVariant(value).type.resolved as StructType);
  const tests = Object.entries({
    Null: 'null',
    Bool: 'boolean',
    Number: 'number',
    String: 'string',
    Array: 'array',
    Object: 'object',
  });
  const methods = Object.fromEntries(tests.map(([variant, name]) => [`is_${name}`, () => kind === variant]));
  return kind === 'Null' ? { text: 'null', methods } : { standsFor: member(value, '0'), methods };
}

/** A map that keeps its entries in a vector, in the order that they came. */
function inOrderOfArrival(vector: Value, viewOf: ViewOf, keyName: string, valueName: string): View {
  const view = viewOf(vector);
  const entries = (view && Sequence.of(view)) ?? unknownLayout(vector.type);
  const elements = (index: number): [Value, Value] => {
    const entry = entries.require(index) as Value;
    return [asKey(member(entry, keyName)), member(entry, valueName)];
  };
  return { length: view?.length, elements };
}

export const JSON_VALUES: BuiltInFormatter[] = [
  { type: /^nlohmann::(\w+::)?basic_json$/, view: nlohmann },
  {
    type: /^nlohmann::(\w+::)?ordered_map$/,
    view: (value, viewOf) => inOrderOfArrival(firstBase(value), viewOf, 'first', 'second'),
  },
  { type: 'serde_json::value::Value', view: serdeValue },
  { type: 'serde_json::number::Number', view: (value) => ({ standsFor: member(value, 'n.0', 'n') }) },
  { type: 'serde_json::map::Map', view: (value) => ({ standsFor: member(value, 'map') }) },
  // What serde_json's objects are with the feature `preserve_order`.
  {
    type: 'indexmap::map::IndexMap',
    view: (value, viewOf) => inOrderOfArrival(member(value, 'core.entries'), viewOf, 'key', 'value'),
  },
];
