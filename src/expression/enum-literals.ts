// Enumerators and Rust variants such as `Red`, `None` and `Some(1)`, whose type comes from the other operand.
import { fromInteger } from '../support/bytes';
import { fail } from '../support/errors';
import { splitName, withoutArguments } from '../symtab/names/names';
import type { StructType, Type } from '../symtab/types/type';
import { bytesFor } from '../values/assign';
import type { Origin } from '../values/origin';
import { readLocal } from '../values/variables/read-variable';
import { paddedTo } from '../values/place';
import { makeValue, type Value } from '../values/value';
import type { Node } from './syntax/syntax-tree';

/** Undefined unless `node` names an enumerator or a variant of `expected`. */
export function enumLiteral(
  origin: Origin,
  node: Node,
  expected: Type,
  evaluate: (node: Node, expected: Type) => Value,
): Value | undefined {
  const [callee, inputs] = node.kind === 'call' ? [node.callee, node.inputs] : [node, []];
  const type = expected.resolved;
  const part = type.kind === 'struct' && type.isRust ? type.definition.variantPart() : undefined;
  if (callee.kind !== 'name' || (type.kind !== 'enum' && !part) || readLocal(origin, callee.name)) return undefined;
  const [name, owner] = splitName(callee.name).map(withoutArguments).reverse();
  if (owner !== undefined && owner !== withoutArguments(splitName(type.name).at(-1) ?? '')) return undefined;
  if (type.kind === 'enum') {
    const enumerator = callee === node ? type.enumerators.find((candidate) => candidate.name === name) : undefined;
    return enumerator && makeValue(origin, expected, enumerator.value);
  }
  const variant = part?.variants.find(({ field }) => field.name === name);
  if (!variant) return undefined;
  const { fields } = variant.field.type.resolved as StructType;
  if (fields.length !== inputs.length)
    fail(`${name} holds ${fields.length} value${fields.length === 1 ? '' : 's'}, not ${inputs.length}.`);
  const bytes = paddedTo(type.size ?? 0);
  fields.forEach(({ type: held, bitOffset = 0 }, at) =>
    bytesFor(held, evaluate(inputs[at], held)).copy(bytes, bitOffset / 8),
  );
  if (part?.discriminant && variant.tag !== undefined)
    fromInteger(variant.tag, part.discriminant.type.size ?? 0).copy(bytes, (part.discriminant.bitOffset ?? 0) / 8);
  return makeValue(origin, expected, bytes);
}
