// Finding a Rust function's result: its type allows a few layouts, and the code around the return tells which is in use.
import { At, Op } from '../../dwarf/constants';
import type { Cursor } from '../../elf/cursor';
import type { PhysicalFrame } from '../../frames/physical-frame';
import { addressOfResult, mayHaveLostResult, registersAwaited, registersPrepared } from '../../frames/result-registers';
import { lost } from '../../frames/unwinding/unwind';
import type { Address } from '../../support/address';
import type { Block } from '../../symtab/block';
import { isOptimized } from '../../symtab/lines/prologue';
import { isRustSymbol } from '../../symtab/names/rust-path';
import type { Type } from '../../symtab/types/type';
import { assemble, type Layout, type Piece, registersOf } from './result-pieces';
import { rustMinorVersionOf, rustResultLayouts, SINCE } from './rust-abi';

const LARGEST_STACK = 1n << 30n;

/** The address or the bytes of what `body` has just returned to `caller`. Undefined unless that is certain. */
export function findRustResult(caller: PhysicalFrame, body: Block, type: Type): Address | Buffer | undefined {
  const { calls } = caller.architecture;
  const version = rustMinorVersionOf(body.compunit.producer);
  const layouts = rustResultLayouts(type, version, calls);
  const awaited = [...registersAwaited(caller)];
  const shown = [...awaited, ...registersPrepared(caller.target, body)];
  // A volatile read, or the operand of inline assembly, can look like a result that is being prepared.
  const evidence = layouts.some((layout) => hasAll(registersOf(layout, calls), shown)) ? shown : awaited;
  let possible = layouts.filter((layout) => hasAll(registersOf(layout, calls), evidence));

  if (possible.includes('memory')) {
    const address = addressOfResult(caller, body);
    if (layouts.length === 1) return address;
    // An ordinary first argument may point to the stack too, but the function would not hand that address back.
    const isUsual = layouts[0] === 'memory';
    const fitsRegisters = address === caller.word(calls.resultAddress.returnedIn) || (isUsual && awaited.length === 0);
    if (address !== undefined && isOnStack(caller, address) && fitsRegisters) return address;
    if (isUsual) return undefined;
  }

  // A function whose name is not mangled is there to be called from C.
  if (!isRustSymbol(body.function?.linkageName ?? '') && evidence.length > 0) possible = possible.slice(-1);
  const inRegisters = possible.filter((layout) => layout !== 'memory');
  const mayBeCut = (version < SINCE.markedChanges || mayHaveLostResult(body)) && !spillsArguments(body);
  const isProven = (layout: Layout): boolean => hasAll(evidence, registersOf(layout, calls));
  if ((mayBeCut || possible.includes('memory')) && !inRegisters.some(isProven)) return undefined;
  return agreedBytes(caller, inRegisters, type.size ?? 0);
}

function hasAll(registers: readonly number[], wanted: readonly number[]): boolean {
  return wanted.every((register) => registers.includes(register));
}

function isOnStack({ sp }: PhysicalFrame, address: Address): boolean {
  return address >= sp && address - sp < LARGEST_STACK;
}

/** rustc does not say whether it has optimised. When it has not, the function keeps each argument on the stack. */
function spillsArguments(body: Block): boolean {
  if (body.die?.holderOf(At.calling_convention) || isOptimized(body)) return false;
  const places = body.symbols.filter(({ isArgument }) => isArgument).map(({ die }) => die.block(At.location));
  const isInFrame = (code: Cursor | undefined): boolean => code?.done === false && code.u8() === Number(Op.fbreg);
  return places.length > 0 && places.every(isInFrame);
}

/** The bytes of the result, if each layout gives the same but for padding. */
function agreedBytes(caller: PhysicalFrame, layouts: (readonly Piece[])[], length: number): Buffer | undefined {
  if (layouts.length === 0) return undefined;
  const mask = assemble(layouts[0], length, () => Buffer.alloc(16, 0xff));
  const [bytes, ...others] = layouts.map((pieces) =>
    assemble(pieces, length, (register) => caller.readRegister(register) ?? lost()),
  );
  return others.every((other) => other.every((byte, at) => (byte & mask[at]) === bytes[at])) ? bytes : undefined;
}
