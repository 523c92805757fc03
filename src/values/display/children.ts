// What unfolding a value shows, and the expression that reaches each part.
import { hex } from '../../support/address';
import { once } from '../../support/collections';
import { attempt, fail } from '../../support/errors';
import { VOID } from '../../symtab/types/builtin-types';
import { type StructType, unaliased } from '../../symtab/types/type';
import { isSameType } from '../../symtab/types/type-relations';
import { isScalar } from '../convert';
import { activeVariant, findMember } from '../members';
import { objectRows } from './member-rows';
import { dereferenced, type Parent, quoted, suffixed } from './part-expressions';
import { MOST_COUNTED, Sequence } from './sequence';
import { characterWidth, printable } from './strings';
import { inherited, type Style } from './style';
import type { Value } from '../value';
import type { Row, Variable } from '../variables/variable';
import { type Element, isEntry, type View } from './view';
import { unwrap, viewOf } from './views';
import { type Expansion, visualizationOf } from './visualization';

/** The parts of a value: its named rows, and its numbered elements. */
export interface Children {
  named(): Row[];
  /** How many elements there are. They are fetched by the page. */
  readonly length: number;
  element(index: number): Row;
}

const NO_ELEMENTS = { length: 0, element: (): never => fail('This value has no elements.') };
const DEEPEST_NESTING = 20;
const LONGEST_KEY = 60;

/**
 * The parts of a variable, or undefined if it has none. Keep the result while paging: it remembers how far a container
 * has been walked, for as long as the program stays unchanged.
 */
export function childrenOf(variable: Variable): Children | undefined {
  let [generation, parts] = [variable.value.target.generation, partsOf(variable, 0)];
  const current = (): Children => {
    const { target } = variable.value;
    if (generation !== target.generation)
      [generation, parts] = [target.generation, partsOf({ ...variable, value: variable.value.live() }, 0)];
    return parts ?? { ...NO_ELEMENTS, named: () => [] };
  };
  const style = inherited(variable.value.appearance.style);
  return (
    parts && {
      named: () =>
        current()
          .named()
          .map((row) => styled(row, style)),
      get length() {
        return current().length;
      },
      element: (index) => styled(current().element(index), style),
    }
  );
}

/** As `childrenOf`, for use before the program next changes, and without the container's style. */
export function presentChildrenOf(variable: Variable): Children | undefined {
  return partsOf(variable, 0);
}

/** Applies the container's style to a row, unless the row has its own. */
function styled(row: Row, style: Style | undefined): Row {
  if (!style) return row;
  if ('rows' in row) return { ...row, rows: () => row.rows().map((inner) => styled(inner, style)) };
  return row.value.appearance.style ? row : { ...row, value: row.value.shownWith({ style }) };
}

function partsOf(variable: Parent, depth: number): Children | undefined {
  const value = variable.value.referent().shownWith(variable.value.appearance);
  if (value.place.kind === 'unavailable' || depth > DEEPEST_NESTING) return undefined;
  const own = { ...variable, value };
  const formatted = (): Children | undefined => {
    const visualization = visualizationOf(value);
    const expansion = visualization?.expansion();
    // A synthetic row is no object, so it has no raw view and no members of its own.
    if (value.appearance.visualization || expansion?.hidesRawView) return expansion && expandedParts(own, expansion);
    if (expansion) return withRawView(own, expandedParts(own, expansion), depth);
    const view = viewOf(value);
    return view ? withRawView(own, viewedParts(own, view, depth), depth) : attempt(() => plainParts(own, depth));
  };
  // If the formatter finds the value corrupt, its raw view is still offered.
  return attempt(formatted, () => withRawView(own, undefined, 0));
}

function withRawView(
  { value, expression }: Variable,
  parts: Children | undefined,
  depth: number,
): Children | undefined {
  if (depth > 0) return parts;
  const raw: Variable = {
    name: '[raw]',
    role: 'raw',
    value: value.raw,
    expression: expression && `$raw(${expression})`,
  };
  return { ...(parts ?? NO_ELEMENTS), named: () => [...(parts?.named() ?? []), raw] };
}

function viewedParts(variable: Parent, view: View, depth: number): Children | undefined {
  const { standsFor, content, members = {}, elements } = view;
  if (standsFor) return partsOf({ ...variable, role: undefined, value: standsFor }, depth + 1);
  if (content) {
    const row = { name: 'value', expression: dereferenced(variable), value: content };
    return partsOf(row, depth + 1) ?? { ...NO_ELEMENTS, named: () => [row] };
  }
  const named = Object.entries(members).map(([name, value]) => ({
    name: printable(name),
    expression: suffixed(variable, `.${quoted(name)}`),
    value,
  }));
  const sequence = elements && Sequence.of(view);
  if (!sequence) return { ...NO_ELEMENTS, named: () => named };

  return pagedParts(
    variable,
    () => named,
    sequence,
    (element, index) => elementRow(variable, view, element, index),
  );
}

/**
 * The rows that natvis gives. An expression reaches a row by its name, unless the object has another member of that
 * name.
 */
function expandedParts(variable: Parent, expansion: Expansion): Children {
  const reachable = (row: Row): Row => {
    if ('rows' in row) return row;
    const member = attempt(() => findMember(variable.value, row.name));
    const isHidden =
      member &&
      (member.address === undefined ||
        member.address !== row.value.address ||
        !isSameType(member.type, row.value.type));
    return { ...row, expression: isHidden ? undefined : suffixed(variable, `.${quoted(row.name)}`) };
  };
  return pagedParts(
    variable,
    once(() => expansion.named().map(reachable)),
    expansion.elements,
    (row, index) => ({ ...row, expression: suffixed(variable, `[#${index}]`) }),
  );
}

function pagedParts<Item>(
  variable: Variable,
  named: () => Row[],
  sequence: Sequence<Item>,
  rowOf: (item: Item, index: number) => Row,
): Children {
  const element = (index: number): Row =>
    attempt(
      () => rowOf(sequence.require(index), index),
      (error) => ({ name: `[${index}]`, value: variable.value.with(VOID, { kind: 'unavailable', error }) }),
    );
  // A container that does not know its length is shown a stretch at a time.
  const restFrom = (start: number): Row[] => {
    const end = (): number => attempt(() => sequence.length(start + MOST_COUNTED)) ?? start + MOST_COUNTED;
    const rows = (): Row[] => [
      ...Array.from({ length: end() - start }, (_, at) => element(start + at)),
      ...restFrom(start + MOST_COUNTED),
    ];
    return attempt(() => sequence.at(start)) ? [{ name: `[${start}…]`, summary: '', rows }] : [];
  };
  const length = sequence.length(MOST_COUNTED);
  sequence.at(0);
  return {
    length: length ?? MOST_COUNTED,
    element,
    named: () => [...named(), ...(length === undefined ? restFrom(MOST_COUNTED) : [])],
  };
}

/**
 * The row for one element. A map's entry is named by its key if that is short and simple, and otherwise unfolds to a
 * key and a value.
 */
function elementRow(container: Parent, { keysRepeat }: View, element: Element, index: number): Row {
  if (!isEntry(element)) return { name: `[${index}]`, expression: suffixed(container, `[${index}]`), value: element };
  const [key, value] = element;
  const [text, byPosition] = [attempt(() => keyText(key)), suffixed(container, `[#${index}]`)];
  if (text === undefined) {
    const rows = (): Row[] => [
      { name: 'key', value: key },
      { name: 'value', expression: byPosition, value },
    ];
    return { name: `[#${index}]`, summary: `${key.format({ width: 40 })}: ${value.format({ width: 40 })}`, rows };
  }
  const isLiteral = !keysRepeat && /^(-?\d+$|0x|")/.test(text) && !text.includes('\\');
  return {
    name: keysRepeat ? `[${text}] #${index}` : `[${text}]`,
    expression: isLiteral ? suffixed(container, `[${text}]`) : byPosition,
    value,
  };
}

function keyText(wrapped: Value): string | undefined {
  const key = unwrap(wrapped);
  const type = key.type.resolved;
  if (type.kind === 'pointer') return type.isTransparent ? undefined : hex(key.toBigInt());
  const text = isScalar(type) || viewOf(key)?.characters ? key.format() : undefined;
  return text !== undefined && text.length <= LONGEST_KEY ? text.replace(/^-?\d+ (?=')/, '') : undefined;
}

function plainParts(variable: Parent, depth: number): Children | undefined {
  const { value, role } = variable;
  const type = value.type.resolved;
  if (type.kind === 'pointer') return pointeeParts(variable, depth);
  if (type.kind === 'array') {
    const element = (index: number): Row => ({
      name: `[${index}]`,
      expression: suffixed(variable, `[${index}]`),
      value: value.index(index),
    });
    return type.length ? { named: () => [], length: type.length, element } : undefined;
  }
  if (type.kind !== 'struct') return undefined;
  const prefix = role === 'base' ? variable.expression && `${variable.expression}::` : suffixed(variable, '.');
  const isEmpty = (activeVariant(value).type.resolved as StructType).fields.length === 0;
  return isEmpty ? undefined : { ...NO_ELEMENTS, named: () => objectRows(value, prefix) };
}

function pointeeParts(pointer: Parent, depth: number): Children | undefined {
  const type = pointer.value.type.resolved;
  const target = pointer.value.dereference().shownWith({ style: pointer.value.appearance.style });
  if (target.address === 0n || target.place.kind === 'unavailable' || characterWidth(target.type)) return undefined;
  const pointee = unaliased(target.type);
  const row = { name: `*${pointer.name.split(' ')[0]}`, expression: dereferenced(pointer), value: target };
  if (type.kind === 'pointer' && type.isTransparent)
    return partsOf({ ...row, receiver: pointer.receiver ?? pointer.expression }, depth && depth + 1);
  if (pointee.kind === 'void' || pointee.kind === 'function') return undefined;
  if (pointee.kind !== 'struct') return { ...NO_ELEMENTS, named: () => [row] };
  if (
    type.isRust ||
    attempt(
      () => visualizationOf(target) ?? viewOf(target),
      () => true,
    )
  )
    return partsOf(row, depth + 1) ?? { ...NO_ELEMENTS, named: () => [row] };
  // Whether a struct is defined anywhere is left until it is unfolded: finding out may index the whole program.
  return { ...NO_ELEMENTS, named: () => objectRows(target, suffixed(pointer, '->')) };
}
