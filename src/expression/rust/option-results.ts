// In the program, `get`, `first`, `last` and `lock` return an `Option` or a `Result`. The debugger gives the value
// itself, so this file makes `.unwrap()`, `.is_some()` and the like work on such a call.
import { fail } from '../../support/errors';
import type { Type } from '../../symtab/types/type';
import type { Value } from '../../values/value';
import { isEntry } from '../../values/display/view';
import { layersOf, operandOf, sequenceOf } from '../access';
import { truth } from '../c/operators';
import type { Node, NodeOf } from '../syntax/syntax-tree';
import { type RustCalls, typed } from './calls';
import type { Argument } from './functions';

/** A call of one of those methods. */
export type Lookup = NodeOf<'call'> & { readonly callee: NodeOf<'member'> };

/**
 * The outcome of a lookup: `held` is what it found, if anything. `ordinary` is the result of a method of the program's
 * that merely has the same name.
 */
export type Found = { readonly held: Value | undefined } | { readonly ordinary: Value };

const ARITIES: Record<string, number | undefined> = { get: 1, first: 0, last: 0, lock: 0, read: 0, write: 0 };

/** Recognises a lookup, looking through `.copied()` and `.cloned()`, which make no difference here. */
export function asLookup(node: Node): Lookup | undefined {
  if (node.kind !== 'call' || node.callee.kind !== 'member') return undefined;
  const { name, object } = node.callee;
  if (name === 'copied' || name === 'cloned') return asLookup(object);
  return ARITIES[name] === node.inputs.length ? (node as Lookup) : undefined;
}

export function lookUp(calls: RustCalls, object: Value, name: string, inputs: readonly Argument[]): Found {
  const ask = (method: string, ...given: Argument[]): bigint | undefined =>
    calls.known(object, method, given)?.toBigInt();
  const isPresent = (): boolean => {
    if (name !== 'get') return !/^(first|last)$/.test(name) || ask('is_empty') !== 1n;
    const container = [...layersOf(object)].map(({ value }) => value).find(sequenceOf);
    const first = container && sequenceOf(container)?.at(0);
    if (!first) return container === undefined;
    const isKeyed = isEntry(first) || /^[\w:]+Set</.test(container.type.name);
    return isKeyed ? ask('contains_key', inputs[0]) === 1n : operandOf(typed(inputs[0])).toBigInt() < ask('len')!;
  };
  if (!isPresent()) return { held: undefined };
  const held = calls.known(object, name, inputs);
  return held ? { held } : { ordinary: calls.method(object, name, inputs) };
}

/** Implements a method of `Option` or `Result` on the outcome of a lookup. Undefined for any other name. */
export function methodOfLookup(
  name: string,
): ((near: Value, held: Value | undefined, inputs: readonly Argument[]) => Value) | undefined {
  if (name === 'is_some' || name === 'is_none')
    return (near, held) => truth(near, (held !== undefined) === (name === 'is_some'));
  if (name === 'unwrap' || name === 'expect')
    return (_, held) => held ?? fail('The value is None, so it cannot be unwrapped.');
  return name === 'unwrap_or'
    ? (near, held, [other]) =>
        held ?? typed(other ?? fail('unwrap_or takes a value.'), elementType(operandOf(near).type))
    : undefined;
}

/** The type of the elements of an array, a slice or a collection, or of the values of a map. */
export function elementType(container: Type): Type | undefined {
  const type = container.resolved;
  if (type.kind === 'array') return type.target;
  if (type.kind !== 'struct') return undefined;
  const slice = type.fields.find(({ name }) => name === 'data_ptr')?.type.resolved;
  const element = type.templateArguments.at(/^[\w:]+Map</.test(type.name) ? 1 : 0);
  if (slice?.kind === 'pointer') return slice.target;
  return typeof element === 'object' ? element : undefined;
}
