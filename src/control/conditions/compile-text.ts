// Compiles comparisons of strings. A literal's bytes go into the tree, so nothing is allocated or called in the
// program. The layouts are those that the formatters in ../../values/formatters read.
import type { Condition } from '../../arch/condition';
import type { Node } from '../../expression/syntax/syntax-tree';
import { CHAR, RUST_TYPES, UNSIGNED_LONG } from '../../symtab/types/builtin-types';
import { pointerTo, type Type } from '../../symtab/types/type';
import { pathToMember } from '../../symtab/types/type-relations';
import {
  apply,
  choose,
  compareBytes,
  compareMemory,
  constant,
  fits,
  load,
  not,
  plus,
  UNDECIDED,
} from '../../target/conditions/tree';
import { characterWidth } from '../../values/display/strings';
import { firstElement, member, referent } from './compile-access';
import { integerOf } from './compile-operators';
import { cannotCompile, type Operand } from './operand';

/** A string that knows its length. */
interface SizedText {
  readonly start: Condition;
  readonly length: Condition;
  readonly capacity?: Condition;
}

/** The formatters take a longer string for a corrupt one. */
const LENGTH_BITS = 40;
const NULL_BYTE = Buffer.of(0);

/** The bytes of a narrow string literal, without the null at its end. Undefined for any other node. */
export function literalText(node: Node): Buffer | undefined {
  if (node.kind !== 'literal' || node.type.kind !== 'array' || node.type.target.size !== 1) return undefined;
  return Buffer.isBuffer(node.content) ? node.content.subarray(0, -1) : undefined;
}

/** A number with the sign of `strncmp(string, text, limit)`. */
export function compareCString(string: Operand, text: Buffer, limit = Infinity): Condition {
  const first = firstElement(string);
  const bytes = Buffer.concat([text, NULL_BYTE]);
  if (first.type.size !== 1) cannotCompile();
  return compareBytes(first.code, bytes.subarray(0, Math.min(bytes.indexOf(0) + 1, limit)));
}

/**
 * What the evaluator makes of `string OPERATOR "text"`: a number to compare with zero. For a string that knows its
 * length the number has no meaningful sign, so `needsOrder` must be false.
 */
export function compareText(operand: Operand, text: Buffer, needsOrder: boolean): Condition {
  const string = referent(operand);
  const type = string.type.resolved;
  if (type.kind === 'struct') return needsOrder ? cannotCompile() : differs(sizedText(string) ?? cannotCompile(), text);
  const first = firstElement(string);
  if (characterWidth(first.type) !== 1 || text.includes(0)) cannotCompile();
  // A null pointer comes before any text, and an array need not end with a null.
  if (type.kind === 'pointer') return choose(first.code, compareCString(string, text), constant(-1));
  return type.size && type.size >= text.length ? compareCString(string, text, type.size) : cannotCompile();
}

/** A number with the sign of `strcmp(left, right)`. */
export function compareCStrings(...strings: [Operand, Operand]): Condition {
  const [left, right] = strings.map(firstElement);
  return left.type.size === 1 && right.type.size === 1 ? compareMemory(left.code, right.code) : cannotCompile();
}

/** A number that is 0 if two strings are equal. Undefined unless both know their lengths. */
export function compareStrings(...strings: [Operand, Operand]): Condition | undefined {
  const [a, b] = strings.map((string) => sizedText(referent(string)));
  if (!a || !b) return undefined;
  const contents = choose(a.length, compareMemory(a.start, b.start, a.length), constant(0));
  return ifSound(a, ifSound(b, choose(apply('equal', a.length, b.length), contents, constant(1))));
}

/** A call of a string's method that takes no arguments. */
export function stringMethod(operand: Operand, name: string, isRust: boolean): Operand {
  const text = sizedText(referent(operand)) ?? cannotCompile();
  const giving = (type: Type, code: Condition): Operand => ({ gives: 'value', type, code: ifSound(text, code) });
  if (isRust) return name === 'len' ? giving(RUST_TYPES.usize, text.length) : cannotCompile();
  if (name === 'size' || name === 'length') return giving(UNSIGNED_LONG, text.length);
  // Only a `std::string` has a capacity, and a null at its end.
  return name === 'c_str' && text.capacity ? giving(pointerTo(CHAR), text.start) : cannotCompile();
}

function differs(string: SizedText, text: Buffer): Condition {
  const isAsLong = apply('equal', string.length, constant(text.length));
  return ifSound(string, choose(isAsLong, compareBytes(string.start, text), constant(1)));
}

/** A corrupt string leaves the hit undecided even if `result` needs no characters. The evaluator reports it. */
function ifSound({ start, length, capacity }: SizedText, result: Condition): Condition {
  const last = plus(apply('add', start, fits(length, LENGTH_BITS, false)), -1);
  const oneIfReadable = choose(
    length,
    apply('or', apply('or', load(start, 1), load(last, 1)), constant(1)),
    constant(1),
  );
  const isSound = capacity
    ? choose(apply('lessUnsigned', capacity, length), constant(0), oneIfReadable)
    : oneIfReadable;
  return choose(isSound, result, UNDECIDED);
}

/** Undefined if the operand is not one of these strings. */
function sizedText(string: Operand): SizedText | undefined {
  const { name, size, isRust } = string.type.resolved;
  if (isRust && /^(&(mut )?str|alloc::boxed::Box<str, alloc::alloc::Global>)$/.test(name))
    return { start: wordIn(string, 'data_ptr'), length: wordIn(string, 'length') };
  if (isRust && name === 'alloc::string::String') {
    const vector = member(string, 'vec');
    return {
      start: integerOf(pointerIn(member(vector, 'buf')) ?? cannotCompile()).code,
      length: wordIn(vector, 'len'),
    };
  }
  if (/^std::(__\w+::)?(string_view$|basic_string_view<char[,>])/.test(name))
    return {
      start: wordIn(string, '_M_str', '__data_', '__data'),
      length: wordIn(string, '_M_len', '__size_', '__size'),
    };
  const [isString, library] = /^std::(__\w+::)?(?:string$|basic_string<char[,>])/.exec(name) ?? [];
  if (!isString) return undefined;
  if (string.gives !== 'address') cannotCompile();
  if (library && library !== '__cxx11::') return size === 24 ? llvmString(string) : cannotCompile();
  return size === 32 || size === undefined ? gnuString(string.code) : cannotCompile();
}

/** A pointer, a length, and then either the capacity or a short string's characters. */
function gnuString(address: Condition): SizedText {
  const [start, tail] = [load(address, 8), plus(address, 16)];
  const capacity = choose(apply('equal', start, tail), constant(15), load(tail, 8));
  return { start, length: load(plus(address, 8), 8), capacity };
}

/** The lowest bit is set for the long form (capacity, length and pointer), and clear for the short one. */
function llvmString({ code: address, type }: Operand): SizedText {
  if (hasAlternateLayout(type)) cannotCompile();
  const head = load(address, 1);
  const isShort = not(apply('and', head, constant(1)));
  return {
    start: choose(isShort, plus(address, 1), load(plus(address, 16), 8)),
    length: choose(isShort, apply('shiftRightUnsigned', head, constant(1)), load(plus(address, 8), 8)),
    capacity: choose(isShort, constant(22), plus(load(address, 8), -2)),
  };
}

/** Whether libc++ was configured to put a string's characters first. */
function hasAlternateLayout({ resolved }: Type): boolean {
  return (
    resolved.kind === 'struct' &&
    resolved.fields.some(({ name, role, type }) => {
      const short = type.resolved;
      if (name === '__s' && short.kind === 'struct') return short.fields.at(0)?.name === '__data_';
      return role !== 'static' && hasAlternateLayout(type);
    })
  );
}

/** The value of the first of these members that the object has. */
function wordIn(object: Operand, ...names: string[]): Condition {
  const type = object.type.resolved;
  const name = names.find((each) => type.kind === 'struct' && pathToMember(type, each));
  return integerOf(member(object, name ?? cannotCompile())).code;
}

/** The pointer inside Rust's wrappers such as `RawVec` and `Unique`, which differ in every version. */
function pointerIn(object: Operand): Operand | undefined {
  const type = object.type.resolved;
  if (type.kind === 'pointer') return object;
  const fields = type.kind === 'struct' ? type.fields : [];
  return fields.map(({ name }) => (name ? pointerIn(member(object, name)) : undefined)).find(Boolean);
}
