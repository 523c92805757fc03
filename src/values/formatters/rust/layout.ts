// Reaching into the types of Rust's standard library.
import { findMember } from '../../members';
import type { Value } from '../../value';
import type { ViewOf } from '../../display/view';
import { unknownLayout } from '../shared/layout';

const DEEPEST_WRAPPING = 16;

/** The number or pointer inside wrappers such as `NonNull`, `Cell` and `Unique`, which differ in every version. */
export function innermost(wrapper: Value): Value {
  let value = wrapper;
  for (let depth = 0; depth < DEEPEST_WRAPPING; depth++) {
    const type = value.type.resolved;
    const fields = type.kind === 'struct' ? type.fields.filter((field) => field.type.size) : [];
    if (fields.length !== 1) return value;
    value = value.field(fields[0]);
  }
  return unknownLayout(wrapper.type);
}

/** What a reference, a wide pointer or an `Arc` leads to. */
export function pointeeOf(pointer: Value, viewOf: ViewOf): Value {
  if (pointer.type.resolved.kind === 'pointer') return pointer.dereference();
  const view = viewOf(pointer) ?? unknownLayout(pointer.type);
  // A wide pointer to a slice or a text is itself shown as what it points to.
  return view.content ?? pointer;
}

/** What an `Option` holds. */
export function payloadOf(option: Value): Value | undefined {
  return findMember(option, '0');
}
