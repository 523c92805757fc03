// Checks whether an entry fits a type. As in Visual Studio, all its expressions are tried once, before any object is
// shown.
import { attempt } from '../support/errors';
import { withIndex } from './collections';
import { withVariables } from './custom-list';
import { piecesOf } from './display-string';
import { type Scope, ignoringValueErrors } from './scope';
import { complain, type Element, ElementProblem, isSet, requireAttribute, requireChild } from './xml';

const STATEMENTS = 'Loop If Elseif Else Exec Break Item';

/** The children that an element must have, and the others that it may have. */
const GRAMMAR: Record<string, [required: string, others: string] | undefined> = {
  Type: ['', 'DisplayString StringView Expand'],
  Synthetic: ['', 'DisplayString StringView Expand'],
  Expand: ['', 'Item ExpandedItem Synthetic ArrayItems IndexListItems LinkedListItems TreeItems CustomListItems'],
  ArrayItems: ['Size ValuePointer', 'Rank LowerBound'],
  IndexListItems: ['Size ValueNode', ''],
  LinkedListItems: ['HeadPointer NextPointer ValueNode', 'Size'],
  TreeItems: ['HeadPointer LeftPointer RightPointer ValueNode', 'Size'],
  CustomListItems: ['', `Size ${STATEMENTS}`],
  Loop: ['', STATEMENTS],
  If: ['', STATEMENTS],
  Elseif: ['', STATEMENTS],
  Else: ['', STATEMENTS],
  Break: ['', ''],
};

/** These hold no expression, are checked where they are used, or mean something only to Visual Studio. */
const UNCHECKED = new Set(
  `AlternativeType Intrinsic Variable Direction NoValueHeadPointer Skip Version UIVisualizer CustomVisualizer SmartPointer
  MostDerivedType`.split(/\s+/),
);
const IN_NODE = /^(Next|Left|Right)Pointer$|^ValueNode$/;

/**
 * Throws an ElementProblem for the first element that does not fit, unless it is optional or has a condition. `scope`
 * must be one that only works out types.
 */
export function check(scope: Scope, element: Element, parent?: Element): void {
  const { binding } = scope.setting;
  let isGuarded = false;
  attempt(
    () => {
      const { Condition: condition } = element.attributes;
      if (condition !== undefined) ignoringValueErrors(() => scope.value(element, condition));
      isGuarded = condition !== undefined;
      if (Object.hasOwn(GRAMMAR, element.name)) ignoringValueErrors(() => checkChildren(scope, element));
      else checkLeaf(scope, element, parent);
    },
    (error) => {
      if (isSet(element.attributes.Optional)) binding.skipped.add(element);
      else if (isGuarded && error instanceof ElementProblem) binding.conditionalProblem ??= error;
      else throw error;
    },
  );
}

function checkLeaf(scope: Scope, element: Element, parent: Element | undefined): void {
  const { name, text, attributes } = element;
  if (name === 'DisplayString') return void piecesOf(scope, element);
  if (parent?.name === 'Expand' && name === 'Item') requireAttribute(element, 'Name');
  else if (attributes.Name !== undefined) piecesOf(scope, element, attributes.Name);
  if (name === 'Exec') ignoringValueErrors(() => scope.value(element));
  else if (name !== 'ValueNode' || text.trim()) ignoringValueErrors(() => scope.shown(element));
}

function checkChildren(outer: Scope, element: Element): void {
  const [required, others] = GRAMMAR[element.name]!.map((names) => names.split(' ').filter(Boolean));
  for (const name of required) requireChild(element, name);
  if (element.name === 'Synthetic') requireAttribute(element, 'Name');
  const scope = scopeWithin(outer, element);
  const node = required.includes('HeadPointer') ? nodeScope(scope, requireChild(element, 'HeadPointer')) : scope;
  for (const child of element.children.filter(({ name }) => !UNCHECKED.has(name))) {
    if (!required.includes(child.name) && !others.includes(child.name))
      complain(child, `<${element.name}> cannot hold <${child.name}>.`);
    const own = IN_NODE.test(child.name) ? node : scope;
    if (own) check(own, child, element);
  }
}

function scopeWithin(outer: Scope, element: Element): Scope {
  if (element.name === 'CustomListItems') return withVariables(outer, element);
  return element.name === 'ArrayItems' || element.name === 'IndexListItems' ? withIndex(outer, 0) : outer;
}

/**
 * The scope of a list's or a tree's node. Undefined if the head is a smart pointer, whose node type only a real value
 * can tell.
 */
function nodeScope(scope: Scope, head: Element): Scope | undefined {
  const type = ignoringValueErrors(() => scope.shown(head))?.type.resolved;
  return type?.kind === 'pointer' ? scope.ofNode(scope.standIn(type.target)) : undefined;
}
