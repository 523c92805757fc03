// Wraps the formatters that scripts add. If one throws or returns something invalid, the value is shown raw, and
// nothing else is affected.
import { attempt, DebuggerError, messageOf, type Warn } from '../../support/errors';
import { blocking } from '../../support/not-ready';
import type { Type } from '../../symtab/types/type';
import { requireWidth } from '../display/strings';
import type { Value } from '../value';
import { type Element, type Formatter, isEntry, type View } from '../display/view';

/** A script's formatter has failed. The value is shown raw instead. */
export class ScriptFailure extends DebuggerError {}

type Guard = <T>(work: () => T) => T;

export function guarded(formatter: Formatter, warn: Warn): Formatter {
  const { type: test } = formatter;
  let hasWarned = false;
  const guardFor =
    (type: Type): Guard =>
    (work) => {
      try {
        // A user's script may catch every error, or may not bear being run twice.
        return blocking(work);
      } catch (error) {
        const message = `The formatter for ${type.name} failed: ${messageOf(error).replace(/\.$/, '')}.`;
        if (!hasWarned) warn(`${message} Where it fails, the raw value is shown.`);
        hasWarned = true;
        throw new ScriptFailure(message);
      }
    };
  return {
    type: typeof test === 'function' ? (type) => attempt(() => guardFor(type)(() => test(type))) ?? false : test,
    view: (value) => {
      const guard = guardFor(value.type);
      return attempt(() => guard(() => checked(formatter.view(value), value, guard)));
    },
  };
}

/** Validates a script's view and copies it, so that no getter of the script's is left to throw later. */
function checked(view: View | undefined, sample: Value, guard: Guard): View | undefined {
  if (!view) return undefined;
  const { text, label, note, standsFor, content, characters, members, elements, length, keysRepeat, methods } = view;
  const value = (candidate: unknown): Value =>
    candidate instanceof sample.constructor ? (candidate as Value) : complain(`${String(candidate)} is not a Value`);
  const element = (item: Element): Element => (isEntry(item) ? [value(item[0]), value(item[1])] : value(item));
  const ifAny = (item: Element | undefined): Element | undefined => item && element(item);
  const isLength = length === undefined ? typeof elements !== 'function' : Number.isSafeInteger(length) && length >= 0;
  if (typeof view !== 'object') complain('view() must return an object');
  if (!isLength) complain('its length must be a whole number');
  if (typeof elements === 'function' && length) element(elements(0));
  if (characters) requireWidth(value(characters).index(0).type);
  const results = Object.entries(methods ?? {}).map(([name, method]) => {
    // A method's length is how many arguments it takes.
    const call = (...inputs: Value[]): ReturnType<typeof method> => guard(() => method(...inputs));
    return [name, Object.defineProperty(call, 'length', { value: method.length })] as const;
  });
  return {
    text: text === undefined ? undefined : String(text),
    label: label === undefined ? undefined : String(label),
    note: note === undefined ? undefined : String(note),
    standsFor: standsFor && value(standsFor),
    content: content && value(content),
    characters,
    members: members && Object.fromEntries(Object.entries(members).map(([name, member]) => [name, value(member)])),
    elements:
      typeof elements === 'function'
        ? (index) => guard(() => element(elements(index)))
        : elements && inOrder(elements[Symbol.iterator](), element, guard),
    length,
    keysRepeat,
    methods: Object.fromEntries(results),
    search: view.search && ((order) => guard(() => ifAny(view.search?.(order)))),
    assign: view.assign && ((source) => guard(() => view.assign?.(source))),
  };
}

function inOrder(iterator: Iterator<Element>, check: (element: Element) => Element, guard: Guard): Iterable<Element> {
  const next = (): Element | undefined => {
    const step = iterator.next();
    return step.done ? undefined : check(step.value);
  };
  // The first element is fetched now, so that a formatter that fails at once gives no view at all.
  const first = next();
  return (function* () {
    for (let element = first; element; element = guard(next)) yield element;
  })();
}

function complain(problem: string): never {
  throw new TypeError(problem);
}
