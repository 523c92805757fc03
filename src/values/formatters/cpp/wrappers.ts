// The types of libstdc++ and libc++ that hold one value, or a fixed few.
import { fail } from '../../../support/errors';
import { BOOL, FLOAT_SIZES, INT, LONG } from '../../../symtab/types/builtin-types';
import { BaseType, type StructType, unaliased } from '../../../symtab/types/type';
import { isTrivial } from '../../abi/calling-convention';
import type { Value } from '../../value';
import { corrupt, type Formatter, type View } from '../../display/view';
import { find, member, sizeOf, targetOf, typeArgument, unknownLayout } from '../shared/layout';

const UNITS: Record<string, string | undefined> = {
  '1/1000000000': 'ns',
  '1/1000000': 'µs',
  '1/1000': 'ms',
  '1/1': 's',
  '60/1': 'min',
  '3600/1': 'h',
  '86400/1': 'd',
};

function basesOf(value: Value): Value[] {
  const type = value.type.resolved as StructType;
  return type.fields.filter(({ role }) => role === 'base').map((field) => value.field(field));
}

/** The element in one of a tuple's holder classes: its only member, or its only base if the element is empty. */
function heldBy(holder: Value): Value {
  const field = (holder.type.resolved as StructType).fields.find(({ role }) => role !== 'static');
  return field ? holder.field(field) : unknownLayout(holder.type);
}

/** libstdc++ derives each level from the rest of the tuple and from the holder of one element. */
function gnuTuple(level: Value): Value[] {
  const bases = basesOf(level);
  const isHolder = ({ type }: Value): boolean => /^[\w:]+_Head_base</.test(type.name);
  return [...bases.filter(isHolder).map(heldBy), ...bases.filter((base) => !isHolder(base)).flatMap(gnuTuple)];
}

function elementsOfTuple(value: Value): Value[] {
  const llvm = find(value, '__base_');
  return llvm ? basesOf(llvm).map(heldBy) : gnuTuple(value);
}

function tuple(value: Value): View {
  if (!(value.type.resolved as StructType).isDefinedInUnit) unknownLayout(value.type);
  return { elements: elementsOfTuple(value) };
}

function optional(value: Value): View {
  const flag = member(value, '_M_payload._M_engaged', '__engaged_');
  const held = member(value, '_M_payload._M_payload._M_value', '__val_');
  const state = flag.toBigInt();
  if (state > 1n) corrupt(`its flag is ${state}`);
  if (state) return { content: held, methods: { has_value: () => true, value: () => held } };
  const assign = (source: Value): void => {
    if (!isTrivial(held.type)) fail(`An empty ${value.type.shortName} cannot be filled without running a constructor.`);
    held.assign(source);
    flag.assign(value.from(BOOL, 1));
  };
  return { text: 'nullopt', methods: { has_value: () => false }, assign };
}

function variant(value: Value): View {
  const stored = member(value, '_M_index', '__impl_.__index', '__impl.__index');
  if (stored.bytes().every((byte) => byte === 0xff)) return { text: 'valueless' };
  const index = stored.toNumber();
  // Both libraries nest a union of the first alternative and the rest.
  let rest: Value | undefined = member(value, '_M_u', '__impl_.__data', '__impl.__data');
  for (let skipped = 0; rest && skipped < index; skipped++) rest = find(rest, '_M_rest', '__tail');
  const first = (rest && find(rest, '_M_first', '__head')) ?? corrupt(`its index is ${index}`);
  const content = find(first, '__value') ?? first.part(typeArgument(first.type, 0), 0);
  return { content, note: `index ${index}`, methods: { index: () => index } };
}

/**
 * The view of a smart pointer. The pointer is read-only, since replacing it would leak one object and free another
 * twice.
 */
export function owning(owner: Value, pointer: Value): View {
  const why = 'A smart pointer cannot be pointed elsewhere without running its code; change what it points to instead.';
  const view = { standsFor: pointer.locked(why), methods: { get: () => pointer } };
  if (pointer.toBigInt() === 0n) return { ...view, text: 'nullptr' };
  const pointee = unaliased(targetOf(pointer.type));
  const isArray = /^[^<]*<[^,]*\[\d*\] *[,>]/.test(owner.type.resolved.name);
  const isOpaque = pointee.kind === 'void' || (pointee.kind === 'struct' && !pointee.isDefinedInUnit);
  return isArray || isOpaque ? view : { ...view, content: pointer.dereference() };
}

function uniquePointer(value: Value): View {
  const gnu = find(value, '_M_t._M_t');
  return owning(value, gnu ? (elementsOfTuple(gnu).at(0) ?? unknownLayout(value.type)) : member(value, '__ptr_'));
}

function sharedPointer(value: Value): View {
  const gnu = find(value, '_M_refcount._M_pi');
  const control = (gnu ?? member(value, '__cntrl_')).toBigInt();
  // The counts follow the control block's virtual table pointer. libc++ stores each count minus one. In both libraries,
  // all the owners together hold one weak reference.
  const [type, bias] = gnu ? [INT, 0n] : [LONG, 1n];
  const count = (index: number): bigint =>
    control ? value.at(type, control + BigInt(8 + index * type.size)).toBigInt() + bias : 0n;
  const owners = count(0);
  const watchers = count(1) - (owners ? 1n : 0n);
  if (owners < 0n || watchers < 0n) corrupt(`its counts are ${owners} and ${watchers}`);
  const counts = { use_count: () => value.from(LONG, owners), expired: () => owners === 0n };
  if (control && !owners) return { text: 'expired', methods: counts };
  const view = owning(value, member(value, '_M_ptr', '__ptr_'));
  const note = control ? `strong ${owners}, weak ${watchers}` : undefined;
  return { ...view, note, methods: { ...view.methods, ...counts } };
}

function atomic(value: Value): View {
  const held = member(value, '_M_i', '_M_base._M_i', '_M_b._M_p', '_M_fp', '__a_.__a_value');
  return { standsFor: held, methods: { load: () => held } };
}

function duration(value: Value): View {
  const count = member(value, '__r', '__rep_');
  const [, numerator, denominator] =
    /ratio<(\d+)\w*, *(\d+)\w*>/.exec(value.type.resolved.name) ?? unknownLayout(value.type);
  const unit =
    UNITS[`${numerator}/${denominator}`] ?? `× ${numerator}${denominator === '1' ? '' : `/${denominator}`} s`;
  return { text: `${count.toString()} ${unit}`, content: count, methods: { count: () => count } };
}

function timePoint(value: Value): View {
  const elapsed = member(value, '__d', '__d_');
  return { content: elapsed, note: 'since its epoch', methods: { time_since_epoch: () => elapsed } };
}

function complex(value: Value): View {
  const size = sizeOf(value.type);
  const isFloat = /<(float|double|long double)>$/.test(value.type.resolved.name);
  if (!isFloat || !FLOAT_SIZES.has(size / 2)) unknownLayout(value.type);
  const [real, imag] = [0, size / 2].map((offset) => value.part(new BaseType('float', size / 2, 'float'), offset));
  return {
    standsFor: value.part(new BaseType('complex', size, 'complex'), 0),
    methods: { real: () => real, imag: () => imag },
  };
}

/** Both libraries store -1, 0 and 1 for the three orders, and some other number for `unordered`. */
function ordering(value: Value): View {
  const stored = member(value, '_M_value', '__value_').bytes().readInt8();
  const { name } = value.type.resolved;
  const text = ['less', name.endsWith('strong_ordering') ? 'equal' : 'equivalent', 'greater'][stored + 1] as
    string | undefined;
  return { text: text ?? (name.endsWith('partial_ordering') ? 'unordered' : corrupt(`its value is ${stored}`)) };
}

function referenceWrapper(value: Value): View {
  const referent = member(value, '_M_data', '__f_').dereference();
  return { standsFor: referent, methods: { get: () => referent } };
}

/**
 * With `_GLIBCXX_DEBUG`, a container or an iterator derives from the ordinary one and from a class that checks its use.
 * It is shown as the ordinary one.
 */
function checked(value: Value): View {
  const ordinary = (outer: Value): Value | undefined =>
    /^(std::__debug|__gnu_debug)::/.test(outer.type.resolved.name) ? basesOf(outer).map(ordinary).find(Boolean) : outer;
  return { standsFor: ordinary(value) ?? unknownLayout(value.type) };
}

export const CPP_WRAPPERS: Formatter[] = [
  { type: /^(std::__debug::\w+|__gnu_debug::_Safe_iterator)$/, view: checked },
  { type: 'std::tuple', view: tuple },
  {
    type: 'std::pair',
    view: (value) => ({ members: { first: member(value, 'first'), second: member(value, 'second') } }),
  },
  { type: 'std::optional', view: optional },
  { type: 'std::variant', view: variant },
  { type: 'std::unique_ptr', view: uniquePointer },
  { type: /^std::(shared|weak)_ptr$/, view: sharedPointer },
  { type: 'std::atomic', view: atomic },
  { type: 'std::chrono::duration', view: duration },
  { type: 'std::chrono::time_point', view: timePoint },
  { type: 'std::complex', view: complex },
  { type: /^std::(strong|weak|partial)_ordering$/, view: ordering },
  { type: 'std::reference_wrapper', view: referenceWrapper },
];
