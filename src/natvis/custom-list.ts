// `<CustomListItems>`: a small program of variables, loops and branches that yields the elements.
import { type Collection, LONGEST_WALK, sizeOf } from './collections';
import { type Item, itemOf } from './display-string';
import type { Scope } from './scope';
import { childrenNamed, complain, type Element, requireAttribute } from './xml';

/** How many rounds all its loops may take before the first item, and how many more each item allows. */
const FIRST_ROUNDS = 200_000;
const ROUNDS_PER_ITEM = 200;

export function customListItems(outer: Scope, element: Element): Collection {
  const scope = withVariables(outer, element);
  const length = sizeOf(scope, element);
  const run = new Run(scope);
  return { length, items: { [Symbol.iterator]: () => run.statements(element) } };
}

export function withVariables(outer: Scope, list: Element): Scope {
  return childrenNamed(list, 'Variable').reduce(
    (scope, variable) =>
      scope.declaring(
        requireAttribute(variable, 'Name'),
        scope.shown(variable, requireAttribute(variable, 'InitialValue')),
      ),
    outer,
  );
}

/** One run of a list's program. `statements` yields the items, and returns whether it ended with a `<Break>`. */
class Run {
  private rounds = 0;
  private items = 0;

  constructor(private readonly scope: Scope) {}

  *statements({ children }: Element): Generator<Item, boolean> {
    const { scope } = this;
    let isBranchTaken = false;
    for (const statement of children) {
      const { name } = statement;
      if (name === 'If') isBranchTaken = false;
      if (name === 'Loop') {
        yield* this.loop(statement);
      } else if (name === 'If' || name === 'Elseif' || name === 'Else') {
        if (isBranchTaken || !scope.holds(statement)) continue;
        isBranchTaken = true;
        if (yield* this.statements(statement)) return true;
      } else if (name === 'Break' && scope.holds(statement)) {
        return true;
      } else if (name === 'Exec' && scope.holds(statement)) {
        scope.value(statement);
      } else if (name === 'Item' && scope.holds(statement)) {
        if (++this.items > LONGEST_WALK) complain(statement, `Natvis lists no more than ${LONGEST_WALK} items.`);
        yield itemOf(scope, statement);
      }
    }
    return false;
  }

  private *loop(loop: Element): Generator<Item> {
    while (this.scope.holds(loop) && !(yield* this.statements(loop))) {
      if (++this.rounds > FIRST_ROUNDS + this.items * ROUNDS_PER_ITEM)
        complain(loop, `The loop was given up after ${this.rounds - 1} rounds and ${this.items} items.`);
    }
  }
}
