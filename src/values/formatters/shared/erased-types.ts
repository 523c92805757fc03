// Recovers what a type-erased value holds from the code that it points to, and describes error numbers.
import { constants } from 'node:os';
import { Tag } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/info';
import type { Address } from '../../../support/address';
import { attempt } from '../../../support/errors';
import { demangle } from '../../../symtab/names/demangle';
import { declarationOf } from '../../../symtab/names/names';
import type { Objfile } from '../../../symtab/objfile';
import type { StructType } from '../../../symtab/types/type';
import { callSlotsOf, slotOfStub } from '../../../target/linker/call-slots';
import { readPath } from '../../../target/target';
import { findLinkerName } from '../../variables/locate';
import type { Value } from '../../value';
import { wordAt } from './layout';

/** The declaration of the function that starts at `entry`. */
export function functionAt({ origin }: Value, entry: Address): { objfile: Objfile; die: Die } | undefined {
  const objfile = origin.program.objfileForPc(entry);
  const die = objfile?.blockAt(objfile.module.toFileAddress(entry))?.outermost.function?.die;
  return objfile && die && { objfile, die: declarationOf(die) };
}

/** The class that the function at `entry` is a member of. */
export function classOfFunction(near: Value, entry: Address): StructType | undefined {
  const { objfile, die } = functionAt(near, entry) ?? {};
  const isMember = die?.parent?.tag === Tag.class_type || die?.parent?.tag === Tag.structure_type;
  const type = isMember ? objfile?.types.of(die.parent) : undefined;
  return type?.kind === 'struct' ? type : undefined;
}

/** The linker's name for what is at an address, demangled. Empty if there is none. */
export function symbolNameAt({ origin }: Value, address: Address): string {
  const objfile = origin.program.objfileForPc(address);
  return demangle(objfile?.elfSymbolAt(objfile.module.toFileAddress(address))?.name ?? '');
}

/** The word that a getter would return for the object at `self`. Undefined if only running it could tell. */
export function resultOfGetter(
  near: Pick<Value, 'origin' | 'target'>,
  entry: Address,
  self: Address,
): bigint | undefined {
  const { instructions } = near.target.architecture;
  return attempt(() => instructions.emulateGetter(near.target, entry, self, (target) => behindStub(near, target)));
}

/**
 * The function that a PLT stub leads to. The dynamic linker may not have filled the stub's slot yet, so it is found by
 * name.
 */
function behindStub({ origin, target }: Pick<Value, 'origin' | 'target'>, address: Address): Address {
  const [slot, module] = [slotOfStub(target, address), origin.program.objfileForPc(address)?.module];
  const name = slot === undefined ? undefined : module && callSlotsOf(module).get(module.toFileAddress(slot));
  const found = name === undefined ? undefined : findLinkerName(origin, name, undefined);
  return found?.symbol.kind === 'function' ? found.objfile.module.toAddress(found.symbol.address) : address;
}

/**
 * Describes an error number as `EACCES: Permission denied`. The message comes from the program's C library, and is left
 * out if that has no table of them.
 */
export function describeErrno(near: Value, number: number): string | undefined {
  const name = Object.entries(constants.errno).find(([, known]) => known === number)?.[0];
  if (name === undefined) return undefined;
  const message = (table: string): string | undefined => {
    const { objfile, symbol } = findLinkerName(near.origin, table, near.origin.program.objfiles.at(0)) ?? {};
    if (!objfile || !symbol || number * 8 >= symbol.size) return undefined;
    return attempt(() => readPath(near.target, wordAt(near, objfile.module.toAddress(symbol.address), number * 8)));
  };
  const words = message('sys_errlist') ?? message('_sys_errlist_internal');
  return words ? `${name}: ${words}` : name;
}
