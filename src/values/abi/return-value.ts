// Reading what a function has just returned.
import { At } from '../../dwarf/constants';
import type { PhysicalFrame } from '../../frames/physical-frame';
import { addressOfResult, mayHaveLostResult, registersAwaited, registersPrepared } from '../../frames/result-registers';
import type { Thread } from '../../frames/thread';
import { attempt } from '../../support/errors';
import type { Block } from '../../symtab/block';
import { isOptimized } from '../../symtab/lines/prologue';
import type { DebugSymbol } from '../../symtab/symbol';
import type { Type } from '../../symtab/types/type';
import type { Origin } from '../origin';
import { abiTypeOf } from './calling-convention';
import type { Place } from '../place';
import { assemble, registersOf } from './result-pieces';
import { findRustResult } from './rust-result';
import { Value } from '../value';

const COPY = 'This is a copy of what the function returned, so it cannot be changed.';

/** What `callee` has just returned. Undefined for `void`, and wherever that cannot be known for certain. */
export function readReturnValue(thread: Thread, callee: DebugSymbol): Value | undefined {
  const { type, body } = callee;
  if (type?.kind !== 'function' || !body || type.target.resolved.kind === 'void') return undefined;
  const origin = { program: thread.host.program };
  const { physical } = thread;
  if (body.compunit.language !== 'rust') {
    const read = (): Value => resultIn(origin, type.target, (register) => physical.readRegister(register));
    return attempt(() => (followsAbi(physical, body, type.target) ? read() : undefined));
  }
  const found = attempt(() => findRustResult(physical, body, type.target));
  if (found === undefined) return undefined;
  const place: Place =
    typeof found === 'bigint' ? { kind: 'memory', address: found } : { kind: 'none', bytes: found, why: COPY };
  return attempt(() => new Value(origin, type.target, place).captured());
}

/** Whether the result of a C or C++ function is where the ABI says, which an optimiser may have changed. */
function followsAbi(caller: PhysicalFrame, body: Block, type: Type): boolean {
  const { calls } = caller.architecture;
  if (body.compunit.producer?.includes('clang') && isOptimized(body) && mayHaveLostResult(body)) {
    const layout = calls.resultLayout(abiTypeOf(type));
    if (layout === 'memory') return addressOfResult(caller, body) === caller.word(calls.resultAddress.returnedIn);
    const evidence = [...registersAwaited(caller), ...registersPrepared(caller.target, body)];
    return registersOf(layout, calls).every((register) => evidence.includes(register));
  }
  // A clone such as `f.isra.0` may have lost its result.
  const isClone = isOptimized(body) && /\.(isra|constprop|part)\./.test(body.owner.elfSymbolAt(body.entry)?.name ?? '');
  return !isClone && !body.die?.holderOf(At.calling_convention);
}

/** The value that a function of this return type has left in the registers. */
export function resultIn(origin: Origin, type: Type, registers: (register: number) => Buffer | undefined): Value {
  const read = (register: number): Buffer => registers(register) ?? Buffer.alloc(16);
  const { calls } = origin.program.host.target.architecture;
  const layout = calls.resultLayout(abiTypeOf(type));
  const place: Place =
    layout === 'memory'
      ? { kind: 'memory', address: read(calls.resultAddress.returnedIn).readBigUInt64LE() }
      : { kind: 'none', bytes: assemble(layout, type.size ?? 0, read), why: COPY };
  return new Value(origin, type, place).captured();
}
