import { At } from '../../dwarf/constants';
import type { MachineFrame } from '../../frames/physical-frame';
import { addressOfResult, mayHaveLostResult, registersAwaited, registersPrepared } from '../../frames/result-registers';
import type { Thread } from '../../frames/thread';
import { attempt } from '../../support/errors';
import type { Block } from '../../symtab/block';
import { isOptimized } from '../../symtab/lines/prologue';
import type { DebugSymbol } from '../../symtab/symbol';
import type { Type } from '../../symtab/types/type';
import { Register } from '../../arch/x86-64/registers';
import type { Origin } from '../origin';
import { classify } from './calling-convention';
import { halfOf, isComplex } from '../convert';
import type { Place } from '../place';
import { cResultLayout, registersOf } from './rust-abi';
import { findRustResult } from './rust-result';
import { Value } from '../value';

const COPY = 'This is a copy of what the function returned, so it cannot be changed.';

/** What `callee` has just returned. Undefined for `void`, and wherever that cannot be known for certain. */
export function readReturnValue(thread: Thread, callee: DebugSymbol): Value | undefined {
  const { type, body } = callee;
  if (type?.kind !== 'function' || !body || type.target.resolved.kind === 'void') return undefined;
  const origin = { program: thread.host.program };
  const { machine } = thread;
  if (body.compunit.language !== 'rust') {
    const read = (): Value => resultIn(origin, type.target, (register) => machine.readRegister(register));
    return attempt(() => (followsAbi(machine, body, type.target) ? read() : undefined));
  }
  const found = attempt(() => findRustResult(machine, body, type.target));
  if (found === undefined) return undefined;
  const place: Place =
    typeof found === 'bigint' ? { kind: 'memory', address: found } : { kind: 'none', bytes: found, why: COPY };
  return attempt(() => new Value(origin, type.target, place).captured());
}

function followsAbi(caller: MachineFrame, body: Block, type: Type): boolean {
  if (body.compunit.producer?.includes('clang') && isOptimized(body) && mayHaveLostResult(body)) {
    const layout = cResultLayout(type);
    if (layout === 'memory') return addressOfResult(caller, body) === caller.word(Register.rax);
    const evidence = [...registersAwaited(caller), ...registersPrepared(caller.target, body)];
    return registersOf(layout).every((register) => evidence.includes(register));
  }
  // A clone such as `f.isra.0` may have lost its result.
  const isClone = isOptimized(body) && /\.(isra|constprop|part)\./.test(body.owner.elfSymbolAt(body.entry)?.name ?? '');
  return !isClone && !body.die?.holderOf(At.calling_convention);
}

/** The value that a function of this return type has left in the registers. */
export function resultIn(origin: Origin, type: Type, registers: (register: number) => Buffer | undefined): Value {
  const read = (register: number): Buffer => registers(register) ?? Buffer.alloc(16);
  const resolved = type.resolved;
  const parts = classify(type);
  const copy = (...bytes: Buffer[]): Place => ({ kind: 'none', bytes: Buffer.concat(bytes), why: COPY });
  const place = (): Place => {
    if (isComplex(resolved) && classify(halfOf(resolved))[0] === 'x87')
      return copy(read(Register.st0), read(Register.st1));
    if (parts === 'memory') return { kind: 'memory', address: read(Register.rax).readBigUInt64LE() };
    if (parts[0] === 'x87') return copy(read(Register.st0));
    if (parts[1] === 'sse-up') return copy(read(Register.xmm0));
    const [integers, vectors] = [
      [Register.rax, Register.rdx],
      [Register.xmm0, Register.xmm1],
    ];
    return copy(
      ...parts.map((part) =>
        part === 'none' ? Buffer.alloc(8) : read((part === 'integer' ? integers : vectors).shift()!).subarray(0, 8),
      ),
    );
  };
  return new Value(origin, type, place()).captured();
}
