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
import { type Block, enclosingBlocks } from '../symtab/block';
import { VOID } from '../symtab/builtin-types';
import { lookupName, thisOf } from '../symtab/lookup';
import type { DebugSymbol } from '../symtab/symbol';
import { AliasType, ArrayType, PointerType, type StructType, type Type } from '../symtab/type';
import { isClosure } from '../symtab/type-relations';
import { readLinkerName } from './linker-values';
import { machineFor, placeOfSymbol } from './locate';
import { findMember } from './members';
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
    undefined,
    { symbol },
  );
}

/** What a name means in a block: by default the frame's own, as far as it has been declared. Undefined if nothing. */
export function readName(origin: Origin, name: string, block = origin.frame?.block): Value | undefined {
  const { program, frame } = origin;
  const isVisible = (symbol: DebugSymbol): boolean =>
    symbol.addrClass !== 'typedef' && (!frame || block !== frame.block || isDeclared(symbol, frame));
  const near = readLocal(origin, name, block);
  if (near) return near;
  // The C library's `errno` is found without its debug information, which is slow to open.
  const objfiles = name === 'errno' ? program.ownObjfiles : program.objfiles;
  const { symbol, isFieldOfThis } = lookupName(objfiles, name, { block }, isVisible);
  if (isFieldOfThis) return undefined;
  return symbol ? readSymbol(origin, symbol) : readLinkerName(origin, name.replace(/^::/, ''));
}

/** A local variable or a member of `this`: what can be found without searching the program. */
export function readLocal(origin: Origin, name: string, block = origin.frame?.block): Value | undefined {
  const { frame } = origin;
  const isIt = (symbol: DebugSymbol): boolean =>
    symbol.identifier === name &&
    symbol.addrClass !== 'typedef' &&
    symbol.addrClass !== 'label' &&
    (!frame || block !== frame.block || isDeclared(symbol, frame));
  const symbol = [...enclosingBlocks(block)].map(({ symbols }) => symbols.findLast(isIt)).find(Boolean);
  // Clang calls a lambda's own object `this`, but in the source that is the pointer that the lambda captured.
  const captured = symbol && name === 'this' && closureOf(origin, block);
  if (symbol)
    return symbol.addrClass === 'unresolved'
      ? undefined
      : (captured && capturedThis(captured)) || readSymbol(origin, symbol);
  return objectsOfThis(origin, block)
    .map((object) => findMember(object, name))
    .find(Boolean);
}

/** `*this`; in a lambda, its captures and then the object whose `this` it captured. */
export function objectsOfThis(origin: Origin, block = origin.frame?.block): Value[] {
  const self = block?.compunit.language === 'c++' ? thisOf(block) : undefined;
  const object = self?.type?.resolved.kind === 'pointer' ? readSymbol(origin, self).dereference() : undefined;
  const type = object?.type.resolved;
  if (!object || type?.kind !== 'struct') return [];
  const captured = isClosure(type) ? capturedThis(object) : undefined;
  return captured ? [object, captured.type.resolved.kind === 'pointer' ? captured.dereference() : captured] : [object];
}

/** The object that holds the captures, within a lambda. */
export function closureOf(origin: Origin, block = origin.frame?.block): Value | undefined {
  const [object] = objectsOfThis(origin, block);
  return object && isClosure(object.type.resolved as StructType) ? object : undefined;
}

function capturedThis(closure: Value): Value | undefined {
  return findMember(closure, 'this');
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
    ? new PointerType(() => target, type.sigil, type.spelling)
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
