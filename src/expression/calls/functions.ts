// Finds the candidate functions for a call by name.
import { At, Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { namesImportedBy } from '../../frames/visibility';
import { uniqueBy } from '../../support/collections';
import { enclosingBlocks } from '../../symtab/block';
import { symbolsInObjfile } from '../../symtab/lookup/global-lookup';
import { scopesOf, splitName } from '../../symtab/names/names';
import type { DebugSymbol } from '../../symtab/symbol';
import { FunctionType, type Type } from '../../symtab/types/type';
import type { Origin } from '../../values/origin';
import { findLinkerName } from '../../values/variables/locate';
import { objectsOfThis } from '../../values/variables/read-variable';
import type { Value } from '../../values/value';
import { partOfClass } from '../access';
import { type Callable, entryOf } from './callable';
import { freeFunctions } from '../cpp/candidates/function-lookup';
import { methodsNamed, methodsOfClass } from '../cpp/candidates/methods';
import { languageOf, memberOfClass, symbolWithValue } from '../names';
import { knownPrototype } from './prototypes';

function callablesOf(symbols: Iterable<DebugSymbol>): Callable[] {
  const functions = [...symbols].filter(({ isFunction }) => isFunction);
  const callableFirst = functions.sort((a, b) => Number(!entryOf(a)) - Number(!entryOf(b)));
  return uniqueBy(callableFirst, (symbol) => `${symbol.name} ${symbol.type?.name}`).map((symbol) => ({
    name: symbol.name,
    type: symbol.type as FunctionType,
    declaration: symbol.symtab.compunit.language === 'c++' ? { objfile: symbol.owner, die: symbol.die } : undefined,
    entry: () => entryOf(symbol),
  }));
}

/**
 * The program's overloads of a name, including those that argument-dependent lookup finds. Undefined if the name is a
 * variable.
 */
export function functionsNamed(origin: Origin, name: string, inputs: readonly Value[]): Callable[] | undefined {
  const isCpp = languageOf(origin) === 'c++';
  const methods = isCpp ? methodsInScope(origin, name) : [];
  if (methods.length) return methods;
  const visible = isCpp ? freeFunctions(origin, name, inputs) : [];
  const symbol = symbolWithValue(origin, name);
  const isOutOfSight = !symbol?.isExternal && symbol?.block.compunit !== origin.frame?.block?.sourceUnit;
  if (visible.length && (symbol?.isFunction || isOutOfSight)) return visible;
  if (!symbol?.isFunction) return symbol ? undefined : [];
  // An assembler describes every function as taking and returning nothing.
  if (symbol.symtab.compunit.language === 'asm') return [];
  if (symbol.symtab.compunit.language === 'c')
    return callablesOf([symbol, ...symbolsInObjfile(symbol.owner, [name])]).slice(0, 1);
  const path = [...splitName(symbol.name).slice(0, -1), ...splitName(name).slice(-1)];
  return callablesOf([
    symbol,
    ...origin.program.ownObjfiles.flatMap((objfile) => [...symbolsInObjfile(objfile, path)]),
  ]);
}

/**
 * The member functions that a name means with no object written: those of `this`, of the class that qualifies the name,
 * or of the classes around the frame's function.
 */
function methodsInScope(origin: Origin, name: string): Callable[] {
  const { frame } = origin;
  const [method, owner] = splitName(name).reverse() as [string, string | undefined];
  if ([...enclosingBlocks(frame?.block)].some((block) => namesImportedBy(block, frame).includes(name))) return [];
  for (const self of objectsOfThis(origin)) {
    const part = owner === undefined ? self : partOfClass(self, owner);
    const methods = part ? methodsNamed(part, method, owner === undefined) : [];
    if (methods.length) return methods;
  }
  const instance = frame?.block?.instance;
  const around =
    instance?.die && owner === undefined ? scopesOf(instance.die).filter(({ die }) => die.tag !== Tag.namespace) : [];
  const classes = [
    memberOfClass(origin, name)?.owner,
    ...around.reverse().map(({ die }) => instance?.owner.types.of(die).resolved),
  ];
  return (
    classes
      .map((type) => (type?.kind === 'struct' ? methodsOfClass(origin, type, method) : []))
      .find(({ length }) => length > 0) ?? []
  );
}

/** A function by its linker name. Its library's debug information is opened only as a last resort. */
export function linkedFunction(origin: Origin, name: string): Callable | undefined {
  const { objfile, symbol } = findLinkerName(origin, name, undefined) ?? {};
  if (!objfile || !symbol?.kind.endsWith('function')) return undefined;
  const described = (): Type | undefined => {
    const unit = symbol.kind === 'function' ? objfile.compunitAt(symbol.address) : undefined;
    return unit?.language === 'asm' ? undefined : unit?.innermostBlock(symbol.address)?.outermost.function?.type;
  };
  const type = knownPrototype(name) ?? declaredType(origin, name) ?? described();
  return {
    name,
    type: type instanceof FunctionType ? type : undefined,
    entry: () => objfile.module.toAddress(symbol.address),
  };
}

/** The type of an external function that the frame's unit calls. GCC emits a declaration for each of those. */
function declaredType({ frame }: Origin, name: string): Type | undefined {
  const block = frame?.block;
  const isIt = (die: Die): boolean =>
    die.tag === Tag.subprogram && die.flag(At.prototyped) && die.string(At.name) === name;
  const declaration = block?.die?.unit.root.children().find(isIt);
  return declaration && block?.owner.types.of(declaration);
}
