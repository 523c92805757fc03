// Where a step goes, and what it says, when the coroutine that it follows comes to an end.
import { awaiterOf } from '../../../frames/coroutines/awaiter';
import type { CoroutineState } from '../../../frames/coroutines/coroutine-state';
import { blockAt, type PhysicalFrame } from '../../../frames/physical-frame';
import type { Thread } from '../../../frames/thread';
import type { Address } from '../../../support/address';
import { attempt } from '../../../support/errors';
import { FutureIndex } from '../../../symtab/coroutines/future-parts';
import { placeOfInstance } from '../../../symtab/lines/line-search';
import { findMember } from '../../../values/members';
import type { CurrentLine } from '../line-arrival';
import { type Arrival, type Plan, runTo } from '../plan';
import type { StepFilter } from '../user-code';

export const FINISHED: Arrival = {
  description: 'The task has finished, and no code of yours on this thread was waiting for it.',
};

export const SUPERSEDED: Arrival = {
  description: 'The task was dropped while it waited. This is another one, which has its address now.',
};

/** The executors' functions that poll a spawned task. No frame older than one of these is an awaiter of the task. */
const TASK_HARNESS = /^(tokio::runtime::task|async_task::raw)::/;

/** The nearest awaiter of a C++ coroutine that a step may stop in. */
export function awaiterAllowedBy(filter: StepFilter, state: CoroutineState | undefined): CoroutineState | undefined {
  const seen = new Set<Address>();
  let awaiter = state && awaiterOf(state);
  for (; awaiter && !seen.has(awaiter.address); awaiter = awaiterOf(awaiter)) {
    if (filter.allows(awaiter.coroutine.instance)) return awaiter;
    seen.add(awaiter.address);
  }
  return undefined;
}

/** Whether some code of the user's is waiting for the call that has just returned to `physical`. */
export function isAwaitedFrom(physical: PhysicalFrame, filter: StepFilter): boolean {
  for (let frame: PhysicalFrame | undefined = physical; frame; frame = frame.caller) {
    if (filter.instanceIn(frame)) return true;
    if (!frame.objfile?.isAllLibraryCode && TASK_HARNESS.test(blockAt(frame)?.outermost.function?.name ?? '')) break;
  }
  return false;
}

/** Ends a step in the function that disposes of the state, and shows it at the await that will now never finish. */
export function* endAsDropped(thread: Thread, state: CoroutineState, line: CurrentLine | undefined): Plan {
  const body = blockAt(thread.physical)?.outermost;
  if (body) yield* runTo(thread, [placeOfInstance(body)]);
  const viewpoint = { pc: thread.physical.pc, instance: body, position: line?.position };
  return { viewpoint, description: `${fateOf(state)}, so it will run no further.` };
}

function fateOf({ isRust, index }: CoroutineState): string {
  if (!isRust) return 'The coroutine was destroyed while it waited';
  return index === FutureIndex.panicked ? 'The task has panicked' : 'The task was dropped while it waited';
}

/** The body of an async function returns a `Poll::Ready`. This replaces it with the result inside. */
export function withResult(arrival: Arrival): Arrival {
  const { returnValue } = arrival;
  const result = returnValue && attempt(() => findMember(returnValue, '0'));
  return { ...arrival, returnValue: result?.type.size ? result : undefined };
}
