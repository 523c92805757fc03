// The containers of libstdc++ and libc++ whose elements are found by position.
import { toUnsigned } from '../../../support/bytes';
import { BYTE } from '../../../symtab/types/builtin-types';
import type { Value } from '../../value';
import { corrupt, type Formatter, type View } from '../../display/view';
import {
  arrayFrom,
  bitAt,
  checkLength,
  checkReadable,
  find,
  lastNumberArgument,
  member,
  sizeOf,
  targetOf,
  viewOfArray,
} from '../shared/layout';

const LONGEST_BITSET_TEXT = 256;

/** How many elements lie between two pointers. */
export function distance(from: Value, to: Value): bigint {
  const [bytes, size] = [to.toBigInt() - from.toBigInt(), BigInt(sizeOf(targetOf(from.type)) || 1)];
  return bytes % size === 0n ? bytes / size : corrupt('its end is not at an element');
}

export function contiguous(pointer: Value, length: bigint, capacity?: bigint): View {
  const methods = { data: () => pointer, ...(capacity === undefined ? {} : { capacity: () => capacity }) };
  return { ...viewOfArray(arrayFrom(pointer.dereference(), length, capacity)), methods };
}

function vector(value: Value): View {
  if (/^[\w:]+<bool,/.test(value.type.resolved.name)) return vectorOfBits(value);
  const start = member(value, '_M_impl._M_start', '__begin_');
  const length = distance(start, member(value, '_M_impl._M_finish', '__end_'));
  if (start.toBigInt() !== 0n) checkReadable(start, start.toBigInt(), 1);
  const limit = find(value, '_M_impl._M_end_of_storage', '__cap_', '__end_cap_');
  return contiguous(start, length, limit?.error === undefined ? limit && distance(start, limit) : undefined);
}

function vectorOfBits(value: Value): View {
  const start = member(value, '_M_impl._M_start._M_p', '__begin_');
  const end = find(value, '_M_impl._M_finish');
  const count = end
    ? distance(start, member(end, '_M_p')) * 64n + member(end, '_M_offset').toBigInt()
    : member(value, '__size_').toBigInt();
  const length = checkLength(count, 1);
  const bytes = arrayFrom(value.at(BYTE, start.toBigInt()), (count + 7n) / 8n);
  return { length, elements: (index) => bitAt(bytes, index) };
}

function bitset(value: Value): View {
  const length = Number(lastNumberArgument(value));
  const shown = Math.min(length, LONGEST_BITSET_TEXT);
  const digits = Array.from({ length: shown }, (_, at) => bitAt(value, length - 1 - at).toBigInt()).join('');
  const count = (): number => (length ? toUnsigned(value.bytes()).toString(2).replaceAll('0', '').length : 0);
  return {
    text: `0b${digits}${shown < length ? '…' : ''}`,
    length,
    elements: (index) => bitAt(value, index),
    methods: { count, any: () => count() > 0, none: () => count() === 0, all: () => count() === length },
  };
}

function array(value: Value): View {
  if (lastNumberArgument(value) === 0n) return { elements: [] };
  const elements = member(value, '_M_elems', '__elems_');
  return { ...viewOfArray(elements), methods: { data: () => elements.index(0).pointer() } };
}

function span(value: Value): View {
  const length = find(value, '_M_extent._M_extent_value', '_M_len', '__size_', '__size')?.toBigInt();
  return contiguous(
    member(value, '_M_ptr', '_M_array', '__data_', '__data', '__begin_'),
    length ?? lastNumberArgument(value),
  );
}

/**
 * The view of a deque: a table of pointers to blocks of equal size. The first `skipped` places of the first block are
 * unused.
 */
function blocks(table: Value, count: bigint, perBlock: number, skipped: bigint, size: bigint): View {
  const pointers = arrayFrom(table.dereference(), count);
  const length = checkLength(size, 1, count * BigInt(perBlock) - skipped);
  if (skipped < 0n) corrupt('its start lies before its first block');
  const elements = (index: number): Value => {
    const position = Number(skipped) + index;
    return pointers.index(Math.floor(position / perBlock)).index(position % perBlock);
  };
  if (length) arrayFrom(elements(0), 1n);
  return { length, elements };
}

function deque(value: Value): View {
  const start = find(value, '_M_impl._M_start');
  if (!start) {
    const table = member(value, '__map_.__begin_');
    const size = sizeOf(targetOf(targetOf(table.type)));
    const perBlock = size < 256 ? Math.floor(4096 / size) : 16;
    const count = find(value, '__map_.__size_')?.toBigInt() ?? distance(table, member(value, '__map_.__end_'));
    return blocks(table, count, perBlock, member(value, '__start_').toBigInt(), member(value, '__size_').toBigInt());
  }
  const end = member(value, '_M_impl._M_finish');
  const offsetIn = (iterator: Value, name: string): bigint =>
    distance(member(iterator, '_M_first'), member(iterator, name));
  const [perBlock, skipped] = [offsetIn(start, '_M_last'), offsetIn(start, '_M_cur')];
  if (perBlock < 1n || perBlock > 1n << 24n) corrupt(`its blocks hold ${perBlock} elements`);
  const table = member(start, '_M_node');
  const whole = distance(table, member(end, '_M_node'));
  return blocks(table, whole + 1n, Number(perBlock), skipped, whole * perBlock + offsetIn(end, '_M_cur') - skipped);
}

function valarray(value: Value): View {
  const start = member(value, '_M_data', '__begin_');
  return contiguous(start, find(value, '_M_size')?.toBigInt() ?? distance(start, member(value, '__end_')));
}

export const CPP_SEQUENCES: Formatter[] = [
  { type: 'std::vector', view: vector },
  { type: 'std::array', view: array },
  { type: /^std::(span|initializer_list)$/, view: span },
  { type: 'std::deque', view: deque },
  { type: 'std::valarray', view: valarray },
  { type: 'std::bitset', view: bitset },
  { type: /^std::(stack|queue|priority_queue)$/, view: (value) => ({ standsFor: member(value, 'c') }) },
];
