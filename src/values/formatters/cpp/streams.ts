// Streams. A program's debug information seldom defines them, so they are read by the offsets that each library's ABI fixes.
import type { Address } from '../../../support/address';
import { builtinType, CHAR, INT } from '../../../symtab/types/builtin-types';
import { arrayOf, type Type, unaliased } from '../../../symtab/types/type';
import { completeObject } from '../../dynamic-type';
import { type Subobject, subobjectsAround, subobjectsOf } from '../../rtti';
import { lengthOfArray } from '../../display/sequence';
import type { Value } from '../../value';
import { corrupt, type View } from '../../display/view';
import { withView } from '../shared/synthetic-values';
import { addedMembers, unhidden } from './derived';
import { arrayFrom, sizeOf, wordAt } from '../shared/layout';

/** Offsets in a `basic_ios`, and in the buffer that it points to. */
interface StreamLayout {
  readonly state: number;
  readonly buffer: number;
  /** The three pointers of each area: its start, the next character, and its end. */
  readonly getArea: number;
  readonly putArea: number;
  /** In a `stringbuf`, the pointer that remembers how far text was written before a seek. */
  readonly highMark: number;
  /** In a `filebuf`, the `FILE *`. */
  readonly file: number;
}

const GNU: StreamLayout = { state: 32, buffer: 232, getArea: 8, putArea: 32, highMark: 24, file: 104 };
const LLVM: StreamLayout = { state: 32, buffer: 40, getArea: 16, putArea: 40, highMark: 88, file: 120 };
const [BAD, END, FAILED] = [1, 2, 4];
/** Only streams of `char` and `wchar_t` with the standard traits have these layouts. */
const BASIC_IOS = /^N?St(3__1)?9basic_iosI[cw](St|NS_)11char_traitsI[cw]EEE*$/;
const STANDARD_STREAM = /^std::(\w+::)?(basic_\w*stream<|basic_ios<|ios_base$)/;

function describeState(state: number): string {
  const words = [state & BAD && 'bad', state & FAILED && 'failed', state & END && 'at end of file'];
  return words.filter(Boolean).join(', ') || 'good';
}

/** The text of a `stringbuf`, and how much of it has been read. */
function contentsOf(near: Value, buffer: Address, layout: StreamLayout, character: Type): [Value, bigint] {
  const word = (offset: number): bigint => wordAt(near, buffer, offset);
  const [written, next, mark] = [word(layout.putArea), word(layout.putArea + 8), word(layout.highMark)];
  const [start, end] = written
    ? [written, next > mark ? next : mark]
    : [word(layout.getArea), word(layout.getArea + 16)];
  const width = BigInt(sizeOf(character));
  const read = (word(layout.getArea + 8) - word(layout.getArea)) / width;
  return [
    arrayFrom(near.at(character, start).locked('The text of a stream cannot be changed.'), (end - start) / width),
    read,
  ];
}

/**
 * The classes that a stream consists of. The commonest streams have abbreviated mangled names, so a standard stream is
 * recognised by its declared type.
 */
function subobjectsOfStream(value: Value): Subobject[] {
  const type = unaliased(value.type);
  if (type.kind !== 'struct' || value.address === undefined) return [];
  return STANDARD_STREAM.test(type.name) ? subobjectsAround(value, value.address) : subobjectsOf(value, type);
}

function methodsOfState(state: number): View['methods'] {
  const hasFailed = (state & (BAD | FAILED)) !== 0;
  return {
    good: () => state === 0,
    bad: () => (state & BAD) !== 0,
    eof: () => (state & END) !== 0,
    fail: () => hasFailed,
    'operator bool': () => !hasFailed,
  };
}

/** What a stream's buffer adds to its state: the text of a string, or whether a file is open. */
function withBuffer(value: Value, ios: Subobject, layout: StreamLayout, state: string): View {
  const buffers = subobjectsAround(value, wordAt(value, ios.address, layout.buffer));
  const text = buffers.find(({ name }) => /^N?St(3__1|7__cxx11)?15basic_stringbufI/.test(name));
  if (text) {
    const character = ios.name.includes('basic_iosIc') ? CHAR : builtinType('wchar_t')!;
    const [characters, read] = contentsOf(value, text.address, layout, character);
    // The buffer has no terminator, so this is a copy that has one.
    const c_str = (): Value =>
      value.from(
        arrayOf(character, lengthOfArray(characters.type) + 1),
        Buffer.concat([characters.bytes(), Buffer.alloc(sizeOf(character))]),
      );
    const str = (): Value => withView(characters, { characters, methods: { c_str } });
    return { characters, note: read ? `${state}, ${read} read` : state, methods: { str } };
  }
  const file = buffers.find(({ name }) => /^N?St(3__1)?13basic_filebufI/.test(name));
  if (!file) return { text: state };
  const isOpen = wordAt(value, file.address, layout.file) !== 0n;
  return { text: state, note: isOpen ? 'open' : 'not open', methods: { is_open: () => isOpen } };
}

export function stream(value: Value): View | undefined {
  const subobjects = subobjectsOfStream(value);
  const ios = subobjects.find(({ name }) => BASIC_IOS.test(name));
  if (!ios) return undefined;
  const layout = ios.name.startsWith('NSt3__1') ? LLVM : GNU;
  const state = value.at(INT, ios.address + BigInt(layout.state)).toNumber();
  if (state & ~(BAD | END | FAILED)) corrupt(`its state is ${state}`);
  const [whole, buffer] = [subobjects[0], wordAt(value, ios.address, layout.buffer)];
  const view = withBuffer(value, ios, layout, describeState(state));
  // `rdbuf()` can lend a stream the buffer of another, but `str()` and `is_open()` still ask its own.
  const isOwnBuffer = buffer > whole.address && buffer < ios.address;
  const isStandard = /^N?S[tiod]/.test(whole.name);
  return {
    ...view,
    members: addedMembers(value, isStandard ? undefined : completeObject(value.part(value.type, 0))),
    methods: unhidden(value, { ...methodsOfState(state), ...(isOwnBuffer && view.methods) }),
  };
}
