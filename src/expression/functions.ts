// Finding the functions that a call may mean.
import { At, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/info';
import { Indexed } from '../dwarf/name-index';
import type { Address } from '../support/address';
import { uniqueBy } from '../support/collections';
import { symbolsInObjfile } from '../symtab/global-lookup';
import { declarationOf, splitName, withoutArguments } from '../symtab/names';
import type { Objfile } from '../symtab/objfile';
import type { DebugSymbol } from '../symtab/symbol';
import { AliasType, FunctionType, type StructType, type Type, unaliased } from '../symtab/type';
import { isConst, isSameType, methodsOf, pathToBase } from '../symtab/type-relations';
import { readWord } from '../target/target';
import { virtualSlotOf } from '../values/calling-convention';
import { findLinkerName } from '../values/locate';
import { follow } from '../values/members';
import type { Origin, Value } from '../values/value';
import { symbolWithValue } from './names';
import { knownPrototype } from './prototypes';

export interface Callable {
  readonly name: string;
  /** Undefined for a function with no debug information. */
  readonly type: FunctionType | undefined;
  /** The object that a member function is called on. */
  readonly self?: Value;
  /** Undefined if the program has no copy of it that follows the ABI. */
  entry(): Address | undefined;
}

const DW_CC_NOCALL = 3;

/** The optimiser's copies of a function, and those that it has changed, take other arguments than their type says. */
function entryOf(symbol: DebugSymbol): Address | undefined {
  const { body, owner, die } = symbol;
  if (body?.kind !== 'function' || die.holderOf(At.calling_convention)?.number(At.calling_convention) === DW_CC_NOCALL)
    return undefined;
  const isClone = /\.(isra|constprop|part|specialized|argprom)\b/.test(owner.elfSymbolAt(body.entry)?.name ?? '');
  return isClone ? undefined : owner.module.toAddress(body.entry);
}

function callablesOf(symbols: Iterable<DebugSymbol>): Callable[] {
  const functions = [...symbols].filter(({ isFunction }) => isFunction);
  const callableFirst = functions.sort((a, b) => Number(!entryOf(a)) - Number(!entryOf(b)));
  return uniqueBy(callableFirst, (symbol) => `${symbol.name} ${symbol.type?.name}`).map((symbol) => ({
    name: symbol.name,
    type: symbol.type as FunctionType,
    entry: () => entryOf(symbol),
  }));
}

/** The program's own overloads of a name, with those in the namespaces of the arguments. Undefined for a variable. */
export function functionsNamed(origin: Origin, name: string, inputs: readonly Value[]): Callable[] | undefined {
  const symbol = symbolWithValue(origin, name);
  if (symbol && !symbol.isFunction) return undefined;
  if (symbol?.symtab.compunit.language === 'c')
    return callablesOf([symbol, ...symbolsInObjfile(symbol.owner, [name])]).slice(0, 1);
  const written = splitName(name);
  const scopes = [
    ...(symbol ? [symbol.name] : []),
    ...(written.length > 1 ? [] : inputs.flatMap(({ type }) => classNameIn(type) ?? [])),
  ];
  const paths = uniqueBy(
    scopes.map((scope) => [...splitName(scope).slice(0, -1), written[written.length - 1]]),
    String,
  );
  const others = paths.flatMap((path) =>
    origin.program.ownObjfiles.flatMap((objfile) => [...symbolsInObjfile(objfile, path)]),
  );
  return callablesOf([...(symbol ? [symbol] : []), ...others]);
}

function classNameIn(declared: Type): string | undefined {
  const outer = unaliased(declared);
  const type = outer.kind === 'pointer' ? unaliased(outer.target) : outer;
  return (type.kind === 'struct' && type.definition.language === 'c++') || type.kind === 'enum' ? type.name : undefined;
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

/** GCC describes the external functions that a unit calls. */
function declaredType({ frame }: Origin, name: string): Type | undefined {
  const block = frame?.block;
  const isIt = (die: Die): boolean =>
    die.tag === Tag.subprogram && die.flag(At.prototyped) && die.string(At.name) === name;
  const declaration = block?.die?.unit.root.children().find(isIt);
  return declaration && block?.owner.types.of(declaration);
}

/** The overloads in the nearest class that declares the name. Unless `isVirtual`, they are not dispatched. */
export function methodsNamed(object: Value, name: string, isVirtual = true): Callable[] {
  const type = object.type.resolved;
  if (type.kind !== 'struct' || type.isRust) return [];
  const self = follow(
    object,
    pathToBase(type, (candidate) => methodsOf(candidate, name).length > 0),
  );
  if (!self) return [];
  const owner = self.type.resolved as StructType;
  const { objfile } = owner.definition;
  return methodsOf(owner, name).map((die) => {
    const slot = isVirtual && die.flag(At.virtuality) ? virtualSlotOf(die) : undefined;
    return {
      name: `${owner.shortName}::${die.name}`,
      type: objfile.types.of(die) as FunctionType,
      // Only the object itself says whether it is const.
      self: self.part(isConst(object.type) ? new AliasType('qualified', 'const', () => owner) : owner, 0),
      entry: () => (slot === undefined ? definitionOf(object.origin, objfile, die) : virtualEntry(self, slot * 8)),
    };
  });
}

/** The function that is `offset` bytes into an object's virtual table. */
export function virtualEntry(object: Value, offset: number): Address {
  const table = readWord(object.target, object.pointer().toBigInt());
  return readWord(object.target, table + BigInt(offset));
}

function definitionOf(origin: Origin, objfile: Objfile, declaration: Die): Address | undefined {
  const linkageName = declaration.string(At.linkage_name);
  // GCC names a constructor by a unified variant, C4, for which no code is made.
  const names = linkageName === undefined ? [] : [linkageName, linkageName.replace(/C4(?=[EI])/, 'C1')];
  const linked = names.map((name) => findLinkerName(origin, name, objfile)).find(Boolean);
  if (linked) return linked.objfile.module.toAddress(linked.symbol.address);
  const copies = [...objfile.indexed(declaration.name ?? '', Indexed.function)].filter((die) =>
    declarationOf(die).is(declaration),
  );
  return copies.map((die) => entryOf(objfile.symbolOf(die))).find((entry) => entry !== undefined);
}

/** Rust's methods are functions whose first parameter is the object or a reference to it, whichever `impl` they are in. */
export function rustMethodsNamed(object: Value, name: string): Callable[] {
  const takesObject = ({ type, die }: DebugSymbol): boolean => {
    const first = type?.kind === 'function' ? type.signature.parameters.at(0)?.resolved : undefined;
    const isSelf = die.children().some((child) => child.tag === Tag.formal_parameter && child.name === 'self');
    return isSelf && first !== undefined && isSameType(first.kind === 'pointer' ? first.target : first, object.type);
  };
  const named = object.origin.program.ownObjfiles.flatMap((objfile) =>
    [...objfile.indexed(name, Indexed.function)]
      .filter((die) => withoutArguments(die.name ?? '') === name)
      .map((die) => objfile.symbolOf(die)),
  );
  return callablesOf(named.filter(takesObject));
}
