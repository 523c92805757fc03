// Finding a coroutine's variables from the address of its state alone, as one must while it is suspended.
import { At, Tag } from '../../dwarf/constants';
import { evaluateLocation, type Machine } from '../../dwarf/expression/evaluate';
import type { Die } from '../../dwarf/info';
import type { Address } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { attempt } from '../../support/errors';
import type { Coroutine } from '../../symtab/coroutines/coroutine';
import type { DebugSymbol } from '../../symtab/symbol';
import { readExactly } from '../../target/target';
import type { CoroutineState } from './coroutine-state';
import { hasStarted } from './suspension';
import { lost } from '../unwinding/unwind';

/**
 * Unoptimised code keeps the address of the state in a slot of the stack, and every location starts from there. So
 * those locations are evaluated on a made-up stack, at an address that no process has, which holds only that slot.
 */
const STACK = 1n << 62n;

export type Home =
  | { readonly kind: 'state'; readonly address: Address }
  /** `offset` is from the frame's base register. It is undefined if the variable is reached through a pointer there. */
  | { readonly kind: 'stack'; readonly offset?: number };

/** Undefined unless the variable is in one place throughout the function. */
export function homeOf(variable: Die, state: CoroutineState): Home | undefined {
  const slot = slotOfState(state.coroutine);
  let usesOtherSlot = false;
  const address = addressOnMadeUpStack(variable, (at, size) => {
    if (at === slot) return fromInteger(state.address, size);
    usesOtherSlot = isOnStack(at);
    return usesOtherSlot ? lost() : readExactly(state.program.host.target, at, size);
  });
  if (address === undefined) return usesOtherSlot ? { kind: 'stack' } : undefined;
  return isOnStack(address) ? { kind: 'stack', offset: Number(address - STACK) } : { kind: 'state', address };
}

/** Where a variable of a C++ coroutine is while it is suspended. Undefined if it is not kept. */
export function addressInState(symbol: DebugSymbol, state: CoroutineState): Address | undefined {
  const home = homeOf(symbol.die, state);
  if (home?.kind === 'state') return home.address;
  // When Clang optimises, the member that is named after a variable may hold an earlier value of it.
  const isCurrent = state.coroutine.compiler === 'gcc' || (symbol.isArgument && !hasStarted(state));
  return isCurrent ? addressOfMember(symbol, state) : undefined;
}

/** The type of a C++ state has members that are named after the variables. GCC adds the numbers of their blocks. */
export function addressOfMember({ identifier, type }: DebugSymbol, state: CoroutineState): Address | undefined {
  const members = state.type.fields.filter(({ name = '' }) =>
    [name, name.replace(/_\d+_\d+$/, '')].includes(identifier),
  );
  const { bitOffset } = members.length === 1 && members[0].type.size === type?.size ? members[0] : {};
  return bitOffset === undefined ? undefined : state.address + BigInt(Math.floor(bitOffset / 8));
}

/**
 * The stack slot that holds the address of the state. rustc stores that address twice, and locates variables from the
 * copy that has no name, so the slot is found from the location of a variable that is always in the state.
 */
function slotOfState({ compiler, instance, handle }: Coroutine): Address | undefined {
  const inState =
    compiler === 'rustc' ? instance.die!.descendants(Tag.variable).find(({ name }) => name === '__awaitee') : handle;
  let slot: Address | undefined;
  const noteFirstRead = (at: Address): never => {
    slot = at;
    return lost();
  };
  const address = inState && addressOnMadeUpStack(inState, noteFirstRead);
  return slot ?? address;
}

function addressOnMadeUpStack(variable: Die, memory: Machine['memory']): Address | undefined {
  const code = variable.block(At.location);
  const machine: Machine = {
    bias: 0n,
    memory,
    register: () => fromInteger(STACK, 8),
    frameBase: () => STACK,
    cfa: lost,
    threadLocalAddress: lost,
    entryValue: lost,
    variableValue: lost,
  };
  const location = code && attempt(() => evaluateLocation({ code, unit: variable.unit }, machine));
  return location?.kind === 'memory' ? location.address : undefined;
}

function isOnStack(address: Address): boolean {
  return address > STACK / 2n && address < STACK * 2n;
}
