// Strings and paths of libstdc++ and libc++.
import { attempt } from '../../../support/errors';
import { builtinType, BYTE, UNSIGNED_LONG } from '../../../symtab/types/builtin-types';
import { pointerTo, type Type } from '../../../symtab/types/type';
import { requireWidth } from '../../display/strings';
import type { Value } from '../../value';
import { corrupt, type Formatter, type View } from '../../display/view';
import { arrayFrom, find, member, sizeOf, typeArgument, unknownLayout, wordAt } from '../shared/layout';
import { textToStore } from '../shared/string-assignment';

interface Storage {
  readonly first: Value;
  readonly length: bigint;
  /** Undefined if it is optimised out, or if the characters may be shared with another string. */
  readonly capacity?: bigint;
  setLength?(length: bigint): void;
}

function characterType({ type }: Value): Type {
  return builtinType(/<(\w+),/.exec(type.resolved.name)?.[1] ?? '') ?? typeArgument(type, 0);
}

/**
 * libstdc++ stores a pointer, a length, and then either the capacity or a short string's characters. Clang may not
 * describe the members, so their offsets are the fallback.
 */
function gnuStorage(value: Value, character: Type): Storage {
  const stated = find(value, '_M_dataplus._M_p');
  const pointer = stated ?? value.part(pointerTo(character), 0);
  const first = pointer.dereference().part(character, 0);
  // The old ABI has the pointer alone, and keeps the length before the characters.
  if (value.type.size === 8) return { first, length: wordAt(value, pointer.toBigInt(), -24) };
  const length = find(value, '_M_string_length') ?? value.part(UNSIGNED_LONG, 8);
  const tail = value.part(UNSIGNED_LONG, sizeOf(value.type) - 16);
  const isShort = tail.address === first.address;
  const allocated = (): bigint | undefined => (tail.address === undefined ? undefined : attempt(() => tail.toBigInt()));
  return {
    first,
    length: length.toBigInt(),
    capacity: isShort ? BigInt(Math.floor(15 / sizeOf(character))) : allocated(),
    setLength: (count) => void length.assign(value.from(UNSIGNED_LONG, count)),
  };
}

/**
 * In libc++, the lowest bit is set for the long form (capacity, length and pointer), and clear for the short one
 * (length and characters).
 */
function llvmStorage(string: Value, character: Type): Storage {
  const value = find(string, '__rep_', '__r_') ?? string;
  const [head, width] = [value.part(BYTE, 0), sizeOf(character)];
  const short = find(value, '__s')?.type.resolved;
  const isAlternateLayout = short?.kind === 'struct' && short.fields[0].name === '__data_';
  if (isAlternateLayout) unknownLayout(string.type);
  if ((head.toBigInt() & 1n) === 0n) {
    return {
      first: value.part(character, width),
      length: head.toBigInt() >> 1n,
      capacity: BigInt(24 / width - 2),
      setLength: (count) => void head.assign(value.from(BYTE, count << 1n)),
    };
  }
  const length = value.part(UNSIGNED_LONG, 8);
  return {
    first: value.part(pointerTo(character), 16).dereference(),
    length: length.toBigInt(),
    capacity: value.part(UNSIGNED_LONG, 0).toBigInt() - 2n,
    setLength: (count) => void length.assign(value.from(UNSIGNED_LONG, count)),
  };
}

function string(value: Value): View {
  const character = characterType(value);
  const width = requireWidth(character);
  const isLlvm = /^std::__(ndk)?\d/.test(value.type.resolved.name);
  const storage = (isLlvm ? llvmStorage : gnuStorage)(value, character);
  const { first, length, capacity } = storage;
  if (first.address === 0n) corrupt('its pointer is null');
  const characters = arrayFrom(first, length, capacity);
  const data = (): Value => first.pointer();
  const view = { characters, methods: { c_str: data, data } };
  if (capacity === undefined) return view;
  const assign = (source: Value): void => {
    const text = textToStore(source, width, capacity);
    value.target.writeMemory(data().toBigInt(), Buffer.concat([text], text.length + width));
    storage.setLength?.(BigInt(text.length / width));
  };
  return { characters, methods: { ...view.methods, capacity: () => capacity }, assign };
}

function stringView(value: Value): View {
  const pointer = member(value, '_M_str', '__data_', '__data');
  requireWidth(pointer.dereference().type);
  const characters = arrayFrom(pointer.dereference(), member(value, '_M_len', '__size_', '__size').toBigInt());
  return { characters, methods: { data: () => pointer } };
}

function path(value: Value): View {
  // libstdc++ also keeps the path split up, so its text must not be changed alone.
  const { characters, methods } = string(member(value, '_M_pathname', '__pn_'));
  return { characters, methods };
}

export const CPP_STRINGS: Formatter[] = [
  { type: 'std::basic_string', view: string },
  { type: 'std::basic_string_view', view: stringView },
  { type: 'std::filesystem::path', view: path },
];
