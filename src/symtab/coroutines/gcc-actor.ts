// GCC moves a coroutine's statements into an artificial function, its actor, which has no place in the source and whose
// only parameter is the state. This file leads from an actor, or from the function that destroys the state, to the
// declaration that the programmer wrote.
import { At, Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { withoutArguments } from '../names/names';

/** An entry that is declared where the coroutine is. Undefined unless `die` is an actor. */
export function headOfActor(die: Die): Die | undefined {
  if (!stateOfActor(die)) return undefined;
  const promise = die
    .lineage()
    .flatMap((entry) => entry.children([Tag.variable]))
    .find(({ name }) => name === '_Coro_promise');
  return promise ?? rampOfActor(die);
}

/** The function that has the coroutine's own parameters. Undefined unless `die` is an actor. */
export function rampOfActor(die: Die): Die | undefined {
  const state = stateOfActor(die);
  if (!state) return undefined;
  const name = withoutArguments(die.name ?? '');
  const makesState = (variable: Die): boolean => variable.name === '_Coro_frameptr' && state.is(pointeeOf(variable));
  const isRamp = (candidate: Die): boolean =>
    withoutArguments(candidate.name ?? '') === name && candidate.children([Tag.variable]).some(makesState);
  return die.unit.functions().find(isRamp);
}

function stateOfActor(die: Die): Die | undefined {
  const isFunction = die.tag === Tag.subprogram || die.tag === Tag.inlined_subroutine;
  if (!isFunction || !die.holderOf(At.artificial)) return undefined;
  const parameter = die.children([Tag.formal_parameter]).at(0);
  return parameter?.name === 'frame_ptr' ? pointeeOf(parameter) : undefined;
}

function pointeeOf(variable: Die): Die | undefined {
  return variable.holderOf(At.type)?.reference(At.type)?.reference(At.type);
}
