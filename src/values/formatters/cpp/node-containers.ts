// The containers of libstdc++ and libc++ that keep each element in a node. The links in a node are fixed by their ABIs.
import type { Address } from '../../../support/address';
import { attempt } from '../../../support/errors';
import type { Type } from '../../../symtab/types/type';
import { alignmentOf, alignUp } from '../../../symtab/types/type-relations';
import type { Value } from '../../value';
import { corrupt, type Element, type Formatter, keyOfElement, type View } from '../../display/view';
import {
  asKey,
  chain,
  checkLength,
  checkReadable,
  find,
  mapped,
  member,
  targetOf,
  typeArgument,
  wordAt,
} from '../shared/layout';

/** The offsets of a tree node's links. */
export interface TreeLinks {
  readonly parent: number;
  readonly left: number;
  readonly right: number;
  /** The bits of the parent pointer that hold flags, and must be masked off. */
  readonly flags?: bigint;
}

const GNU_TREE: TreeLinks = { parent: 8, left: 16, right: 24 };
const LLVM_TREE: TreeLinks = { left: 0, right: 8, parent: 16 };
export const GNU_TREE_HEADER = 32;
/** A red-black tree of 2^40 nodes is no deeper. */
const DEEPEST_TREE = 80;

/** The element of a node that starts with `header` bytes of links. */
export function elementAfter(near: Value, node: Address, header: number, type: Type): Value {
  return near.at(type, node + BigInt(alignUp(header, alignmentOf(type))));
}

/** libc++ lets an element start in the padding of its node's links, so only the node's own type can say where. */
export function llvmElement(near: Value, node: Address, nodeType: Type): Value {
  return member(near.at(nodeType, node), '__value_.__cc_', '__value_.__cc', '__value_');
}

/** A function from nodes to elements that works out the offset once. */
function locator(near: Value, sample: (node: Address) => Value): (node: Address) => Value {
  const { type, address = 0n } = sample(0n);
  return (node) => near.at(type, node + address);
}

function list(value: Value): View {
  const gnu = find(value, '_M_impl._M_node');
  const head = (gnu ?? member(value, '__end_')).pointer().toBigInt();
  const [next, previous] = gnu ? [0, 8] : [8, 0];
  const size = find(value, '_M_impl._M_node._M_size', '__size_', '__size_alloc_');
  const follow = (node: Address): Address => {
    const following = wordAt(value, node, next);
    return wordAt(value, following, previous) === node ? following : corrupt('its links do not match');
  };
  const first = follow(head);
  const length = size && checkLength(size.toBigInt(), 16);
  if (length === 0 && first !== head) corrupt('its length is 0, but it has nodes');
  const elementOf = locator(value, (node) => elementAfter(value, node, 16, typeArgument(value.type, 0)));
  return { length, elements: mapped(chain(first, head, follow), elementOf) };
}

function singlyLinked(near: Value, first: Value): Iterable<Address> {
  if (first.toBigInt() !== 0n) checkReadable(near, first.toBigInt(), 8);
  return chain(first.toBigInt(), 0n, (node) => wordAt(near, node));
}

function forwardList(value: Value): View {
  const nodes = singlyLinked(value, member(member(value, '_M_impl._M_head', '__before_begin_'), '_M_next', '__next_'));
  return {
    elements: mapped(
      nodes,
      locator(value, (node) => elementAfter(value, node, 8, typeArgument(value.type, 0))),
    ),
  };
}

/** Walks a tree in order. Each node must point back to its parent, which rules out cycles. */
export function* inOrder(near: Value, root: Address, header: Address, links: TreeLinks): Generator<Address> {
  const pending: Address[] = [];
  for (let [node, parent] = [root, header]; ;) {
    for (; node !== 0n; [node, parent] = [wordAt(near, node, links.left), node]) {
      const isLinked = (wordAt(near, node, links.parent) & ~(links.flags ?? 0n)) === parent && node !== header;
      if (!isLinked || pending.length >= DEEPEST_TREE) corrupt('its links do not match');
      pending.push(node);
    }
    const next = pending.pop();
    if (next === undefined) return;
    yield next;
    [node, parent] = [wordAt(near, next, links.right), next];
  }
}

/** Gives a function from a node to its key, or in a map to its key and its value. */
function entryLocator(value: Value, sample: (node: Address) => Value): (node: Address) => Element {
  const isMap = /^[\w:]+map</.test(value.type.resolved.name);
  const keyOf = locator(value, (node) => (isMap ? member(sample(node), 'first') : sample(node)));
  const valueOf = isMap ? locator(value, (node) => member(sample(node), 'second')) : undefined;
  return (node) => (valueOf ? [asKey(keyOf(node)), valueOf(node)] : asKey(keyOf(node)));
}

function associative(value: Value, size: Value, elements: Iterable<Element>): View {
  return {
    length: checkLength(size.toBigInt(), 16),
    elements,
    keysRepeat: /^[\w:]+multi/.test(value.type.resolved.name),
  };
}

function tree(value: Value): View {
  const gnu = find(value, '_M_t');
  const header = gnu ? member(gnu, '_M_impl._M_header') : member(value, '__tree_.__end_node_', '__tree_.__pair1_');
  const size = member(value, '_M_t._M_impl._M_node_count', '__tree_.__size_', '__tree_.__pair3_');
  const root = member(header, '_M_parent', '__left_').toBigInt();
  if ((root === 0n) !== (size.toBigInt() === 0n))
    corrupt(`its length is ${size.toBigInt()}, but it has ${root ? '' : 'no '}nodes`);
  const links = gnu ? GNU_TREE : LLVM_TREE;
  const elementOf = entryLocator(value, (node) =>
    gnu
      ? elementAfter(value, node, GNU_TREE_HEADER, typeArgument(gnu.type, 1))
      : llvmElement(value, node, llvmTreeNode(value)),
  );
  const search: View['search'] = (order) => {
    for (let [node, depth] = [root, 0]; node !== 0n && depth < DEEPEST_TREE; depth++) {
      const side = order(keyOfElement(elementOf(node)));
      if (side === 0) return elementOf(node);
      node = wordAt(value, node, side > 0 ? links.left : links.right);
    }
    return undefined;
  };
  const view = associative(value, size, mapped(inOrder(value, root, header.pointer().toBigInt(), links), elementOf));
  return /^std::(__\w+::)?less</.test(comparatorOf(value)?.name ?? '') && !view.keysRepeat ? { ...view, search } : view;
}

function comparatorOf({ type }: Value): Type | undefined {
  return attempt(() => typeArgument(type, -2).resolved);
}

function llvmTreeNode(value: Value): Type {
  const allocator =
    find(value, '__tree_.__node_alloc_')?.type ?? typeArgument(value.member('__tree_').member('__pair1_').type, 1);
  return typeArgument(allocator, 0);
}

function hashTable(value: Value): View {
  const gnu = find(value, '_M_h');
  const head = member(value, '_M_h._M_before_begin', '__table_.__first_node_', '__table_.__p1_');
  const size = member(value, '_M_h._M_element_count', '__table_.__size_', '__table_.__p2_');
  const first = member(head, '_M_nxt', '__next_');
  if (size.toBigInt() === 0n && first.toBigInt() !== 0n) corrupt('its length is 0, but it has nodes');
  const elementOf = entryLocator(value, (node) =>
    gnu
      ? elementAfter(value, node, 8, typeArgument(gnu.type, 1))
      : llvmElement(value, node, targetOf(typeArgument(head.type, 0))),
  );
  return associative(value, size, mapped(singlyLinked(value, first), elementOf));
}

export const CPP_NODES: Formatter[] = [
  { type: 'std::list', view: list },
  { type: 'std::forward_list', view: forwardList },
  { type: /^std::(multi)?(map|set)$/, view: tree },
  { type: /^std::unordered_(multi)?(map|set)$/, view: hashTable },
];
