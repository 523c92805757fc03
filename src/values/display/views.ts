// Choosing the formatter for a value.
import { OptimizedOut } from '../../dwarf/expression/stack-value';
import { hex } from '../../support/address';
import { cached } from '../../support/collections';
import { DebuggerError, fail } from '../../support/errors';
import { type Type, unaliased } from '../../symtab/types/type';
import { MemoryError } from '../../target/target';
import { decay, isLiteral } from '../convert';
import { attachedView } from '../formatters/shared/synthetic-values';
import { BUILT_IN } from '../formatters/built-in';
import { lengthOfArray } from './sequence';
import { characterWidth, upToNull } from './strings';
import type { Value } from '../value';
import { type BuiltInFormatter, Corrupt, type View } from './view';

const LONGEST_CHAIN = 50;
const LONGEST_TEXT = 1 << 20;
const builtIn = new WeakMap<Type, BuiltInFormatter | undefined>();

/**
 * A value's view, or undefined if it is shown raw. It throws if the value has a formatter but is corrupt or optimised
 * out.
 */
export function viewOf(value: Value): View | undefined {
  if (value.isRaw || value.place.kind === 'unavailable') return undefined;
  const own = attachedView(value.type);
  if (own) return own;
  for (const formatter of value.origin.program.host.values.formatters) {
    const view = matches(formatter, value.type) ? formatter.view(value.raw) : undefined;
    if (view) return view;
  }
  const type = unaliased(value.type);
  if (type.kind !== 'struct' || type.definition.language === 'c') return undefined;
  const formatter = cached(builtIn, type, () => {
    const stem = stemOf(type.name);
    return BUILT_IN.find((candidate) => matches(candidate, type, [stem]));
  });
  if (formatter?.isDynamic && value.isExact) return undefined;
  try {
    return formatter?.view(value.raw, viewOf);
  } catch (error) {
    // Any other DebuggerError means that this version of the library has a layout that the formatter does not know.
    const isAboutValue = error instanceof Corrupt || error instanceof OptimizedOut || error instanceof MemoryError;
    if (isAboutValue || !(error instanceof DebuggerError)) throw error;
    return undefined;
  }
}

/** The value that an expression works on: references are followed, and so is each view's `standsFor`. */
export function unwrap(wrapped: Value): Value {
  let value = wrapped.referent();
  for (let depth = 0, inner; depth < LONGEST_CHAIN && (inner = viewOf(value)?.standsFor); depth++)
    value = inner.referent();
  return value;
}

/** The characters of a string class, or those before the null in an array or behind a pointer. */
export function charactersOf(wrapped: Value): Value | undefined {
  const value = unwrap(wrapped);
  const type = value.type.resolved;
  const width = type.kind === 'array' || type.kind === 'pointer' ? characterWidth(type.target) : undefined;
  if (!width) return viewOf(value)?.characters;
  const length = lengthOfArray(type);
  if (length)
    return value.asArray(
      isLiteral(value) ? length - 1 : (upToNull(value.bytes(), width)?.length ?? length * width) / width,
    );
  const address = decay(value).toBigInt();
  for (let limit = 256; limit <= LONGEST_TEXT; limit *= 16) {
    const bytes = value.target.readMemory(address, limit);
    const text = upToNull(bytes, width);
    if (text) return value.asArray(text.length / width);
    if (bytes.length < limit) throw new MemoryError(address + BigInt(bytes.length), value.target);
  }
  return fail(`The text at ${hex(address)} has no end within ${LONGEST_TEXT} bytes.`);
}

function matches({ type: test }: BuiltInFormatter, type: Type, names?: readonly string[]): boolean {
  if (typeof test === 'function') return test(type);
  return (names ?? namesOf(type)).some((name) => (typeof test === 'string' ? name === test : name.search(test) >= 0));
}

function namesOf(declared: Type): string[] {
  const names = [stemOf(unaliased(declared).name)];
  for (
    let type = declared;
    (type.kind === 'typedef' || type.kind === 'qualified') && names.length < LONGEST_CHAIN;
    type = type.target
  )
    names.push(stemOf(type.name));
  return names;
}

/** `std::vector` for `std::__1::vector<int, …>`. */
export function stemOf(name: string): string {
  let [stem, depth] = ['', 0];
  for (const [piece] of name.matchAll(/->|[<>]|[^<>-]+|-/g)) {
    if (piece === '<') depth++;
    else if (piece === '>') depth--;
    else if (depth === 0) stem += piece;
  }
  return stem.replace(/^(struct|union|enum) /, '').replace(/\b__(cxx11|cxx1998|ndk1|fs|\d+)::/g, '');
}
