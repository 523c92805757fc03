// Running a function to its end, and on through the library frames that called it.
import type { Frame } from '../../frames/frame';
import type { PhysicalFrame } from '../../frames/physical-frame';
import type { Thread } from '../../frames/thread';
import { attempt } from '../../support/errors';
import type { DebugSymbol } from '../../symtab/symbol';
import type { Type } from '../../symtab/types/type';
import { readReturnValue } from '../../values/abi/return-value';
import { Value } from '../../values/value';
import { type Ending, leaveTo } from './leave';
import type { Plan } from './plan';

export interface Return {
  readonly ending: Ending;
  readonly returnValue?: Value;
}

/** Runs until `frame` has returned, and control is back in `destination`, which is its caller or an older frame. */
export function* returnTo(frame: Frame, destination: PhysicalFrame): Plan<Return> {
  const { thread, function: callee, state } = frame;
  const points = [...new Set([state.physical.caller ?? destination, destination])].map(({ pc, sp }) => ({ pc, sp }));
  let returnValue: Value | undefined;
  for (const [index, point] of points.entries()) {
    const ending = yield* leaveTo(thread, point);
    if (ending !== 'returned') return { ending };
    if (index === 0) returnValue = callee && readReturnValue(thread, callee);
    else returnValue = callee && returnValue && stillCertain(returnValue, thread, callee);
  }
  return { ending: 'returned', returnValue };
}

/**
 * Library code has run since the function returned `value`, and may have freed what it points to. So a value with
 * pointers is kept only if the library has returned the same bytes in turn.
 */
function stillCertain(value: Value, thread: Thread, callee: DebugSymbol): Value | undefined {
  const bytes = attempt(() => value.bytes());
  if (!bytes) return undefined;
  if (!hasPointers(value.type)) {
    const why = 'This is a copy of what the function returned, so it cannot be changed.';
    return new Value(value.origin, value.type, { kind: 'none', bytes, why });
  }
  const now = readReturnValue(thread, callee);
  const isInDeadFrame = now?.place.kind === 'memory' && now.place.address < thread.physical.sp;
  return !isInDeadFrame && attempt(() => now?.bytes().equals(bytes)) ? now : undefined;
}

function hasPointers({ resolved }: Type): boolean {
  if (resolved.kind === 'array') return hasPointers(resolved.target);
  if (resolved.kind !== 'struct') return resolved.kind === 'pointer';
  const variants = resolved.definition.variantPart()?.variants.map(({ field }) => field) ?? [];
  return [...resolved.fields, ...variants].some(({ role, type }) => role !== 'static' && hasPointers(type));
}
