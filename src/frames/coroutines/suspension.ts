// Where a suspended C++ coroutine waits. Its state has only a number, so this looks for the code that stores that number.
import type { Instruction } from '../../arch/instruction-set';
import type { FileAddress } from '../../support/address';
import { cached } from '../../support/collections';
import { type Block, instancesAround } from '../../symtab/block';
import { ownRowsOf, statementRow } from '../../symtab/coroutines/coroutine-lines';
import { isOptimized } from '../../symtab/lines/prologue';
import { positionOf, rowAt, type SourcePosition } from '../../symtab/sal';
import { instructionsIn } from '../../target/instructions';
import type { CoroutineState } from './coroutine-state';

/** An await, or a `co_yield`. */
export interface Suspension {
  /** The address of some of its code, which lies within the blocks that enclose it in the source. */
  readonly address: FileAddress;
  readonly position: SourcePosition;
}

/** The index of the suspension before the first statement. */
const INITIAL_INDEX = { gcc: 2, clang: 0, rustc: 0 };

const suspensions = new WeakMap<Block, Map<number, Suspension[]>>();

export function hasStarted({ coroutine, index = Infinity }: CoroutineState): boolean {
  return index > INITIAL_INDEX[coroutine.compiler];
}

/** Undefined before the first statement, and where optimisation has made it uncertain. */
export function suspensionOf(state: CoroutineState): Suspension | undefined {
  const found = (hasStarted(state) && suspensionsByIndex(state).get(state.index ?? -1)) || [];
  return found.every(({ position }) => position.line === found[0].position.line) ? found.at(0) : undefined;
}

/** All the suspensions of the state's function, by their index. An optimiser may leave several copies of one. */
export function suspensionsByIndex(state: CoroutineState): ReadonlyMap<number, readonly Suspension[]> {
  return cached(suspensions, state.coroutine.instance, () => suspensionsIn(state));
}

/** The instructions of a function, but not of its padding. */
export function* instructionsOf({ ranges, owner }: Block): Generator<Instruction> {
  for (const range of ranges) yield* instructionsIn(owner.program.host.target, range);
}

function suspensionsIn({ coroutine: { instance }, indexField }: CoroutineState): Map<number, Suspension[]> {
  const found = new Map<number, Suspension[]>();
  const { instructions } = instance.owner.module.architecture;
  for (const instruction of instructionsOf(instance)) {
    const store = instructions.constantStoredBy(instruction);
    if (!store || store.offset * 8 !== indexField?.bitOffset) continue;
    const suspension = suspensionAt(instance, instance.owner.module.toFileAddress(instruction.address));
    if (suspension) cached(found, store.value, () => []).push(suspension);
  }
  return found;
}

function suspensionAt(body: Block, store: FileAddress): Suspension | undefined {
  const { compunit } = body;
  if (instancesAround(compunit.innermostBlock(store))[0] !== body) return undefined;
  const row = isOptimized(body) ? compunit.lines().at(store).at(-1) : rowAt(compunit, store);
  const own = row?.line ? statementRow(body, row) : undefined;
  if (own) return { address: store, position: positionOf(compunit, own) };
  // GCC may put the store on the closing brace, but the call of `await_suspend` that follows it has the right line.
  const next = isOptimized(body) ? undefined : ownRowsOf(body).find(({ address }) => address > store);
  const statement = next && statementRow(body, next);
  return statement && { address: statement.address, position: positionOf(compunit, statement) };
}
