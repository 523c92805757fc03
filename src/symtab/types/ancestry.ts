// Every search for a member walks a struct's bases and anonymous members. Checking once that these form a tree of a
// sane size keeps all such walks short: forty classes that each have the next as a base twice would make 2^40 steps.
import type { StructType } from './type';

const DEEPEST_ANCESTRY = 1000;
const MOST_ANCESTORS = 100_000;

const counts = new WeakMap<StructType, number>();

/** Throws if the struct is its own base, or has more of them than any program could. */
export function checkAncestry(type: StructType): void {
  countAncestors(type, 0);
}

function countAncestors(type: StructType, depth: number): number {
  const known = counts.get(type);
  if (known !== undefined) return known;
  const { definition } = type;
  if (depth > DEEPEST_ANCESTRY) definition.die.fail('a struct is a base or a member of itself');
  let count = 0;
  for (const { role, name, type: held } of definition.fields()) {
    const inner = role === 'base' || name === undefined ? held.resolved : undefined;
    if (inner?.kind === 'struct') count += 1 + countAncestors(inner, depth + 1);
  }
  if (count > MOST_ANCESTORS) definition.die.fail(`a class has more than ${MOST_ANCESTORS} bases`);
  counts.set(type, count);
  return count;
}
