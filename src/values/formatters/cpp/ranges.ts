// The views of `std::ranges`. If only the program's code can compute a view's elements, it is shown as its parts, such
// as its base and its predicate.
import { withoutArguments } from '../../../symtab/names/names';
import type { StructType } from '../../../symtab/types/type';
import { MOST_COUNTED, Sequence } from '../../display/sequence';
import type { Value } from '../../value';
import { type BuiltInFormatter, corrupt, type Element, isEntry, type View, type ViewOf } from '../../display/view';
import { contiguous, distance } from './sequences';
import { find, lastNumberArgument, member, unknownLayout, viewOfArray } from '../shared/layout';

/** Makes a view from the elements of the underlying range. Undefined if it cannot be made from those alone. */
type Adaptor = (base: Sequence, value: Value, viewOf: ViewOf) => View | undefined;

/** A list that does not know its length has to be walked to its end before it can be reversed. */
const LONGEST_REVERSED = 100 * MOST_COUNTED;

function elementsOf(range: Value, viewOf: ViewOf): Sequence | undefined {
  if (range.type.resolved.kind === 'array') return Sequence.of(viewOfArray(range));
  const view = viewOf(range);
  return view?.standsFor ? elementsOf(view.standsFor, viewOf) : view && Sequence.of(view);
}

/** The function or element that both libraries wrap in an assignable box. Undefined if it is an empty object. */
function unboxed(box: Value | undefined): Value | undefined {
  return box && find(box, '_M_value', '_M_payload._M_payload._M_value', '__holder_.__val_', '__val_.__val_', '__val_');
}

function countOf(value: Value): number {
  const count = member(value, '_M_count', '__count_').toNumber();
  return count < 0 ? corrupt(`its count is ${count}`) : count;
}

function described(value: Value): View {
  const parts = {
    base: member(value, '_M_base', '__base_'),
    count: find(value, '_M_count', '__count_'),
    predicate: unboxed(find(value, '_M_pred', '__pred_')),
    function: unboxed(find(value, '_M_fun', '__func_')),
    pattern: find(value, '_M_pattern', '__pattern_'),
  };
  const members = Object.entries(parts).filter((entry): entry is [string, Value] => entry[1] !== undefined);
  const label = withoutArguments((value.type.resolved as StructType).definition.die.name ?? '');
  return { label, members: Object.fromEntries(members) };
}

function adapted(adaptor: Adaptor): BuiltInFormatter['view'] {
  return (value, viewOf) => {
    const base = elementsOf(member(value, '_M_base', '__base_'), viewOf);
    return (base && adaptor(base, value, viewOf)) ?? described(value);
  };
}

/** A view of at most `count` elements from `start` on, each passed through `change`. */
function stretch(base: Sequence, start: number, count: number, change = (element: Element) => element): View {
  const whole = base.length(0);
  if (whole !== undefined) {
    const length = Math.max(0, Math.min(count, whole - start));
    return { length, elements: (index) => change(base.require(start + index)) };
  }
  function* elements(): Generator<Element> {
    for (let index = 0, element; index < count && (element = base.at(start + index)); index++) yield change(element);
  }
  return { elements: elements() };
}

const reversed: Adaptor = (base) => {
  const length = base.length(LONGEST_REVERSED);
  return length === undefined ? undefined : { length, elements: (index) => base.require(length - 1 - index) };
};

/** `views::keys`, `views::values` and `views::elements`. */
const projected: Adaptor = (base, value, viewOf) => {
  const position = Number(lastNumberArgument(value));
  const partOf = (element: Element): Element | undefined => {
    if (isEntry(element)) return element[position];
    const view = viewOf(element);
    return view?.members ? Object.values(view.members).at(position) : view && Sequence.of(view)?.at(position);
  };
  const first = base.at(0);
  if (first && !partOf(first)) return undefined;
  return stretch(base, 0, Infinity, (element) => partOf(element) ?? unknownLayout(value.type));
};

function iota(value: Value): View {
  const [first, bound] = [
    member(value, '_M_value', '__value_'),
    member(value, '_M_bound', '__bound_sentinel_', '__bound_'),
  ];
  if (first.type.resolved.kind !== 'base') unknownLayout(value.type);
  const numberAt = (index: number): Value => value.from(first.type, first.toBigInt() + BigInt(index));
  if (bound.type.resolved.name.endsWith('::unreachable_sentinel_t')) {
    function* elements(): Generator<Value> {
      for (let index = 0; ; index++) yield numberAt(index);
    }
    return { elements: elements() };
  }
  const length = Number(bound.toBigInt() - first.toBigInt());
  if (length < 0) corrupt('it ends before it starts');
  return Number.isSafeInteger(length) ? { length, elements: numberAt } : unknownLayout(value.type);
}

/** A `subrange` is shown only if its iterators point to contiguous elements. */
function subrange(value: Value): View {
  const [begin, end] = [member(value, '_M_begin', '__begin_'), member(value, '_M_end', '__end_')].map((iterator) => {
    const isWrapped = /^(__gnu_cxx::__normal_iterator|std::\w+::__wrap_iter)</.test(iterator.type.resolved.name);
    const pointer = isWrapped ? member(iterator, '_M_current', '__i_', '__i') : iterator;
    return pointer.type.resolved.kind === 'pointer' ? pointer : unknownLayout(value.type);
  });
  return contiguous(begin, distance(begin, end));
}

function whole(range: Value, viewOf: ViewOf): View {
  const elements = elementsOf(range, viewOf);
  return elements && range.type.resolved.kind === 'array' ? stretch(elements, 0, Infinity) : { standsFor: range };
}

function single(value: Value): View {
  return { elements: [unboxed(member(value, '_M_value', '__value_')) ?? unknownLayout(value.type)] };
}

export const CPP_RANGES: BuiltInFormatter[] = [
  {
    type: 'std::ranges::ref_view',
    view: (value, viewOf) => whole(member(value, '_M_r', '__range_').dereference(), viewOf),
  },
  { type: 'std::ranges::owning_view', view: (value, viewOf) => whole(member(value, '_M_r', '__r_'), viewOf) },
  { type: 'std::ranges::subrange', view: subrange },
  { type: 'std::ranges::iota_view', view: iota },
  { type: 'std::ranges::single_view', view: single },
  { type: 'std::ranges::empty_view', view: () => ({ elements: [] }) },
  { type: 'std::ranges::take_view', view: adapted((base, value) => stretch(base, 0, countOf(value))) },
  { type: 'std::ranges::drop_view', view: adapted((base, value) => stretch(base, countOf(value), Infinity)) },
  { type: 'std::ranges::reverse_view', view: adapted(reversed) },
  { type: 'std::ranges::elements_view', view: adapted(projected) },
  { type: /^std::ranges::(common|as_const|as_rvalue)_view$/, view: adapted((base) => stretch(base, 0, Infinity)) },
  { type: /^std::ranges::(filter|transform|take_while|drop_while|join|(lazy_)?split)_view$/, view: described },
];
