// Methods of the standard libraries that are answered from a formatter's view. No code runs, and none need exist.
import { first } from '../../support/collections';
import { fail } from '../../support/errors';
import { DOUBLE, LONG, RUST_TYPES, UNSIGNED_LONG } from '../../symtab/types/builtin-types';
import type { StructType } from '../../symtab/types/type';
import { isScalar } from '../../values/convert';
import { activeVariant, findMember, labelOf } from '../../values/members';
import type { Sequence } from '../../values/display/sequence';
import { recode } from '../../values/display/strings';
import type { Value } from '../../values/value';
import { valueOfElement } from '../../values/display/view';
import { type Layer, operandOf, sequenceOf, toIndex } from '../access';
import { countOf, matching, textOf, valueOfKey } from '../equality';
import { languageOf } from '../names';
import { truth } from '../c/operators';

type Result = Value | bigint | number | boolean;
type Method = (...inputs: Value[]) => Result;
type Methods = Readonly<Record<string, Method>>;

/**
 * The methods that can be answered for one layer of a value. `outer` is the value that the method was called on, such
 * as a `std::stack` around this layer's `deque`.
 */
export function knownMethods({ value, view }: Layer, outer: Value): Methods {
  const sequence = view || value.type.isRust ? sequenceOf(value) : undefined;
  return {
    ...(sequence && ofContainer(value, sequence, outer)),
    ...(view?.characters && ofString(value)),
    ...(/^core::(option::Option|result::Result)</.test(value.type.name) && ofOption(value)),
    ...view?.methods,
  };
}

/** Answers a call of a known method. Undefined if none has that name and that many parameters. */
export function callKnownMethod(layer: Layer, outer: Value, name: string, inputs: readonly Value[]): Value | undefined {
  const methods = knownMethods(layer, outer);
  if (!Object.hasOwn(methods, name) || methods[name].length !== inputs.length) return undefined;
  const result = methods[name](...inputs);
  if (typeof result === 'object') return result;
  if (typeof result === 'boolean') return truth(outer, result);
  if (typeof result === 'number' && !Number.isInteger(result)) return outer.from(DOUBLE, result);
  const sizeType = languageOf(outer.origin) === 'rust' ? RUST_TYPES.usize : UNSIGNED_LONG;
  return outer.from(result < 0 ? LONG : sizeType, result);
}

function ofContainer(value: Value, sequence: Sequence, outer: Value): Methods {
  const size = (): number => countOf(sequence);
  const empty = (): boolean => !sequence.at(0);
  const end = (index: () => number) => (): Value =>
    empty() ? fail('The container is empty.') : valueOfElement(sequence.require(index()));
  const [front, back] = [end(() => 0), end(() => size() - 1)];
  const isKeyed = (): boolean => sequence.isMap(value.type) || /^[\w:]+Set</.test(value.type.resolved.name);
  const at = (key: Value): Value =>
    isKeyed() ? valueOfKey(value, sequence, key) : valueOfElement(sequence.require(toIndex(key)));
  const contains = (wanted: Value): boolean => first(matching(value, sequence, wanted)) !== undefined;
  if (value.type.isRust)
    return { len: size, is_empty: empty, first: front, last: back, get: at, contains, contains_key: contains };
  const count = (wanted: Value): number => [...matching(value, sequence, wanted)].length;
  const top = /^[\w:]*stack</.test(outer.referent().type.resolved.name) ? back : front;
  return { size, empty, front, back, top, at, test: at, contains, count };
}

function ofString(value: Value): Methods {
  const textIn = (input: Value): Buffer => {
    const operand = operandOf(input);
    if (!isScalar(operand.type.resolved) || operand.type.resolved.kind === 'pointer')
      return textOf(operand) ?? fail(`A value of type ${input.type.shortName} is not text.`);
    return recode(operand.bytes(), operand.type, 1);
  };
  const own = (): Buffer => textIn(value);
  return {
    ...(value.type.isRust ? { as_str: () => value } : { length: () => countOf(sequenceOf(value)!) }),
    contains: (part) => own().includes(textIn(part)),
    starts_with: (part) => own().subarray(0, textIn(part).length).equals(textIn(part)),
    ends_with: (part) =>
      own()
        .subarray(Math.max(0, own().length - textIn(part).length))
        .equals(textIn(part)),
  };
}

function ofOption(value: Value): Methods {
  const label = (): string => labelOf(activeVariant(value).type.resolved as StructType);
  const holding =
    (...labels: string[]) =>
    (): Value =>
      (labels.includes(label()) && findMember(value, '0')) ||
      fail(`The value is ${value.format({ width: 40 })}, so it cannot be unwrapped.`);
  const unwrap = holding('Some', 'Ok');
  const unwrap_or = (other: Value): Value => (/^(Some|Ok)$/.test(label()) ? unwrap() : other);
  return value.type.name.startsWith('core::option')
    ? { is_some: () => label() === 'Some', is_none: () => label() === 'None', unwrap, unwrap_or }
    : { is_ok: () => label() === 'Ok', is_err: () => label() === 'Err', unwrap, unwrap_or, unwrap_err: holding('Err') };
}
