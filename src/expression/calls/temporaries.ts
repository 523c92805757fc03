// Objects that a call needs in memory, and that the program knows nothing of. No destructor is ever run on them.
import { fail } from '../../support/errors';
import type { Type } from '../../symtab/types/type';
import { alignmentOf } from '../../symtab/types/type-relations';
import type { Origin } from '../../values/origin';
import { Value } from '../../values/value';

export const TEMPORARY = 'This is a temporary object, so changing it would have no effect.';

export function temporary(origin: Origin, type: Type): Value {
  const [size, alignment] = [type.size ?? fail(`The size of ${type.name} is not known.`), BigInt(alignmentOf(type))];
  const start = origin.program.host.target.allocate(size + Number(alignment));
  return new Value(origin, type, {
    kind: 'memory',
    address: ((start + alignment - 1n) / alignment) * alignment,
    why: TEMPORARY,
    rvalue: 'temporary',
  });
}

/** A copy of its bytes in memory. */
export function materialized(value: Value): Value {
  const copy = temporary(value.origin, value.type);
  copy.target.writeMemory(copy.address!, value.bytes());
  return copy;
}
