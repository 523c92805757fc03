import { At, Op } from '../dwarf/constants';
import type { Cursor } from '../elf/cursor';
import type { MachineFrame } from '../frames/machine-frame';
import {
  firstArgumentOfCall,
  registersAwaited,
  registersPrepared,
  wasCalledDirectly,
} from '../frames/result-registers';
import type { Thread } from '../frames/thread';
import { lost } from '../frames/unwind';
import type { Address } from '../support/address';
import { attempt } from '../support/errors';
import type { Block } from '../symtab/block';
import { isOptimized } from '../symtab/prologue';
import { isRustSymbol } from '../symtab/rust-path';
import type { DebugSymbol } from '../symtab/symbol';
import type { Type } from '../symtab/type';
import { Register } from '../target/registers';
import { classify } from './calling-convention';
import { halfOf, isComplex } from './convert';
import type { Place } from './place';
import {
  cResultLayout,
  type ResultLayout,
  type ResultPiece,
  rustMinorVersionOf,
  rustResultLayouts,
  SINCE,
} from './rust-abi';
import { type Origin, Value } from './value';

const LARGEST_STACK = 1n << 30n;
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
  const place = attempt(() => placeOfRustResult(machine, body, type.target));
  return place && attempt(() => new Value(origin, type.target, place).captured());
}

function followsAbi(caller: MachineFrame, body: Block, type: Type): boolean {
  if (body.compunit.producer?.includes('clang')) {
    const layout = cResultLayout(type);
    if (!isOptimized(body) || !mayHaveChanged(body)) return true;
    return layout === 'memory'
      ? addressOfResult(caller, body) === caller.word(Register.rax)
      : usesAll(layout, evidenceOf(caller, body));
  }
  // A clone such as `f.isra.0` may have lost its result.
  const isClone = isOptimized(body) && /\.(isra|constprop|part)\./.test(body.owner.elfSymbolAt(body.entry)?.name ?? '');
  return !isClone && !body.die?.holderOf(At.calling_convention);
}

function placeOfRustResult(caller: MachineFrame, body: Block, type: Type): Place | undefined {
  const version = rustMinorVersionOf(body.compunit.producer);
  const layouts = rustResultLayouts(type, version);
  const awaited = registersAwaited(caller);
  const shown = evidenceOf(caller, body, awaited);
  // A volatile read, or the operand of inline assembly, can look like a result that is being prepared.
  const evidence = layouts.some((layout) => explains(layout, shown)) ? shown : awaited;
  let possible = layouts.filter((layout) => explains(layout, evidence));
  if (possible.includes('memory')) {
    const address = addressOfResult(caller, body);
    const isUsual = layouts[0] === 'memory';
    // Where there is a choice, this is what tells the address of a result from an ordinary first argument.
    const isInRax = address === caller.word(Register.rax);
    const isChosen =
      address !== undefined && isOnStack(caller, address) && (isInRax || (isUsual && awaited.size === 0));
    if (address !== undefined && (layouts.length === 1 || isChosen)) return { kind: 'memory', address };
    if (isUsual) return undefined;
  }
  // A function whose name is not mangled is there to be called from C.
  if (!isRustSymbol(body.function?.linkageName ?? '') && evidence.size > 0) possible = possible.slice(-1);
  const inRegisters = possible.filter((layout) => layout !== 'memory');
  const mayBeCut = (version < SINCE.markedChanges || mayHaveChanged(body)) && !spillsArguments(body);
  const isInDoubt = mayBeCut || possible.includes('memory');
  if (isInDoubt && !inRegisters.some((layout) => usesAll(layout, evidence))) return undefined;
  const [bytes, ...others] = inRegisters.map((pieces) => bytesOf(caller, pieces, type.size ?? 0));
  return inRegisters.length && others.every((other) => other.equals(bytes))
    ? { kind: 'none', bytes, why: COPY }
    : undefined;
}

function isOnStack({ sp }: MachineFrame, address: Address): boolean {
  return address >= sp && address - sp < LARGEST_STACK;
}

/**
 * LLVM drops what no caller uses from the result of a function that only its own module calls. It then marks the
 * function as having no normal calling convention, but the mark is lost if the function was declared in a class.
 */
function mayHaveChanged({ die, owner, entry }: Block): boolean {
  const isDeclaredApart = die?.holderOf(At.specification) !== undefined;
  return die?.holderOf(At.calling_convention) !== undefined || (isDeclaredApart && !owner.elfSymbolAt(entry)?.isGlobal);
}

/** rustc does not say whether it has optimised. When it has not, the function keeps each argument on the stack. */
function spillsArguments(body: Block): boolean {
  const places = body.symbols.filter(({ isArgument }) => isArgument).map(({ die }) => die.block(At.location));
  const isInFrame = (code: Cursor | undefined): boolean =>
    code !== undefined && !code.done && code.u8() === Number(Op.fbreg);
  return (
    !body.die?.holderOf(At.calling_convention) && !isOptimized(body) && places.length > 0 && places.every(isInFrame)
  );
}

/** The ABI hands the address back in rax, which the optimiser may leave out. */
function addressOfResult(caller: MachineFrame, body: Block): Address | undefined {
  const returned = caller.word(Register.rax);
  if (body.owner.elfSymbolAt(body.entry)?.isGlobal) return returned;
  const passed = firstArgumentOfCall(caller);
  if (passed !== undefined && (passed === returned || wasCalledDirectly(caller, body))) return passed;
  return registersPrepared(caller.target, body).has(Register.rax) ? returned : undefined;
}

/** The registers that the code shows to hold part of the result. */
function evidenceOf(caller: MachineFrame, body: Block, awaited = registersAwaited(caller)): Set<Register> {
  return new Set([...awaited, ...registersPrepared(caller.target, body)]);
}

function registersOf(layout: ResultLayout): Register[] {
  return layout === 'memory' ? [Register.rax] : layout.map(({ register }) => register);
}

function explains(layout: ResultLayout, evidence: ReadonlySet<Register>): boolean {
  return [...evidence].every((register) => registersOf(layout).includes(register));
}

function usesAll(layout: ResultLayout, evidence: ReadonlySet<Register>): boolean {
  return registersOf(layout).every((register) => evidence.has(register));
}

function bytesOf(caller: MachineFrame, pieces: readonly ResultPiece[], length: number): Buffer {
  const bytes = Buffer.alloc(length);
  for (const { register, offset, size, isFlag } of pieces) {
    (caller.readRegister(register) ?? lost()).copy(bytes, offset, 0, size);
    if (isFlag) bytes[offset] &= 1;
  }
  return bytes;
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
