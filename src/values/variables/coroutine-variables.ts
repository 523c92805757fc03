// The variables of a coroutine whose debug information is wrong, or of no use while it is suspended.
import { SuspendedFrame } from '../../frames/coroutines/awaiting-frames';
import { CoroutineState } from '../../frames/coroutines/coroutine-state';
import type { Frame } from '../../frames/frame';
import { isLeftBehind, unchangedArgument } from '../../frames/coroutines/left-behind';
import type { PhysicalFrame } from '../../frames/physical-frame';
import { addressInState, addressOfMember, homeOf } from '../../frames/coroutines/state-layout';
import { suspensionOf } from '../../frames/coroutines/suspension';
import type { Address, FileAddress } from '../../support/address';
import { type Coroutine, coroutineOf } from '../../symtab/coroutines/coroutine';
import { isBookkeepingAt } from '../../symtab/coroutines/coroutine-lines';
import { workingCopyOf } from '../../symtab/coroutines/coroutine-symbols';
import { FutureIndex } from '../../symtab/coroutines/future-parts';
import { isOptimized } from '../../symtab/lines/prologue';
import type { DebugSymbol } from '../../symtab/symbol';
import { optimizedOut, type Place, unavailable } from '../place';

const NOT_KEPT = 'not kept across the await';

/**
 * The place of a variable in a frame. `stated` gives the place according to the debug information, which is corrected
 * for a coroutine.
 */
export function correctedPlace(
  frame: Frame | undefined,
  symbol: DebugSymbol,
  stated: (symbol: DebugSymbol) => Place,
): Place {
  const coroutine = frame && coroutineDeclaring(symbol);
  if (!coroutine) return stated(symbol);
  const { physical } = frame.state;
  if (physical instanceof SuspendedFrame) return placeWhileSuspended(symbol, physical.state);
  const state = CoroutineState.in(physical, coroutine.instance);
  if (coroutine.compiler === 'gcc') {
    const address = state && symbol.addrClass === 'optimized-out' ? addressOfMember(symbol, state) : undefined;
    return address === undefined ? stated(symbol) : { kind: 'memory', address };
  }
  if (isOptimizedByClang(coroutine)) {
    const place = stated(symbol);
    return place.kind !== 'memory' || isHomeOf(symbol, place.address, state, physical) ? place : optimizedOut();
  }

  const pc = pcOf(physical, symbol);
  const hasBegun = state?.index !== FutureIndex.unresumed || !isBookkeepingAt(coroutine.instance, pc);
  const copy = hasBegun ? workingCopyOf(symbol) : undefined;
  // Optimised code says where the copy is only within the copy's own block.
  if (copy) return state && homeOf(copy.die, state) ? correctedPlace(frame, copy, stated) : optimizedOut();
  return state && isLeftBehind(symbol, state, pc, state.index) ? placeOfLeftBehind(symbol, state) : stated(symbol);
}

export function placeWhileSuspended(symbol: DebugSymbol, state: CoroutineState): Place {
  // Where it is not known which await it is at, only the arguments are sure to have been initialised.
  const mayBeUndeclared = !symbol.isArgument && symbol.line !== undefined && !suspensionOf(state);
  const address = mayBeUndeclared ? undefined : addressInState(symbol, state);
  if (address !== undefined) return { kind: 'memory', address };
  return isOptimized(state.coroutine.instance) ? optimizedOut() : unavailable(NOT_KEPT);
}

/**
 * Whether the debug information may give the wrong place for a variable at this frame's address, in this call of the
 * coroutine or another.
 */
export function mayBeMisplaced({ state: { physical } }: Frame, symbol: DebugSymbol): boolean {
  const coroutine = coroutineDeclaring(symbol);
  if (!coroutine) return false;
  if (isOptimizedByClang(coroutine) || workingCopyOf(symbol)) return true;
  const state = CoroutineState.in(physical, coroutine.instance);
  return state !== undefined && isLeftBehind(symbol, state, pcOf(physical, symbol), undefined);
}

function coroutineDeclaring(symbol: DebugSymbol): Coroutine | undefined {
  const isLocal = symbol.needsFrame || symbol.addrClass === 'optimized-out';
  return isLocal ? coroutineOf(symbol.block.instance) : undefined;
}

function placeOfLeftBehind(symbol: DebugSymbol, state: CoroutineState): Place {
  const argument = state.isRust ? unchangedArgument(symbol, state) : undefined;
  const home = argument && homeOf(argument.die, state);
  if (home?.kind !== 'state') return unavailable(NOT_KEPT);
  const why = 'The function no longer uses this argument, so it cannot be changed.';
  return { kind: 'memory', address: home.address, why };
}

function isOptimizedByClang({ compiler, instance }: Coroutine): boolean {
  return compiler === 'clang' && isOptimized(instance);
}

/**
 * Whether `address` can really be the variable's. In an optimised coroutine, Clang may give the expression for a
 * variable's value as if it were that for its address.
 */
function isHomeOf(
  symbol: DebugSymbol,
  address: Address,
  state: CoroutineState | undefined,
  frame: PhysicalFrame,
): boolean {
  if (state && address >= state.address && address < state.address + BigInt(state.type.size ?? 0))
    return symbol.identifier.startsWith('__') || address === addressOfMember(symbol, state);
  return symbol.type?.resolved.kind !== 'pointer' && address >= frame.sp && address < (frame.cfa ?? 0n);
}

function pcOf({ lookupPc }: PhysicalFrame, { owner }: DebugSymbol): FileAddress {
  return owner.module.toFileAddress(lookupPc);
}
