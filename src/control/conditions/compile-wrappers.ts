// Sees through the wrappers of Rust's standard library that the evaluator takes for the value that they hold.
import { toUnsigned } from '../../support/bytes';
import { apply, choose, constant, load, plus, UNDECIDED } from '../../target/conditions/tree';
import { viewOf } from '../../values/display/views';
import { findMember } from '../../values/members';
import type { Value } from '../../values/value';
import { member } from './compile-access';
import { cannotCompile, type Operand } from './operand';

const CELL = /^core::cell::(Unsafe)?Cell</;
const THREAD_LOCAL = /^std::sys::thread_local::native::(lazy|eager)::Storage</;

export function isCell({ type }: Operand): boolean {
  return CELL.test(type.resolved.name);
}

export function outOfCells(operand: Operand): Operand {
  return isCell(operand) ? outOfCells(member(operand, 'value')) : operand;
}

/**
 * What a `thread_local!` holds. `sample` is the variable in one thread that has made its value. In a thread whose copy
 * is in another state, the hit is undecided.
 */
export function outOfThreadLocal(operand: Operand, sample: Value): Operand {
  if (!THREAD_LOCAL.test(operand.type.resolved.name)) return operand;
  const [held, state] = [viewOf(sample)?.standsFor, findMember(sample, 'state')];
  if (operand.gives !== 'address' || !held || state?.type.size !== 1) cannotCompile();
  const addressOf = ({ address }: Value): Operand['code'] =>
    plus(operand.code, (address ?? cannotCompile()) - (sample.address ?? cannotCompile()));
  const isAlike = apply('equal', load(addressOf(state), 1), constant(toUnsigned(state.bytes())));
  return { gives: 'address', type: held.type, code: choose(isAlike, addressOf(held), UNDECIDED) };
}
