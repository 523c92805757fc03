// Lets synchronous reads wait without blocking the thread.
//
// Reading symbols is synchronous, and any read may turn out to need a large file unpacked or indexed. By default the
// read does that work itself. Within `whenReady` it starts the work in the background and throws NotReady instead, and
// `whenReady` tries again once the work is done. Code in between must therefore cache only what it has finished. Code
// that cannot be repeated runs within `blocking`.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { trace } from './trace';

/** Not a DebuggerError, so that `attempt` lets it through. */
export class NotReady extends Error {
  override name = 'NotReady';

  constructor(readonly ready: Promise<unknown>) {
    super('The debug information is still being read.');
  }
}

interface WaitOptions {
  /** Ends the wait with the signal's reason. The background work goes on, since the next request may need it too. */
  readonly cancelled?: AbortSignal;
  /** Gives a number that every side effect changes. Once it has, the work cannot be repeated, so its reads block. */
  readonly generation?: () => number | undefined;
}

/** One call of the work that was given to `whenReady` or `ifReady`. */
interface Try {
  /** Undefined if nobody will try again, so that it must not give way. */
  readonly startedAt?: number;
  readonly mayRepeat: () => boolean;
  /** When it came to the first thing that no earlier try had cached. */
  resumedAt?: number;
}

const LONGEST_TURN_MS = 50;

let current: Try | undefined;

/**
 * Runs `work`, and again whenever it was cut short by NotReady. The result is a promise only if it had to wait, or if
 * `work` gives one. Of an async function, only the part before its first `await` is free from blocking.
 * @internal
 */
export function whenReady<T>(work: () => T | Promise<T>, options: WaitOptions = {}): T | Promise<T> {
  const { cancelled, generation } = options;
  const again = async (error: unknown): Promise<T> => {
    if (!(error instanceof NotReady)) throw error;
    await unlessCancelled(error.ready, cancelled);
    return whenReady(work, options);
  };
  const before = generation?.();
  try {
    const result = within({ startedAt: performance.now(), mayRepeat: () => generation?.() === before }, work);
    return result instanceof Promise ? result.catch(again) : result;
  } catch (error) {
    if (error instanceof NotReady) return again(error);
    throw error;
  }
}

/**
 * Runs `work` once, for a result that can be done without. If it would have to wait, the result is undefined, and what
 * it needs is read in the background.
 * @internal
 */
export function ifReady<T>(work: () => T): { readonly value: T } | undefined {
  try {
    return { value: within({ mayRepeat: () => true }, work) };
  } catch (error) {
    if (!(error instanceof NotReady)) throw error;
    error.ready.catch((reason: unknown) => trace(`nothing waited for: ${String(reason)}`));
    return undefined;
  }
}

/** Runs `work` so that its reads block, even within `whenReady`. @internal */
export function blocking<T>(work: () => T): T {
  return within(undefined, work);
}

/**
 * Within `whenReady`, starts some background work and waits for it. It returns if `start` finds nothing to wait for, or
 * if the caller has to block.
 */
export function waitFor(start: () => Promise<unknown> | undefined): void {
  const ready = current?.mayRepeat() ? blocking(start) : undefined;
  if (ready) throw new NotReady(ready);
}

/**
 * Lets other requests in, if this try has been busy for long. Call it before a piece of work whose result is cached. A
 * try gets at least as long as it took to come back here, so the repeats at most double the time.
 */
export function giveWay(): void {
  if (current?.startedAt === undefined) return;
  const now = performance.now();
  const resumedAt = (current.resumedAt ??= now);
  if (now - resumedAt > Math.max(LONGEST_TURN_MS, resumedAt - current.startedAt)) waitFor(() => nextTurn());
}

function within<T>(inner: Try | undefined, work: () => T): T {
  const outer = current;
  current = inner;
  try {
    return work();
  } finally {
    current = outer;
  }
}

function unlessCancelled(ready: Promise<unknown>, cancelled: AbortSignal | undefined): Promise<unknown> {
  if (!cancelled) return ready;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(cancelled.reason as Error);
    if (cancelled.aborted) abort();
    cancelled.addEventListener('abort', abort);
    ready.then(resolve, reject).finally(() => cancelled.removeEventListener('abort', abort));
  });
}
