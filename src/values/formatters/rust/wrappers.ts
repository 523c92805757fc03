// Rust's cells, locks and other types that hold one value.
import { RUST_TYPES } from '../../../symtab/types/builtin-types';
import { activeVariant, labelOf } from '../../members';
import type { Value } from '../../value';
import type { BuiltInFormatter, View, ViewOf } from '../../display/view';
import { find, member, typeArgument } from '../shared/layout';
import { innermost, pointeeOf, payloadOf } from './layout';

const DESTROYED: View = { text: '<already destroyed in this thread>' };
const NOT_INITIALIZED: View = { text: '<not yet initialized in this thread>' };

/**
 * The view of a wrapper around `held`, in which each of the named methods gives `held`. They take no borrow and no
 * lock.
 */
export function giving(held: Value, ...names: string[]): View {
  return { standsFor: held, methods: Object.fromEntries(names.map((name) => [name, () => held])) };
}

/** A wrapper with the same layout as its type argument. */
function transparent(value: Value): View {
  return giving(value.part(typeArgument(value.type, 0), 0), 'get');
}

function refCell(value: Value): View {
  const borrows = innermost(member(value, 'borrow')).toBigInt();
  return { ...giving(member(value, 'value.value'), 'borrow', 'borrow_mut'), note: describeBorrows(borrows) };
}

function describeBorrows(count: bigint): string | undefined {
  if (count === 0n) return undefined;
  if (count < 0n) return 'mutably borrowed';
  return count === 1n ? 'borrowed once' : `borrowed ${count} times`;
}

function lock(value: Value): View {
  const isSet = (...paths: string[]): boolean => innermost(member(value, ...paths)).toBigInt() !== 0n;
  const states = [
    isSet('inner.futex', 'inner.state', 'inner.0.futex', 'inner.0.state') && 'locked',
    isSet('poison') && 'poisoned',
  ];
  return {
    ...giving(member(value, 'data.value'), 'lock', 'read', 'write'),
    note: states.filter(Boolean).join(', ') || undefined,
  };
}

/** A guard points to the data, or else to the whole lock. */
function guard(value: Value, viewOf: ViewOf): View {
  const data = find(value, 'data.pointer');
  return { content: data ? pointeeOf(data, viewOf) : member(pointeeOf(member(value, 'lock'), viewOf), 'data.value') };
}

function atomic(value: Value): View {
  const held = innermost(value);
  return giving(/AtomicBool$|Atomic<bool>$/.test(value.type.name) ? held.part(RUST_TYPES.bool, 0) : held, 'load');
}

function duration(value: Value): View {
  const [secs, nanos] = [member(value, 'secs'), innermost(member(value, 'nanos'))];
  const places = nanos.toBigInt().toString().padStart(9, '0').replace(/0+$/, '');
  return { text: `${secs.toBigInt()}${places && '.'}${places} s`, members: { secs, nanos } };
}

/** What `thread_local!` keeps: the value, and whether this thread has made it yet. */
function threadLocal(value: Value): View {
  const state = activeVariant(innermost(member(value, 'state')));
  const type = state.type.resolved;
  const label = type.kind === 'struct' ? labelOf(type) : state.toString();
  const constant = find(value, 'val');
  if (label === 'Destroyed') return DESTROYED;
  if (!constant && label !== 'Alive') return NOT_INITIALIZED;
  return { standsFor: (constant ?? member(value, 'value', 'state.value.0')).part(typeArgument(value.type, 0), 0) };
}

/** Before Rust 1.80, a `thread_local!` is an `Option` that the first use fills. */
function oldThreadLocal(value: Value): View {
  const standsFor = payloadOf(member(value, 'inner.inner.value'));
  if (standsFor) return { standsFor };
  const isDestroyed = innermost(member(value, 'dtor_state')).toString() === 'RunningOrHasRun';
  return isDestroyed ? DESTROYED : NOT_INITIALIZED;
}

export const RUST_WRAPPERS: BuiltInFormatter[] = [
  { type: /^std::(\w+::)*(thread::local::fast|thread_local::fast_local)::Key$/, view: oldThreadLocal },
  { type: /^std::sys::thread_local::native::(lazy|eager)::Storage$/, view: threadLocal },
  { type: /^core::(cell::(Unsafe)?Cell|mem::manually_drop::ManuallyDrop|num::nonzero::NonZero)$/, view: transparent },
  { type: 'core::cell::RefCell', view: refCell },
  { type: 'core::cell::once::OnceCell', view: (value) => giving(member(value, 'inner.value'), 'get') },
  {
    type: /^core::cell::Ref(Mut)?$/,
    view: (value, viewOf) => ({ content: pointeeOf(member(value, 'value.pointer', 'value'), viewOf) }),
  },
  { type: /^std::sync::(\w+::)+(Mutex|RwLock)$/, view: lock },
  { type: /^std::sync::(\w+::)+(Mutex|RwLock(Read|Write))Guard$/, view: guard },
  { type: /^core::num::nonzero::NonZero[IU]\w+$/, view: (value) => giving(member(value, '0'), 'get') },
  { type: /^core::sync::atomic::Atomic(Bool|Ptr|[IU]\w+)?$/, view: atomic },
  { type: 'core::time::Duration', view: duration },
];
