// How an entry, or a `<Synthetic>` within it, shows one object.
import { once } from '../support/collections';
import { attempt, type DebuggerError } from '../support/errors';
import { VOID } from '../symtab/types/builtin-types';
import { VoidType } from '../symtab/types/type';
import { type Children, childrenOf } from '../values/display/children';
import { Sequence } from '../values/display/sequence';
import type { Value } from '../values/value';
import { type Row, withUniqueNames } from '../values/variables/variable';
import type { Expansion, Visualization } from '../values/display/visualization';
import { arrayItems, type Collection, indexListItems, linkedListItems, treeItems } from './collections';
import { customListItems } from './custom-list';
import { type Item, piecesOf, shownOrUnreadable } from './display-string';
import type { Scope } from './scope';
import { childrenNamed, type Element, ElementProblem, isSet, requireAttribute } from './xml';

/** What one child of `<Expand>` adds. */
interface Part {
  readonly named?: () => Row[];
  readonly length: number | undefined;
  readonly elements: ((index: number) => Item | Row) | Iterable<Item>;
}

const COLLECTIONS = new Map<string, (scope: Scope, element: Element) => Collection>([
  ['ArrayItems', arrayItems],
  ['IndexListItems', indexListItems],
  ['LinkedListItems', linkedListItems],
  ['TreeItems', treeItems],
  ['CustomListItems', customListItems],
]);

const NO_TYPE = new VoidType('');
const DEEPEST_FLATTENING = 50;
const MOST_FLATTENED = 1000;

/** The values that `<ExpandedItem>`s are unfolding, outermost first, and how many the outermost has led to. */
const flattening: Value[] = [];
let flattened = 0;

export function isInView({ attributes }: Element, view: string | undefined): boolean {
  const lists = (names: string | undefined): boolean | undefined =>
    names?.split(';').some((name) => name.trim() === view);
  return (lists(attributes.IncludeView) ?? true) && !lists(attributes.ExcludeView);
}

export class Presentation implements Visualization {
  constructor(
    private readonly scope: Scope,
    private readonly element: Element,
    private readonly view: string | undefined,
    private readonly report: (problem: ElementProblem) => void,
  ) {}

  line(): (string | Value)[] | undefined {
    const pieces = this.firstThatApplies('DisplayString', (element) => piecesOf(this.scope, element));
    const text = pieces ? undefined : this.text();
    return pieces ?? (text && [text]);
  }

  text(): Value | undefined {
    return this.firstThatApplies('StringView', (element) => this.scope.shown(element));
  }

  expansion(): Expansion | undefined {
    return this.firstThatApplies('Expand', ({ children, attributes }) => {
      const parts = children.flatMap((child) => this.ifApplies(child, () => this.partOf(child)) ?? []);
      return {
        named: once(() => withUniqueNames(parts.flatMap((part) => part.named?.() ?? []))),
        elements: this.joined(parts.filter(({ length }) => length !== 0)),
        hidesRawView: isSet(attributes.HideRawView),
      };
    });
  }

  /**
   * Uses the first child of that name that applies. It also gives undefined if the entry fails for this object, which
   * is then shown as it would be without natvis.
   */
  private firstThatApplies<T>(name: string, use: (element: Element) => T): T | undefined {
    const find = (): T | undefined => {
      for (const child of childrenNamed(this.element, name)) {
        const result = this.ifApplies(child, () => use(child));
        if (result !== undefined) return result;
      }
      return undefined;
    };
    return attempt(
      () => this.reporting(find),
      (error) => (error instanceof ElementProblem ? undefined : rethrow(error)),
    );
  }

  private ifApplies<T>(element: Element, use: () => T): T | undefined {
    const { scope } = this;
    if (scope.setting.binding.skipped.has(element) || !isInView(element, this.view)) return undefined;
    return attempt(
      () => (scope.holds(element) ? use() : undefined),
      (error) => (error instanceof ElementProblem && isSet(element.attributes.Optional) ? undefined : rethrow(error)),
    );
  }

  private reporting<T>(work: () => T): T {
    return attempt(work, (error) => {
      if (error instanceof ElementProblem) this.report(error);
      throw error;
    });
  }

  private partOf(element: Element): Part | undefined {
    const collection = COLLECTIONS.get(element.name)?.(this.scope, element);
    if (collection) return { length: collection.length, elements: collection.items };
    if (element.name === 'ExpandedItem') return flatten(this.scope.shown(element));
    if (element.name !== 'Item' && element.name !== 'Synthetic') return undefined;
    const value = (): Value =>
      element.name === 'Item' ? shownOrUnreadable(this.scope, element) : this.synthetic(element);
    const name = requireAttribute(element, 'Name');
    const rows = (): Row[] => {
      const failed = (error: DebuggerError): Row[] => {
        if (isSet(element.attributes.Optional)) return [];
        if (error instanceof ElementProblem) this.report(error);
        return [{ name, value: this.scope.setting.object.with(VOID, { kind: 'unavailable', error }) }];
      };
      return attempt(() => [{ name, value: value() }], failed);
    };
    return { named: rows, length: 0, elements: [] };
  }

  private synthetic(element: Element): Value {
    const inner = new Presentation(this.scope, element, this.view, this.report);
    const visualization = {
      line: () => inner.line() ?? [],
      text: () => inner.text(),
      expansion: () => inner.expansion(),
    };
    const why = 'This row is made up by natvis, so it cannot be changed.';
    return this.scope.setting.object
      .with(NO_TYPE, { kind: 'none', bytes: Buffer.alloc(0), why })
      .shownWith({ visualization });
  }

  /** The elements of all the collections, one after another and with consecutive indices. */
  private joined(parts: readonly Part[]): Sequence<Row> {
    const sequences = parts.map(({ elements, length }) => new Sequence<Item | Row>(elements, length));
    const at = (index: number): Row | undefined => {
      let rest = index;
      for (const sequence of sequences) {
        const item = this.reporting(() => sequence.at(rest));
        if (item) return rowOf(item, index);
        rest -= sequence.length(rest)!;
      }
      return undefined;
    };
    function* rows(): Generator<Row> {
      for (let index = 0, row; (row = at(index)); index++) yield row;
    }
    if (parts.some(({ length }) => length === undefined)) return new Sequence(rows(), undefined);
    return new Sequence(
      (index) => at(index)!,
      parts.reduce((sum, { length }) => sum + length!, 0),
    );
  }
}

function rowOf(item: Item | Row, index: number): Row {
  const { name } = item;
  if (typeof name === 'string') return item as Row;
  return {
    value: (item as Item).value,
    get name() {
      return name?.() ?? `[${index}]`;
    },
  };
}

/**
 * For `<ExpandedItem>`: lists the children of a value as the object's own. If that would never end, the value becomes a
 * row `[more]` that the user can expand.
 */
function flatten(value: Value): Part {
  const isSame = ({ address, type, appearance }: Value): boolean =>
    address === value.address &&
    type.name === value.type.name &&
    appearance.style?.view === value.appearance.style?.view;
  flattened = flattening.length ? flattened + 1 : 0;
  if (flattening.length >= DEEPEST_FLATTENING || flattened > MOST_FLATTENED || flattening.some(isSame))
    return { named: () => [{ name: '[more]', value }], length: 0, elements: [] };
  flattening.push(value);
  let children: Children | undefined;
  try {
    children = childrenOf({ name: 'value', value });
  } finally {
    flattening.pop();
  }
  const element = (index: number): Item | Row => {
    const row = children!.element(index);
    return 'value' in row && row.name === `[${index}]` ? { value: row.value } : row;
  };
  const named = (): Row[] =>
    (children?.named() ?? []).flatMap((row): Row[] => {
      if ('rows' in row) return [row];
      return row.role === 'raw' ? [] : [{ ...row, role: undefined }];
    });
  return { named, length: children?.length ?? 0, elements: element };
}

function rethrow(error: DebuggerError): never {
  throw error;
}
