// rustc describes a function item, which holds nothing, as a function pointer. Only its alignment of 1 gives it away.
import { At, Tag } from '../../dwarf/constants';
import type { Die, Unit } from '../../dwarf/info';
import { cached } from '../../support/collections';

const understated = new WeakMap<Unit, boolean>();

/** Whether `holder`, a variable or a member whose type is a Rust pointer, is really a function item. */
export function isFunctionItem(holder: Die): boolean {
  const alignment = holder.number(At.alignment);
  if (!pointsToFunction(holder) || (alignment ?? 1) !== 1) return false;
  const isUnderstated = holder.tag === Tag.variable && cached(understated, holder.unit, () => understates(holder.unit));
  return alignment === (isUnderstated ? undefined : 1);
}

function pointsToFunction(holder: Die): boolean {
  return holder.reference(At.type)?.reference(At.type)?.tag === Tag.subroutine_type;
}

/**
 * Older compilers, 1.81 among them, state an eighth of a local variable's alignment, and none where that is less than 1.
 * The first local that has no alignment, or whose type is aligned to 8 bytes, shows which kind made the unit.
 */
function understates(unit: Unit): boolean {
  for (const local of unit.root.descendants(Tag.variable)) {
    const type = local.parent?.tag === Tag.lexical_block && local.has(At.type) ? local.reference(At.type) : undefined;
    if (!type) continue;
    const isWordAligned = type.tag === Tag.pointer_type ? !pointsToFunction(local) : type.number(At.alignment) === 8;
    if (isWordAligned || !local.has(At.alignment)) return local.number(At.alignment) !== 8;
  }
  return false;
}
