// The elements of natvis arrays, linked lists and trees. An element is read only when it is asked for.
import { first } from '../support/collections';
import { fail } from '../support/errors';
import { INT, LONG } from '../symtab/types/builtin-types';
import { activeVariant, findMember } from '../values/members';
import type { Value } from '../values/value';
import { corrupt } from '../values/display/view';
import { unwrap, viewOf } from '../values/display/views';
import { type Item, itemOf } from './display-string';
import { attributingErrorsTo, type Scope } from './scope';
import { childNamed, childrenNamed, complain, type Element, isSet, requireChild } from './xml';

export type Collection =
  | { readonly length: number; readonly items: (index: number) => Item }
  /** A collection with no random access. Its items can be iterated over only once. */
  | { readonly length: number | undefined; readonly items: Iterable<Item> };

const HIGHEST_RANK = 32;
/** How many nodes a walk may visit. Each is remembered, so that a cycle ends the walk. */
export const LONGEST_WALK = 2_000_000;

/** The first child of that name whose `Condition` holds. */
function choose(scope: Scope, parent: Element, name: string): Element | undefined {
  return first(childrenNamed(parent, name), (child) => scope.holds(child));
}

export function sizeOf(scope: Scope, parent: Element): number | undefined {
  const element = choose(scope, parent, 'Size');
  const size = element && scope.integer(element);
  if (size !== undefined && (size < 0n || size > Number.MAX_SAFE_INTEGER)) corrupt(`its size is ${size}`);
  return size === undefined ? undefined : Number(size);
}

export function withIndex(scope: Scope, index: number): Scope {
  return scope.declaring('$i', scope.setting.object.from(index < 2 ** 31 ? INT : LONG, index));
}

export function arrayItems(scope: Scope, element: Element): Collection {
  const [rankElement, lowerBound] = ['Rank', 'LowerBound'].map((name) => childNamed(element, name));
  const rank = rankElement ? Number(scope.integer(rankElement)) : 1;
  if (rank < 1 || rank > HIGHEST_RANK) corrupt(`its rank is ${rank}`);
  const dimensions = Array.from({ length: rank }, (_, at) => withIndex(scope, at)).map((inner) => ({
    size: sizeOf(inner, element) ?? 0,
    start: lowerBound ? inner.integer(lowerBound) : 0n,
  }));
  const length = dimensions.reduce((product, { size }) => product * size, 1);
  if (length > Number.MAX_SAFE_INTEGER) corrupt(`its size is ${length}`);
  const pointer = length ? choose(scope, element, 'ValuePointer') : undefined;
  if (!pointer) return { length: 0, items: [] };

  const start = scope.shown(pointer);
  const array = attributingErrorsTo(pointer, () => arrayAt(start, length));
  // In column-major order the first index changes fastest in memory, and otherwise the last.
  const isColumnMajor = childNamed(element, 'Direction')?.text.trim() === 'Backward';
  const fastestFirst = isColumnMajor ? dimensions : dimensions.toReversed();
  const nameOf = (index: number): string => {
    let rest = index;
    const indices = fastestFirst.map(({ size, start }) => {
      const own = rest % size;
      rest = (rest - own) / size;
      return start + BigInt(own);
    });
    return `[${(isColumnMajor ? indices : indices.reverse()).join(',')}]`;
  };
  const isNumbered = rank === 1 && !lowerBound;
  return {
    length,
    items: (index) => ({
      value: array.index(index).shownWith(start.appearance),
      name: isNumbered ? undefined : () => nameOf(index),
    }),
  };
}

function arrayAt(start: Value, length: number): Value {
  const value = unwrap(start);
  const array = (viewOf(value)?.content?.pointer() ?? value).asArray(length);
  // This throws if the elements have no size.
  array.index(0);
  return array;
}

export function indexListItems(scope: Scope, element: Element): Collection {
  const items = (index: number): Item => {
    const inner = withIndex(scope, index);
    const node = choose(inner, element, 'ValueNode');
    return itemOf(inner, node ?? complain(element, `No <ValueNode> applies to the index ${index}.`));
  };
  return { length: sizeOf(scope, element) ?? 0, items };
}

export function linkedListItems(scope: Scope, element: Element): Collection {
  function* items(): Generator<Item> {
    const [walk, next] = [new Walk(scope), requireChild(element, 'NextPointer')];
    let node = walk.visit(scope, requireChild(element, 'HeadPointer'));
    if (node && isSet(childNamed(element, 'NoValueHeadPointer')?.text)) node = walk.visit(node, next);
    for (; node; node = walk.visit(node, next)) {
      const value = choose(node, element, 'ValueNode');
      if (value) yield itemOf(node, value);
    }
  }
  return { length: sizeOf(scope, element), items: items() };
}

/** Walks a tree in order. A node for which no `<ValueNode>` holds is a sentinel, and ends its branch. */
export function treeItems(scope: Scope, element: Element): Collection {
  function* items(): Generator<Item> {
    const walk = new Walk(scope);
    const ancestors: [node: Scope, value: Element][] = [];
    const descend = (from: Scope, link: string): void => {
      for (let node = walk.visit(from, requireChild(element, link)); node;) {
        const value = choose(node, element, 'ValueNode');
        if (!value) return;
        ancestors.push([node, value]);
        node = walk.visit(node, requireChild(element, 'LeftPointer'));
      }
    };
    descend(scope, 'HeadPointer');
    for (let next; (next = ancestors.pop()); descend(next[0], 'RightPointer')) yield itemOf(...next);
  }
  return { length: sizeOf(scope, element), items: items() };
}

class Walk {
  private readonly visited = new Set<bigint | undefined>();

  constructor(private readonly container: Scope) {}

  /** The scope of the node that a link leads to. Undefined if there is none, or if it has been visited. */
  visit(from: Scope, link: Element): Scope | undefined {
    const node = attributingErrorsTo(link, () => nodeAt(from.shown(link)));
    if (!node || this.visited.has(node.address)) return undefined;
    if (this.visited.size >= LONGEST_WALK) fail(`Natvis follows no more than ${LONGEST_WALK} nodes.`);
    this.visited.add(node.address);
    return this.container.ofNode(node);
  }
}

/** A link is a pointer, a smart pointer, or in Rust an `Option` of one. */
export function nodeAt(link: Value): Value | undefined {
  const value = unwrap(link);
  const type = value.type.resolved;
  if (type.kind === 'pointer') return value.toBigInt() ? value.dereference() : undefined;
  if (type.name.startsWith('core::option::Option<')) {
    const held = findMember(activeVariant(value), '0');
    return held && nodeAt(held);
  }
  const view = viewOf(value);
  return view ? view.content : fail(`A value of type ${value.type.shortName} is not a pointer to a node.`);
}
