// Compares strings, structs and containers, and searches containers, without running any code in the program.
import { fail } from '../support/errors';
import { isSameType } from '../symtab/types/type-relations';
import { convert, isLiteral, isScalar, isTrue } from '../values/convert';
import { activeVariant } from '../values/members';
import { lengthOfArray, type Sequence } from '../values/display/sequence';
import { recode } from '../values/display/strings';
import type { Value } from '../values/value';
import { type Element, keyOfElement, valueOfElement } from '../values/display/view';
import { charactersOf, viewOf } from '../values/display/views';
import { operandOf, sequenceOf } from './access';
import { compareReals } from './arithmetic';
import { applyBinary } from './c/operators';

const DEEPEST_NESTING = 50;
const LONGEST_SEARCH = 1_000_000;

/** A value's characters as UTF-8. Undefined if it is not text. */
export function textOf(value: Value): Buffer | undefined {
  const characters = charactersOf(value);
  if (!characters) return undefined;
  return lengthOfArray(characters.type) ? recode(characters.bytes(), characters.index(0).type, 1) : Buffer.alloc(0);
}

/**
 * Orders two values as text. Undefined unless one is a string class or a string literal, since two plain pointers are
 * compared as addresses.
 */
export function compareText(left: Value, right: Value): number | undefined {
  const isText = (value: Value): boolean =>
    value.type.resolved.kind === 'array' ? isLiteral(value) : viewOf(value)?.characters !== undefined;
  if (!isText(left) && !isText(right)) return undefined;
  const isNull = (value: Value): boolean => isScalar(value.type.resolved) && !isTrue(value);
  if (isNull(left) || isNull(right)) return isNull(left) ? -1 : 1;
  const [a, b] = [textOf(left), textOf(right)];
  return a && b ? Buffer.compare(a, b) : undefined;
}

/** The result of the program's own comparison of two values, if their type has one. */
type OwnEquality = (left: Value, right: Value) => boolean | undefined;

/** Compares two values member by member and element by element. `own` is asked first about each pair of parts. */
export function areEqual(first: Value, second: Value, own?: OwnEquality, depth = 0): boolean {
  const [left, right] = [operandOf(first), operandOf(second)];
  const [a, b] = [left.type.resolved, right.type.resolved];
  const verdict = own?.(left, right);
  if (verdict !== undefined) return verdict;
  if (isScalar(a) && isScalar(b))
    return a.isRust && a.kind !== 'pointer'
      ? compareReals(left.toReal(), right.toReal()) === 0
      : isTrue(applyBinary('==', left, right));
  const order = compareText(left, right);
  if (order !== undefined) return order === 0;
  const [ours, theirs] = [sequenceOf(left), sequenceOf(right)];
  // Rust compares an array, a slice and a vector with one another.
  if (!(isSameType(a, b) || (a.isRust && ours && theirs)) || depth > DEEPEST_NESTING)
    fail(`A value of type ${left.type.shortName} cannot be compared with one of type ${right.type.shortName}.`);
  if (ours && theirs) {
    const length = countOf(ours);
    if (length > 1 && /^[\w:]*(Hash|unordered_)\w+</.test(a.name))
      fail(`Values of type ${a.shortName} have no order, so they cannot be compared part by part.`);
    if (length !== countOf(theirs)) return false;
    for (let index = 0; index < length; index++) {
      const [parts, others] = [ours, theirs].map((sequence) => [sequence.require(index)].flat());
      if (!parts.every((part, at) => areEqual(part, others[at], own, depth + 1))) return false;
    }
    return true;
  }
  const [one, other] = [activeVariant(left), activeVariant(right)];
  const type = one.type.resolved;
  if (type.kind !== 'struct') return one.bytes().equals(other.bytes());
  return (
    isSameType(type, other.type) &&
    type.fields.every(
      (field) => field.role === 'static' || areEqual(one.field(field), other.field(field), own, depth + 1),
    )
  );
}

export function countOf(sequence: Sequence): number {
  return (
    sequence.length(LONGEST_SEARCH) ??
    fail(`The container has more than ${LONGEST_SEARCH} elements, which is too many to count.`)
  );
}

/** The elements that are equal to `wanted`, or the entries that have it as their key. */
export function* matching(container: Value, sequence: Sequence, wanted: Value): Generator<Element> {
  const [view, sample] = [viewOf(container), sequence.at(0)];
  const order = sample && orderAgainst(operandOf(keyOfElement(sample)), operandOf(wanted));
  // Binary search is for integers and plain strings only. Other text, such as a path, may not be sorted by its bytes.
  const type = sample && keyOfElement(sample).type.resolved;
  if (order && view?.search && (type?.kind === 'base' || /^[\w:]*basic_string/.test(type?.name ?? ''))) {
    const found = view.search(order);
    if (found) yield found;
    return;
  }
  for (let index = 0, element; (element = sequence.at(index)); index++) {
    if (index >= LONGEST_SEARCH) fail(`The search was given up after ${LONGEST_SEARCH} elements.`);
    if (order ? order(keyOfElement(element)) === 0 : areEqual(keyOfElement(element), wanted)) yield element;
  }
}

/**
 * A function that orders a key against `wanted`. Undefined unless keys like `sample` are integers or narrow strings,
 * whose `<` no program can overload.
 */
function orderAgainst(sample: Value, wanted: Value): ((key: Value) => number) | undefined {
  const [ours, theirs] = [sample.type.resolved, wanted.type.resolved];
  if (ours.kind === 'base' && ours.isInteger && theirs.kind === 'base' && theirs.isInteger) {
    const number = (ours.isRust ? wanted : convert(wanted, ours)).toBigInt();
    return (key) => Number((key.type.resolved.kind === 'base' ? key : operandOf(key)).toBigInt() - number);
  }
  const text = viewOf(sample)?.characters?.index(0).type.size === 1 ? textOf(wanted) : undefined;
  return text && ((key) => Buffer.compare(textOf(operandOf(key))!, text));
}

export function valueOfKey(container: Value, sequence: Sequence, key: Value): Value {
  const [element] = matching(container, sequence, key);
  return element ? valueOfElement(element) : fail(`There is no key ${key.format({ width: 40 })} in the container.`);
}
