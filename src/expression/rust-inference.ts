// Giving Rust's literals their type before they are computed with, where the result depends on its width and sign.
import { fail } from '../support/errors';
import type { BaseType, Type } from '../symtab/type';
import { ON_INTEGERS } from './arithmetic';
import { ANY_INTEGER } from './literals';
import { wrapped } from './operators';
import { isNumeral } from './rust-operators';
import type { Node } from './syntax-tree';

/** Whether it is made of literals with no suffix, and has a `!` or a `<<`, which give other bits in other types. */
export function needsType(node: Node): boolean {
  return openOperators(node)?.some((operator) => operator === '!' || operator === '<<') ?? false;
}

/** `node` with its literals in the type that it meets, if it needs one and that is an integer type. */
export function inferred(node: Node, met: Type): Node {
  const type = met.resolved;
  return type.kind === 'base' && isNumeral(type) && needsType(node) ? retyped(node, type) : node;
}

/** Arguments are evaluated before the function is chosen, so they meet no type in time. */
export function checkArgument(node: Node): Node {
  if (openOperators(node)?.includes('!'))
    fail('The type of the literal after ! is not known in an argument; give it a suffix, as in !0u32.');
  return node;
}

export function isShift(operator: string): boolean {
  return operator === '<<' || operator === '>>';
}

/** The operators that work in the node's own type. Undefined if something in it has fixed that type. */
function openOperators(node: Node): string[] | undefined {
  if (node.kind === 'literal') return node.type === ANY_INTEGER ? [] : undefined;
  if (node.kind === 'unary') return openOperators(node.operand)?.concat(node.operator);
  if (node.kind !== 'binary') return undefined;
  if (isShift(node.operator)) return openOperators(node.left)?.concat(node.operator);
  const right = ON_INTEGERS[node.operator] && openOperators(node.right);
  return right && openOperators(node.left)?.concat(node.operator, right);
}

function retyped(node: Node, type: BaseType): Node {
  if (node.kind === 'unary') return { ...node, operand: retyped(node.operand, type) };
  if (node.kind === 'binary') {
    const right = isShift(node.operator) ? node.right : retyped(node.right, type);
    return { ...node, left: retyped(node.left, type), right };
  }
  if (node.kind !== 'literal' || typeof node.content !== 'bigint') return node;
  if (wrapped(node.content, type) !== node.content) fail(`${node.content} overflows the type ${type.name}.`);
  return { ...node, type };
}
