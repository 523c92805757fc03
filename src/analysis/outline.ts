// What a front end needs to lay out a program for browsing.
import { readFileSync, statSync } from 'node:fs';
import { At } from '../dwarf/constants';
import { Indexed } from '../dwarf/index/name-index';
import { ignore } from '../support/errors';
import type { Block } from '../symtab/block';
import type { CompunitSymtab } from '../symtab/compunit';
import type { Objfile } from '../symtab/objfile';
import { programOf } from '../symtab/program';
import type { Sal } from '../symtab/sal';
import { allSymbols } from '../symtab/lookup/search';
import type { DebugSymbol } from '../symtab/symbol';
import type { Symtab } from '../symtab/symtab';
import { isGeneratedLocal } from '../values/variables/scopes';

/** A symbol with its qualified name. */
export interface NamedSymbol {
  readonly symbol: DebugSymbol;
  readonly name: string;
}

/** Whether an objfile is a library of the system or of the toolchain. */
export function isSystemModule(objfile: Objfile): boolean {
  return objfile.isSystem;
}

/** Where a unit's primary file is on this machine. Unlike its first symtab, this reads no line table. */
export function primaryPathOf(unit: CompunitSymtab): string {
  return unit.objfile.program.paths.plainlyLocal(unit.buildPathOf(unit.name), unit.name);
}

/** Whether a symbol came into its unit from a system header or the standard library. */
export function isFromSystem(symbol: DebugSymbol): boolean {
  if (symbol.line === undefined) return symbol.addrClass === 'typedef';
  return symbol.symtab.isLibraryCode && !symbol.block.compunit.symtabs[0].isLibraryCode;
}

/** Artificial functions that hold the user's own statements: lambdas, OpenMP regions and the bodies of coroutines. */
const HOLDS_USER_CODE = /^operator\(\)|_omp_fn|omp_outlined|\.[aA]ctor/;

/**
 * Whether the compiler made a symbol up, as it does the iterators of a range-based `for` or a static initializer.
 * @internal
 */
export function isCompilerGenerated(symbol: DebugSymbol): boolean {
  // Within a function, `this` and a lambda's captures are marked as artificial too, so only the name tells.
  if (!symbol.isFunction && symbol.block.instance) return isGeneratedLocal(symbol.identifier);
  if (symbol.die.holderOf(At.artificial) === undefined) return false;
  return ![symbol.identifier, symbol.linkageName].some((name) => HOLDS_USER_CODE.test(name));
}

/** The functions and variables that an objfile defines, one at a time so that the caller can pause or give up. */
export function* namedSymbols(objfile: Objfile): Generator<NamedSymbol> {
  for (const symbol of allSymbols(objfile, Indexed.function | Indexed.variable | Indexed.threadLocal)) {
    yield { symbol, name: symbol.name };
  }
}

/** Whether a source file has been changed since its objfile was linked. False if either is not on this machine. */
export function isNewerThanProgram(symtab: Symtab): boolean {
  if (symtab.isLibraryCode) return false;
  try {
    return statSync(symtab.fullname()).mtimeMs > statSync(symtab.objfile.filename).mtimeMs;
  } catch (error) {
    ignore(error);
    return false;
  }
}

/** Whether an editor's text of a file may not be what was compiled. */
export function isEdited(symtab: Symtab, text: string): boolean {
  // An editor may change line endings, add a last one, or decode other than as UTF-8. None of that is an edit.
  const essence = (content: string): string => content.replace(/[^\n -~]/g, '').trimEnd();
  try {
    return isNewerThanProgram(symtab) || essence(readFileSync(symtab.fullname(), 'latin1')) !== essence(text);
  } catch (error) {
    ignore(error);
    return true;
  }
}

/** The innermost block at a place. Where inlined calls share its address, the block is in the one that was meant. */
export function blockAtPlace(place: Sal): Block | undefined {
  const { pc, instance, owner } = place;
  let block = programOf(owner).blockForPc(pc);
  while (instance && block && block.instance !== instance) block = block.superblock;
  return block ?? instance;
}
