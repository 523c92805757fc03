// tokio's locks and their guards. A lock is a semaphore: a writer takes all its permits, and a reader one.
import type { Value } from '../../value';
import { type BuiltInFormatter, corrupt, type View, type ViewOf } from '../../display/view';
import { find, member } from '../shared/layout';
import { innermost, pointeeOf } from '../rust/layout';
import { giving } from '../rust/wrappers';

/** The lowest bit says that the semaphore is closed. */
function freePermits(lock: Value): bigint {
  return innermost(member(lock, 's.permits')).toBigInt() >> 1n;
}

/**
 * A lock is shown only as locked or not. A waiting writer collects the free permits, so their number does not tell who
 * holds it.
 */
function lock(value: Value): View {
  const [free, all] = [freePermits(value), find(value, 'mr')?.toBigInt() ?? 1n];
  if (free > all) corrupt(`it has ${free} of ${all} permits`);
  return { ...giving(member(value, 'c.value'), 'lock', 'read', 'write'), note: free < all ? 'locked' : undefined };
}

/** A guard points to the data, or else has the lock behind a reference or an `Arc`. */
function guard(value: Value, viewOf: ViewOf): View {
  const data = find(value, 'data');
  if (data) return { content: pointeeOf(data, viewOf) };
  return { content: member(pointeeOf(member(value, 'lock'), viewOf), 'c.value') };
}

export const RUST_TOKIO: BuiltInFormatter[] = [
  { type: /^tokio::sync::(mutex::Mutex|rwlock::RwLock)$/, view: lock },
  { type: /^tokio::sync::(mutex|rwlock::\w+)::\w*(Mutex|RwLock\w+)Guard$/, view: guard },
];
