// From a symbol or a name to its value.
import type { Frame } from '../../frames/frame';
import { isDeclared, namesImportedBy } from '../../frames/visibility';
import { attempt, fail } from '../../support/errors';
import { type Block, enclosingBlocks } from '../../symtab/block';
import { VOID } from '../../symtab/types/builtin-types';
import { lookupName, thisOf } from '../../symtab/lookup/lookup';
import { splitName } from '../../symtab/names/names';
import type { DebugSymbol } from '../../symtab/symbol';
import { pointerTo, type StructType } from '../../symtab/types/type';
import { isClosure, pathToMember } from '../../symtab/types/type-relations';
import type { Origin } from '../origin';
import { checkOverloads, findInFunction } from './function-statics';
import { readLinkerName } from './linker-values';
import { machineFor, placeOfSymbol } from './locate';
import { findMember, followQualified } from '../members';
import { type OuterFunction, outerFunctionsOf } from './outer-variables';
import { tryPlace, unavailable } from '../place';
import { Value } from '../value';
import { withLengths } from '../variable-length';

export function readSymbol(origin: Origin, symbol: DebugSymbol): Value {
  const declared = symbol.type ?? VOID;
  const type = attempt(() => withLengths(declared, () => machineFor(origin, symbol.owner))) ?? declared;
  return new Value(
    origin,
    type,
    tryPlace(() => placeOfSymbol(origin, symbol, type.size ?? 0)),
    undefined,
    { symbol },
  );
}

/**
 * Reads what a name means in a block. That is by default the frame's own, where variables that are not declared yet are
 * skipped. Undefined if there is no such name.
 */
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
  if (symbol && name.includes('::')) checkOverloads(symbol);
  const described =
    symbol ??
    (name.includes(')::') ? findInFunction(objfiles, splitName(name), { near: block?.sourceUnit }) : undefined);
  return described ? readSymbol(origin, described) : readLinkerName(origin, name.replace(/^::/, ''));
}

/** A local variable or a member of `this`: what can be found without searching the program. */
export function readLocal(origin: Origin, name: string, block = origin.frame?.block): Value | undefined {
  const { frame } = origin;
  const isIt = (symbol: DebugSymbol): boolean =>
    symbol.identifier === name &&
    symbol.addrClass !== 'typedef' &&
    symbol.addrClass !== 'label' &&
    (!frame || block !== frame.block || isDeclared(symbol, frame));
  const nearest = [...enclosingBlocks(block)].find(
    (outer) =>
      outer.symbols.some(isIt) || namesImportedBy(outer, block === frame?.block ? frame : undefined).includes(name),
  );
  const symbol = nearest?.symbols.findLast(isIt);
  // A using-declaration hides what is further out, and stands for something that is not local.
  if (nearest && !symbol) return undefined;
  // Clang calls a lambda's own object `this`, but in the source that is the pointer that the lambda captured.
  const captured = symbol && name === 'this' && closureOf(origin, block);
  if (symbol)
    return symbol.addrClass === 'unresolved'
      ? undefined
      : (captured && capturedThis(captured)) || readSymbol(origin, symbol);
  for (const object of objectsOfThis(origin, block)) {
    const path = pathToMember(object.type.resolved as StructType, name);
    if (path) return followQualified(object, path);
  }
  for (const outer of frame && block === frame.block ? outerFunctionsOf(frame) : []) {
    const variable = outer.variables.find(({ identifier }) => identifier === name);
    if (variable) return readOuterVariable(origin, outer, variable);
  }
  return undefined;
}

export function readOuterVariable(origin: Origin, { name, frame }: OuterFunction, symbol: DebugSymbol): Value {
  // Only the symbols of a frame's own blocks can be found in that frame.
  if (symbol.addrClass !== 'computed' || (frame && symbol.needsFrame)) return readSymbol({ ...origin, frame }, symbol);
  const place = unavailable(`The call of ${name} that this variable belongs to cannot be found on the stack.`);
  return new Value(origin, symbol.type ?? VOID, place, undefined, { symbol });
}

/** `*this`; in a lambda, its captures and then the object whose `this` it captured. */
export function objectsOfThis(origin: Origin, block = origin.frame?.block): Value[] {
  const self = block?.compunit.language === 'c++' ? thisOf(block) : undefined;
  const object = self?.type?.resolved.kind === 'pointer' ? readSymbol(origin, self).dereference() : undefined;
  const type = object?.type.resolved;
  if (!object || type?.kind !== 'struct') return [];
  const captured = isClosure(type) ? capturedThis(object) : undefined;
  return captured ? [object, captured.dereference()] : [object];
}

/** The object that holds the captures, within a lambda. */
export function closureOf(origin: Origin, block = origin.frame?.block): Value | undefined {
  const [object] = objectsOfThis(origin, block);
  return object && isClosure(object.type.resolved as StructType) ? object : undefined;
}

/** In a lambda that captures `*this`, `this` points to the copy. */
export function capturedThis(closure: Value): Value | undefined {
  const captured = findMember(closure, 'this');
  if (captured?.type.resolved.kind !== 'struct') return captured;
  return captured.with(
    pointerTo(captured.type),
    tryPlace(() => captured.pointer().place),
  );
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
