// Text with expressions in braces, as in `<DisplayString>` and in the names of a list's items.
import { attempt } from '../support/errors';
import { VOID } from '../symtab/types/builtin-types';
import type { Value } from '../values/value';
import { isAboutValue, type Scope } from './scope';
import { complain, type Element } from './xml';

const PIECE = /\{\{|\}\}?|\{((?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[^{}"'])*)\}|\{|[^{}]+/gs;
const WIDTH_IN_NAME = 60;

/**
 * Splits a display string into literal text and the values of its expressions. A value that cannot be read is shown as
 * such, and the rest is unaffected.
 */
export function piecesOf(scope: Scope, element: Element, written = element.text): (string | Value)[] {
  // Line breaks only lay out the file.
  const text = written.replace(/^\s*\n\s*|\s*\n\s*$/g, '').replace(/\s*\n\s*/g, ' ');
  return [...text.matchAll(PIECE)].map(([piece, expression]: (string | undefined)[]) => {
    if (piece === '{') complain(element, 'A { is not closed. For a brace itself, write {{.');
    if (expression === undefined) return piece!.replace(/^([{}])\1$/, '$1');
    return shownOrUnreadable(scope, element, expression);
  });
}

export function shownOrUnreadable(scope: Scope, element: Element, source = element.text): Value {
  return attempt(
    () => scope.shown(element, source),
    (error) => {
      if (!isAboutValue(error)) throw error;
      return scope.setting.object.with(VOID, { kind: 'unavailable', error });
    },
  );
}

/** An element of a collection. Without a name of its own it goes by its position. */
export interface Item {
  readonly value: Value;
  readonly name?: () => string;
}

/** The item for an `<Item>` in a loop, or for a `<ValueNode>`. Its name is formatted only if the item is shown. */
export function itemOf(scope: Scope, element: Element): Item {
  const value = shownOrUnreadable(scope, element, element.text.trim() || '*this');
  const { Name: name } = element.attributes;
  const pieces = name === undefined ? undefined : piecesOf(scope, element, name);
  const spell = (piece: string | Value): string =>
    typeof piece === 'string' ? piece : piece.format({ width: WIDTH_IN_NAME });
  return { value, name: pieces && (() => pieces.map(spell).join('')) };
}
