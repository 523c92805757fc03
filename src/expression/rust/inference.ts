// Type inference for Rust's literals with no suffix. Their type is open until the context decides it.
import { fail } from '../../support/errors';
import { RUST_TYPES } from '../../symtab/types/builtin-types';
import type { BaseType, Type } from '../../symtab/types/type';
import { isFloat } from '../../values/convert';
import type { Origin } from '../../values/origin';
import { makeValue, type Value } from '../../values/value';
import { ON_INTEGERS } from '../arithmetic';
import { ANY_FLOAT, ANY_INTEGER } from '../syntax/literals';
import { checkedInteger, isNumeral } from './operators';
import type { Node, NodeOf } from '../syntax/syntax-tree';

/** `ANY_INTEGER` or `ANY_FLOAT` if nothing in the node fixes its type, as in `-1`, `&2.5` or `1 << count`. */
export function openType(node: Node): BaseType | undefined {
  if (node.kind === 'literal') return [ANY_INTEGER, ANY_FLOAT].find((type) => type === node.type);
  if (node.kind === 'unary') return node.operator === '*' ? undefined : openType(node.operand);
  if (node.kind === 'conditional') return openType(node.otherwise) && openType(node.then);
  if (node.kind !== 'binary') return undefined;
  if (isShift(node.operator)) return openType(node.left);
  const right = ON_INTEGERS[node.operator] && openType(node.right);
  const left = right && openType(node.left);
  return left && right === ANY_FLOAT ? right : left;
}

export function isLiteralOnly(node: Node): boolean {
  if (node.kind === 'unary') return isLiteralOnly(node.operand);
  return node.kind === 'binary' ? isLiteralOnly(node.left) && isLiteralOnly(node.right) : node.kind === 'literal';
}

/**
 * A literal as the `expected` type. An integer may also become a float. If no number is expected, an integer is an
 * `i32` and a float an `f64`.
 */
export function literalIn(origin: Origin, node: NodeOf<'literal'>, expected: Type | undefined): Value {
  const own = makeValue(origin, node.type, node.content);
  const type = expected?.resolved;
  if (!type || !openType(node)) return own;
  if (isFloat(type)) return makeValue(origin, type, node.content);
  if (node.type === ANY_FLOAT) return makeValue(origin, RUST_TYPES.f64, node.content);
  return checkedInteger(own, type.kind === 'base' && isNumeral(type) ? type : RUST_TYPES.i32, own.toBigInt());
}

/**
 * Whether a node has an open type and contains one of these operators, whose results depend on the width of that type.
 */
export function isOpenWith(node: Node, ...operators: string[]): boolean {
  const has = (inner: Node): boolean => {
    if (inner.kind === 'unary') return operators.includes(inner.operator) || has(inner.operand);
    return inner.kind === 'binary' && (operators.includes(inner.operator) || has(inner.left) || has(inner.right));
  };
  return openType(node) !== undefined && has(node);
}

/** Refuses `!0` as an argument of a call whose parameter types are not known, since its value depends on its type. */
export function checkArgument(node: Node): Node {
  if (isOpenWith(node, '!'))
    fail('The type of the literal after ! is not known in an argument; give it a suffix, as in !0u32.');
  return node;
}

export function isShift(operator: string): boolean {
  return operator === '<<' || operator === '>>';
}
