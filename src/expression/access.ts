// Finds the members and elements of a value, looking through formatters, smart pointers and dynamic types.
import { attempt, type DebuggerError, fail } from '../support/errors';
import { CHAR } from '../symtab/types/builtin-types';
import { isSameName, splitName } from '../symtab/names/names';
import { qualifiersOf, withQualifiers } from '../symtab/types/qualifiers';
import { arrayOf, type StructType } from '../symtab/types/type';
import { pathToMember, pathToOnlyBase } from '../symtab/types/type-relations';
import { completeObject } from '../values/dynamic-type';
import { activeVariant, findMember } from '../values/members';
import { lengthOfArray, Sequence } from '../values/display/sequence';
import type { Value } from '../values/value';
import { isEntry, valueOfElement, type View } from '../values/display/view';
import { unwrap, viewOf } from '../values/display/views';
import { visualizationOf } from '../values/display/visualization';
import { asPartOf, subobject } from './cpp/categories';
import { didYouMean, membersOf } from './suggestions';

/** One step on the way into a value, such as a `shared_ptr` and then the object that it points to. */
export interface Layer {
  readonly value: Value;
  readonly view?: View;
  /** Set if the value has a formatter that could not read it, as for a corrupt container. */
  readonly error?: DebuggerError;
}

const MOST_LAYERS = 16;
const OWNING =
  /^std::(__\w+::)?(array|vector|deque|(forward_)?list|(unordered_)?map|basic_string|optional|variant|expected|tuple|pair|stack|queue)</;

/** Yields a value, then the value that it stands for, holds or points to, and so on inward. */
export function* layersOf(outermost: Value): Generator<Layer> {
  let value: Value | undefined = outermost.referent();
  for (let depth = 0; value && depth < MOST_LAYERS; depth++) {
    const own: Value = value;
    const layer = attempt(
      (): Layer => ({ value: own, view: viewOf(own) }),
      (error): Layer => ({ value: own, error }),
    );
    yield layer;
    value = (
      layer.view?.standsFor ??
      layer.view?.content ??
      (own.type.resolved.kind === 'pointer' ? own.dereference() : undefined)
    )?.referent();
  }
}

/**
 * The value that an operator works on. It looks through what `unwrap` does, and through Rust's references and boxes.
 */
export function operandOf(wrapped: Value): Value {
  let value = unwrap(wrapped);
  for (let depth = 0; depth < MOST_LAYERS; depth++) {
    const inner = heldByRustPointer(value);
    if (!inner) break;
    value = unwrap(inner);
  }
  return value;
}

function heldByRustPointer(value: Value): Value | undefined {
  const type = value.type.resolved;
  if (type.kind === 'pointer' && type.isTransparent) return value.dereference();
  return type.isRust ? viewOf(value)?.content : undefined;
}

/** `object.name`. A member that a formatter shows wins over the library's private member of the same name. */
export function memberOf(object: Value, name: string): Value {
  const layers: Layer[] = [];
  for (const layer of layersOf(object)) {
    const { value, view } = layer;
    const shown = view
      ? view.members && Object.hasOwn(view.members, name) && view.members[name]
      : plainMember(value, name);
    if (shown) return view ? heldBy(value, shown) : shown;
    layers.push(layer);
  }
  const kept =
    layers.map(({ value }) => findMember(value, name)).find(Boolean) ??
    layers.map(({ value }) => visualizedMember(value, name)).find(Boolean);
  if (kept) return kept;
  const { value, view, error } = layers[layers.length - 1];
  if (error) throw error;
  const variant = activeVariant(value);
  const type = variant.type.resolved;
  const declared = type.kind === 'struct' ? [...membersOf(type)] : [];
  const names = [...Object.keys(view?.members ?? {}), ...declared.map(({ label }) => label)];
  return fail(`${variant.type.shortName} has no member named ${name}.${didYouMean(name, names)}`);
}

/** The row of that name in the object's natvis entry. It is the last resort, for a name that is not a real member. */
function visualizedMember(object: Value, name: string): Value | undefined {
  const rows = attempt(() => visualizationOf(object)?.expansion()?.named());
  const row = rows?.find((candidate) => candidate.name === name);
  return row && 'value' in row ? row.value : undefined;
}

function plainMember(object: Value, name: string): Value | undefined {
  return declaredMember(object, name) ?? declaredMember(wholeOf(object), name) ?? partOfClass(object, name);
}

export function declaredMember(object: Value, name: string): Value | undefined {
  const type = object.type.resolved;
  if (type.kind !== 'struct' || type.definition.language !== 'c++') return findMember(object, name);
  const path = pathToMember(type, name);
  return path && subobject(object, path);
}

/** The most derived object that contains `object`, with the same qualifiers. */
export function wholeOf(object: Value): Value {
  const whole = completeObject(object);
  return whole === object ? object : asPartOf(object, whole);
}

/** The base subobject of the named class, or the object itself if it is of that class. */
export function partOfClass(declared: Value, name: string): Value | undefined {
  const isNamed = ({ definition }: StructType): boolean => isSameName(definition.die.name ?? '', name, 'any-arguments');
  for (const object of new Set([declared, wholeOf(declared)])) {
    const type = object.type.resolved;
    if (type.kind !== 'struct' || type.isRust) continue;
    // A class may be both a direct and an indirect base. The name then means the direct one, which has no other name.
    const direct = isNamed(type)
      ? []
      : type.fields.filter(
          ({ role, type: base }) => role === 'base' && base.resolved.kind === 'struct' && isNamed(base.resolved),
        );
    const path = direct.length === 1 ? direct : pathToOnlyBase(type, isNamed);
    if (path) return subobject(object, path).exact;
  }
  return undefined;
}

/** The subobject that `object.A::B::` names. The first names may be namespaces, which are skipped. */
export function qualified(object: Value, classes: readonly string[]): Value {
  if (classes.length === 0) return object;
  const objects = [...layersOf(object)].filter(({ value }) => value.type.resolved.kind === 'struct');
  const start = (objects.find(({ view }) => !view) ?? objects.at(-1))?.value ?? object;
  return classes.reduce((outer, name, at) => {
    const isNamespace = outer === start && at < classes.length - 1;
    return (
      partOfClass(outer, splitName(name).at(-1) ?? name) ??
      (isNamespace ? outer : fail(`${name} is not a base of ${outer.type.shortName}.`))
    );
  }, start);
}

/** `*value`. Undefined for a class that has no formatter, so that the caller tries its `operator*`. */
export function contentOf(wrapped: Value): Value | undefined {
  const value = unwrap(wrapped);
  const [view, { kind }] = [viewOf(value), value.type.resolved];
  if (view?.content) return heldBy(value, view.content);
  // A Rust lock guard or slice is already shown as its contents, so dereferencing it changes nothing.
  if (wrapped.type.isRust && kind !== 'pointer' && (view || value !== wrapped)) return value;
  if (view?.text !== undefined && !view.elements)
    fail(`The value is ${view.text}, so there is nothing to dereference.`);
  if (kind === 'struct') return undefined;
  return kind === 'function' ? value : value.dereference();
}

/** Gives an element the qualifiers of a container that owns it. A const span or smart pointer does not pass them on. */
export function heldBy(container: Value, element: Value): Value {
  const isOwner = OWNING.test(container.type.resolved.name);
  return isOwner ? element.as(withQualifiers(element.type, qualifiersOf(container.type))) : element;
}

export function sequenceOf(value: Value): Sequence | undefined {
  const view = viewOf(value);
  const type = value.type.resolved;
  if (view) return Sequence.of(view);
  return type.kind === 'array' && type.length !== undefined
    ? Sequence.of({ length: type.length, elements: (index) => value.index(index) })
    : undefined;
}

export function toIndex(operand: Value): number {
  return Number(toWideIndex(operand));
}

/** An index as a bigint, since the index of a pointer may need all 64 bits. */
export function toWideIndex(operand: Value): bigint {
  const value = operandOf(operand);
  const type = value.type.resolved;
  if (type.kind !== 'enum' && !(type.kind === 'base' && type.isInteger))
    fail(`A value of type ${value.type.shortName} cannot be an index.`);
  return value.toBigInt();
}

export function elementAt(container: Value, index: Value): Value {
  const sequence = sequenceOf(container) ?? fail(`A value of type ${container.type.shortName} has no elements.`);
  return valueOfElement(sequence.require(toIndex(index)));
}

/** `container[#index]`: the element that is shown at that position. */
export function elementByPosition(container: Value, index: Value): Value {
  return visualizedElement(container.referent(), index) ?? elementAt(operandOf(container), index);
}

/** The element at an index of the container's natvis entry. Undefined if no entry expands the container. */
export function visualizedElement(container: Value, index: Value): Value | undefined {
  const row = visualizationOf(container)?.expansion()?.elements.require(toIndex(index));
  return row && ('value' in row ? row.value : fail(`${row.name} has no value of its own.`));
}

/** `value[from..to]`, for any container whose elements are contiguous in memory. */
export function sliceOf(value: Value, from: bigint, stated: bigint | undefined): Value {
  const [view, isPointer] = [viewOf(value), value.type.resolved.kind === 'pointer'];
  const sequence = isPointer ? undefined : sequenceOf(value);
  const length = sequence?.length(0);
  const to =
    stated ?? length ?? fail(`The range needs an end, since the length of ${value.type.shortName} is not known.`);
  const isChecked = length !== undefined && (view !== undefined || value.type.isRust);
  if (from > to || (isChecked && (from < 0 || to > length)))
    fail(`The range ${from}..${to} is out of range${length === undefined ? '' : `: there are ${length} elements`}.`);
  const array = view ? (view.characters ?? contiguous(value, sequence, length)) : value;
  const first = array.index(from);
  const element = view?.characters && first.type.isRust ? CHAR : first.type;
  return first.part(arrayOf(element, Number(BigInt(to) - from)), 0);
}

function contiguous(container: Value, sequence: Sequence | undefined, length: number | undefined): Value {
  const [first, last] = [0, (length ?? 0) - 1].map((index) => (sequence?.isIndexed ? sequence.at(index) : undefined));
  if (first && last && !isEntry(first) && !isEntry(last) && first.address !== undefined) {
    const array = first.part(arrayOf(first.type, length), 0);
    const endsAtLast = array.index(lengthOfArray(array.type) - 1).address === last.address;
    // A deque is never contiguous, even if its first and last elements happen to lie the right distance apart.
    const isDeque = /deque/i.test(container.type.resolved.name.split('<')[0]);
    if (endsAtLast && !isDeque) return array;
  }
  return fail(`The elements of this ${container.type.shortName} do not lie side by side, so they cannot be sliced.`);
}
