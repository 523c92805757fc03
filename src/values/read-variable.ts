// From a symbol or a name to its value.
import { At } from '../dwarf/constants';
import { evaluateNumber } from '../dwarf/expression';
import type { Die } from '../dwarf/info';
import { locationAt } from '../dwarf/lists';
import type { Frame } from '../frames/frame';
import type { FrameMachine } from '../frames/frame-machine';
import { lost } from '../frames/unwind';
import { isDeclared } from '../frames/visibility';
import { attempt, fail } from '../support/errors';
import type { Block } from '../symtab/block';
import { VOID } from '../symtab/builtin-types';
import { lookupName, thisOf } from '../symtab/lookup';
import type { DebugSymbol } from '../symtab/symbol';
import { AliasType, ArrayType, PointerType, type Type } from '../symtab/type';
import { readLinkerName } from './linker-values';
import { machineFor, placeOfSymbol } from './locate';
import { tryPlace } from './place';
import { type Origin, Value } from './value';

const DEEPEST_TYPE = 20;

export function readSymbol(origin: Origin, symbol: DebugSymbol): Value {
  const declared = symbol.type ?? VOID;
  const type = attempt(() => withLengths(declared, () => machineFor(origin, symbol.owner), 0)) ?? declared;
  return new Value(
    origin,
    type,
    tryPlace(() => placeOfSymbol(origin, symbol, type.size ?? 0)),
  );
}

/** What a name means in a block: by default the frame's own, as far as it has been declared. Undefined if nothing. */
export function readName(origin: Origin, name: string, block = origin.frame?.block): Value | undefined {
  const { program, frame } = origin;
  const isVisible = (symbol: DebugSymbol): boolean =>
    symbol.addrClass !== 'typedef' && (!frame || block !== frame.block || isDeclared(symbol, frame));
  const { symbol, isFieldOfThis } = lookupName(program.objfiles, name, { block }, isVisible);
  const self = isFieldOfThis && block ? thisOf(block) : undefined;
  if (self) return readSymbol(origin, self).member(name);
  if (symbol) return readSymbol(origin, symbol);
  return readLinkerName(origin, name.replace(/^::/, ''));
}

/** Refuses a local of another function, whose location would be applied to the wrong frame. */
export function checkFrame(symbol: DebugSymbol, frame: Frame | undefined): void {
  if (symbol.addrClass === 'typedef') fail(`${symbol.name} is a type or a namespace, and has no value.`);
  if (!symbol.needsFrame) return;
  if (!frame) fail(`${symbol.name} is a local variable, and its value needs a frame.`);
  const owner: Block = symbol.block.outermost;
  if (frame.block?.outermost !== owner)
    fail(`${symbol.name} belongs to ${owner.function?.name}, not to the frame of ${frame.name}.`);
}

/** The type with the lengths that its variable-length arrays have in this frame. */
function withLengths(type: Type, machine: () => FrameMachine, depth: number): Type {
  const canVary =
    type.kind === 'array' || type.kind === 'pointer' || type.kind === 'typedef' || type.kind === 'qualified';
  if (!canVary || depth > DEEPEST_TYPE) return type;
  const target = withLengths(type.target, machine, depth + 1);
  if (type.kind === 'array' && type.bound)
    return new ArrayType(
      () => target,
      attempt(() => lengthOf(type.bound!, machine())),
    );
  if (target === type.target) return type;
  if (type.kind === 'array') return new ArrayType(() => target, type.length);
  return type.kind === 'pointer'
    ? new PointerType(() => target, type.sigil)
    : new AliasType(type.kind, type.spelling, () => target);
}

function lengthOf(bound: Die, machine: FrameMachine): number | undefined {
  const attribute = bound.has(At.count) ? At.count : At.upper_bound;
  const variable = bound.reference(attribute);
  const stated = variable
    ? machine.variableValue(variable)
    : evaluateNumber(locationAt(bound, attribute, machine.pc) ?? lost(), machine);
  const length = Number(BigInt.asIntN(64, stated)) + (attribute === At.count ? 0 : 1);
  return length >= 0 && Number.isSafeInteger(length) ? length : undefined;
}
