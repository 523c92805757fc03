// Temporary objects that the debugger allocates in the program for a call. No destructor is ever run on them.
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

/** Copies a value's bytes into a new temporary object, so that it has an address. */
export function materialized(value: Value): Value {
  const copy = temporary(value.origin, value.type);
  copy.target.writeMemory(copy.address!, value.bytes());
  return copy;
}
