import { At } from '../dwarf/constants';
import type { Thread } from '../frames/thread';
import { attempt } from '../support/errors';
import { isOptimized } from '../symtab/prologue';
import type { DebugSymbol } from '../symtab/symbol';
import type { Type } from '../symtab/type';
import { Register } from '../target/registers';
import { classify } from './calling-convention';
import { halfOf, isComplex } from './convert';
import type { Place } from './place';
import { type Origin, Value } from './value';

/** What `callee` has just returned. Undefined for `void`, and where the compiler need not have followed the ABI. */
export function readReturnValue(thread: Thread, callee: DebugSymbol): Value | undefined {
  const { type, body } = callee;
  if (type?.kind !== 'function' || !body) return undefined;
  const returned = type.target.resolved;
  // A clone such as `f.isra.0` may have lost its result, and Rust lays out all but scalars as it likes.
  const isClone = isOptimized(body) && /\.(isra|constprop|part)\./.test(body.owner.elfSymbolAt(body.entry)?.name ?? '');
  const isRustsOwn = body.compunit.language === 'rust' && (returned.kind === 'struct' || returned.kind === 'array');
  return returned.kind === 'void' || isClone || isRustsOwn || callee.die.holderOf(At.calling_convention)
    ? undefined
    : attempt(() =>
        resultIn({ program: thread.host.program }, type.target, (register) => thread.machine.readRegister(register)),
      );
}

/** The value that a function of this return type has left in the registers. */
export function resultIn(origin: Origin, type: Type, registers: (register: number) => Buffer | undefined): Value {
  const read = (register: number): Buffer => registers(register) ?? Buffer.alloc(16);
  const resolved = type.resolved;
  const parts = classify(type);
  const copy = (...bytes: Buffer[]): Place => ({
    kind: 'none',
    bytes: Buffer.concat(bytes),
    why: 'This is a copy of what the function returned, so it cannot be changed.',
  });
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
