// Lets a long loop share the event loop with other requests.
import { setImmediate as nextTurn } from 'node:timers/promises';

const LONGEST_TURN_MS = 20;

/** Hands each item to `take`, stopping now and then so that other requests, and a cancellation, can get through. */
export async function paced<T>(items: Iterable<T>, cancelled: AbortSignal, take: (item: T) => unknown): Promise<void> {
  let started = performance.now();
  for (const item of items) {
    take(item);
    if (performance.now() - started < LONGEST_TURN_MS) continue;
    await nextTurn();
    cancelled.throwIfAborted();
    started = performance.now();
  }
}
