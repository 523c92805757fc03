// Mutexes and lock guards. Most mutexes wrap one of glibc's locks, which has a fixed layout and records its owner.
import { BYTE, INT, UNSIGNED } from '../../../symtab/types/builtin-types';
import type { Value } from '../../value';
import { corrupt, type Formatter, type View } from '../../display/view';
import { find, member, unknownLayout } from '../shared/layout';

/** Offsets in a `pthread_mutex_t`, and in a `pthread_rwlock_t` since glibc 2.25. */
const MUTEX = { lock: 0, count: 4, owner: 8 };
const RWLOCK = { readers: 0, writer: 24 };
/** The low bits of a `pthread_rwlock_t`'s count of readers. */
const [WRITE_PHASE, WRITE_LOCKED, READER_SHIFT] = [1, 2, 3];
/**
 * The offset of the state in libc++'s timed and shared mutexes. It follows a plain mutex and one or two condition
 * variables.
 */
const LLVM_STATE = { timed: 88, shared: 136 };
/** Linux's `PID_MAX_LIMIT`. */
const LARGEST_THREAD_ID = 1 << 22;
const UNLOCKED: View = { text: 'unlocked' };

function isLlvm({ type }: Value): boolean {
  return /^std::__(ndk)?\d/.test(type.resolved.name);
}

/**
 * Gives up unless the C library is glibc. A static program may lack glibc's version symbol, so glibc's member names
 * count as proof too.
 */
function requireGlibc(value: Value): void {
  const isGlibc =
    find(value, '_M_mutex.__data.__owner', '__m_.__data.__owner', '_M_impl._M_rwlock.__data.__cur_writer') ??
    value.origin.program.objfiles.find(({ module }) => module.symbol('gnu_get_libc_version'));
  if (!isGlibc) unknownLayout(value.type);
}

function lockedBy(thread: number): string {
  if (thread < 0 || thread > LARGEST_THREAD_ID) corrupt(`its owner is ${thread}`);
  // Locking sets the owner a few instructions after the lock itself.
  return thread ? `locked by thread ${thread}` : 'locked';
}

function sharedBy(readers: number): View {
  return readers ? { text: `locked by ${readers} reader${readers === 1 ? '' : 's'}` } : UNLOCKED;
}

function mutex(value: Value): View {
  requireGlibc(value);
  const [lock, count, owner] = Object.values(MUTEX).map((offset) => value.part(INT, offset).toNumber());
  return lock ? { text: lockedBy(owner), note: count > 1 ? `${count} times` : undefined } : UNLOCKED;
}

function timedMutex(value: Value): View {
  if (!isLlvm(value)) return mutex(value);
  requireGlibc(value);
  // The state is a flag in a `timed_mutex`, and a count in a recursive one.
  const state = value.part(value.type.resolved.name.includes('recursive') ? UNSIGNED : BYTE, LLVM_STATE.timed);
  return state.toBigInt() ? { text: 'locked' } : UNLOCKED;
}

function sharedMutex(value: Value): View {
  requireGlibc(value);
  if (isLlvm(value)) {
    // The top bit is set as soon as a writer waits for the readers to leave.
    const state = value.part(UNSIGNED, LLVM_STATE.shared).toNumber();
    return state === 2 ** 31 ? { text: 'locked' } : sharedBy(state % 2 ** 31);
  }
  const lock = member(value, '_M_impl._M_rwlock', '_M_rwlock');
  const state = lock.part(UNSIGNED, RWLOCK.readers).toNumber();
  if (!(state & WRITE_PHASE)) return sharedBy(state >>> READER_SHIFT);
  return state & WRITE_LOCKED ? { text: lockedBy(lock.part(INT, RWLOCK.writer).toNumber()) } : UNLOCKED;
}

function movableLock(value: Value): View {
  const [pointer, owns] = [member(value, '_M_device', '_M_pm', '__m_'), member(value, '_M_owns', '__owns_')];
  const isHeld = owns.toBigInt() !== 0n;
  const methods = { owns_lock: () => isHeld, 'operator bool': () => isHeld, mutex: () => pointer };
  if (pointer.toBigInt() === 0n) return { text: 'no mutex', methods };
  return { content: pointer.dereference(), note: isHeld ? 'held by this lock' : 'not held by this lock', methods };
}

export const CPP_LOCKS: Formatter[] = [
  { type: /^std::(recursive_)?mutex$/, view: mutex },
  { type: /^std::(recursive_)?timed_mutex$/, view: timedMutex },
  { type: /^std::shared_(timed_)?mutex$/, view: sharedMutex },
  { type: /^std::(unique|shared)_lock$/, view: movableLock },
  { type: 'std::lock_guard', view: (value) => ({ content: member(value, '_M_device', '__m_').referent() }) },
];
