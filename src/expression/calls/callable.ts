// Describes a function that a call may resolve to, and finds its code.
import { At } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { Indexed } from '../../dwarf/index/name-index';
import type { Address } from '../../support/address';
import { declarationOf, statedLinkageName } from '../../symtab/names/names';
import type { Objfile } from '../../symtab/objfile';
import type { Path } from '../../symtab/types/subobjects';
import type { DebugSymbol } from '../../symtab/symbol';
import type { FunctionType, StructType, Type } from '../../symtab/types/type';
import { parameterList } from '../../symtab/types/type-names';
import type { Origin } from '../../values/origin';
import { findLinkerName } from '../../values/variables/locate';
import type { Value } from '../../values/value';

export interface Declaration {
  readonly objfile: Objfile;
  readonly die: Die;
}

/** What a member function is called on. */
export interface CalledObject {
  readonly value: Value;
  /** The path from the object to the base class that declares the function. */
  readonly path: Path;
  /**
   * The class that the function belongs to when overloads are ranked. A using-declaration makes that the derived class.
   */
  readonly owner: Type;
}

/** One candidate for a call. */
export interface Callable {
  readonly name: string;
  /** Undefined for a function with no debug information. */
  readonly type: FunctionType | undefined;
  readonly declaration?: Declaration;
  readonly object?: CalledObject;
  /** For a constructor, the class of the temporary object that a call of it gives. */
  readonly constructs?: StructType;
  /** True for a built-in operator, which competes with the program's overloads. */
  readonly isBuiltIn?: boolean;
  /**
   * True for a template instance that the compiler would have made for this call, but that the program does not have.
   */
  readonly isMissingInstance?: boolean;
  /**
   * Set if the debug information cannot tell whether this is a candidate. It is the condition under which it is one,
   * worded to follow "if" in an error message.
   */
  readonly doubt?: string;
  /**
   * The address to call. Undefined if the program has no copy that follows the ABI. `self` is what `this` will point
   * to.
   */
  entry(self?: Value): Address | undefined;
}

/** What an evaluation may do: `change` the program, only `read` it, or only work out the `types` of the results. */
export type Mode = 'change' | 'read' | 'types';

/** Makes calls, as far as its mode allows. */
export interface Caller {
  readonly origin: Origin;
  readonly mode: Mode;
  run(callable: Callable, inputs: readonly Value[]): Value;
}

const DW_CC_NOCALL = 3;
const MOST_LISTED = 5;

export function resultTypeOf({ constructs, type }: Callable): Type | undefined {
  return constructs ?? type?.target;
}

export function signatureOf({ name, type, declaration }: Callable): string {
  const [isLvalue, isRvalue] = [At.reference, At.rvalue_reference].map((at) => declaration?.die.holderOf(at));
  return name + (type ? parameterList(type) : '()') + (isLvalue ? ' &' : '') + (isRvalue ? ' &&' : '');
}

export function listOf(callables: readonly Callable[]): string {
  const shown = callables.slice(0, MOST_LISTED).map(signatureOf);
  return shown.join(callables.length === 2 ? ' and ' : ', ') + (callables.length > shown.length ? ' and others' : '');
}

/**
 * The address at which a function can be called. Undefined for an inlined copy, and for a clone that the optimiser has
 * made or changed, which takes other arguments than its type says.
 */
export function entryOf(symbol: DebugSymbol): Address | undefined {
  const { body, owner, die } = symbol;
  if (body?.kind !== 'function' || die.holderOf(At.calling_convention)?.number(At.calling_convention) === DW_CC_NOCALL)
    return undefined;
  const isClone = /\.(isra|constprop|part|specialized|argprom)\b/.test(owner.elfSymbolAt(body.entry)?.name ?? '');
  return isClone ? undefined : owner.module.toAddress(body.entry);
}

/** The address of a function's code, given an entry that may be only a declaration. */
export function definitionOf(origin: Origin, { objfile, die }: Declaration): Address | undefined {
  const linkageName = statedLinkageName(die);
  const linked = linkageName === undefined ? undefined : linkedEntry(origin, linkageName, objfile);
  return (
    linked ??
    copiesOf({ objfile, die })
      .map(entryOf)
      .find((entry) => entry !== undefined)
  );
}

export function linkedEntry(origin: Origin, linkageName: string, near: Objfile | undefined): Address | undefined {
  const linked = findLinkerName(origin, linkageName, near);
  return linked?.objfile.module.toAddress(linked.symbol.address);
}

/** The out-of-line functions that the compiler made from a declaration. */
export function copiesOf({ objfile, die }: Declaration): DebugSymbol[] {
  const declaration = declarationOf(die);
  const copies = [...objfile.indexed(die.name ?? '', Indexed.function)].filter((copy) =>
    declarationOf(copy).is(declaration),
  );
  return copies.map((copy) => objfile.symbolOf(copy));
}
