// Finding the dynamic type of a polymorphic C++ object by its virtual table (Itanium C++ ABI §2.5).
import { At } from '../dwarf/constants';
import type { Address } from '../support/address';
import { cached } from '../support/collections';
import { attempt } from '../support/errors';
import { demangle } from '../symtab/names/demangle';
import type { Objfile } from '../symtab/objfile';
import { programOf } from '../symtab/program';
import { PointerType, type StructType, type Type, unaliased } from '../symtab/types/type';
import { hasVirtualTable, isSameType, pathToBase } from '../symtab/types/type-relations';
import { readWord } from '../target/target';
import { subobjectsOf } from './rtti';
import type { Value } from './value';

const MOST_SLOTS = 64;
const classes = new WeakMap<Objfile, Map<Address, StructType | undefined>>();

/** The complete object that this one is a base of. If that is not certain, the result is the object itself. */
export function completeObject(object: Value): Value {
  const { address, target } = object;
  const type = object.type.resolved;
  if (address === undefined || object.isExact || type.kind !== 'struct' || !mayBePolymorphic(type)) return object;
  const find = (): Value | undefined => {
    const table = readWord(target, address);
    const objfile = object.origin.program.objfileForPc(table);
    const known = objfile && cached(classes, objfile, () => new Map<Address, StructType | undefined>());
    const whole = known && cached(known, table, () => classOfTable(objfile, table));
    if (!whole || isSameType(whole, type)) return undefined;
    if (!pathToBase(whole, (base) => isSameType(base, type)) && !subobjectsOf(object, type).length) return undefined;
    const offsetToTop = BigInt.asIntN(64, readWord(target, table - 16n));
    return object.at(whole, address + offsetToTop);
  };
  return attempt(find) ?? object;
}

/**
 * A library's class may be only declared. Then neither it nor a class derived from it has a visible pointer to a
 * virtual table.
 */
function mayBePolymorphic(type: StructType): boolean {
  const { die, language } = type.definition;
  return hasVirtualTable(type) || (language === 'c++' && (!type.isDefinedInUnit || die.has(At.containing_type)));
}

export function dynamicTypeOf(value: Value): Type {
  const type = unaliased(value.type);
  const object = type.kind === 'pointer' ? value.dereference() : value;
  const declared = unaliased(object.type);
  const whole =
    declared.kind === 'struct' && declared.isDefinedInUnit && !value.isExact ? completeObject(object) : object;
  if (whole === object) return value.type;
  return type.kind === 'pointer' ? new PointerType(() => whole.type, type.sigil) : whole.type;
}

/**
 * The table's symbol names the class, but not always as DWARF spells it, and a search by name indexes the program.
 * So first look for a function in the table that the class defines itself, and take the type of its `this`.
 */
function classOfTable(objfile: Objfile, table: Address): StructType | undefined {
  const { module, program } = objfile;
  const symbol = objfile.elfSymbolAt(module.toFileAddress(table - 1n));
  if (!symbol?.name.startsWith('_ZTV')) return undefined;
  const name = demangle(symbol.name).replace(/^\{vtable\((.*)\)\}$|^vtable for (.*)$/s, '$1$2');
  for (let slot = 2; slot < Math.min(symbol.size / 8, MOST_SLOTS) && !objfile.isSystem; slot++) {
    const entry = module.toFileAddress(readWord(program.host.target, module.toAddress(symbol.address + slot * 8)));
    if (!demangle(objfile.elfSymbolAt(entry)?.name ?? '').startsWith(`${name}::`)) continue;
    const type = objfile.blockAt(entry)?.outermost.function?.type;
    const self = type?.kind === 'function' ? type.signature.self?.resolved : undefined;
    const owner = self?.kind === 'pointer' ? self.target.resolved : undefined;
    // The linker may have folded the function into an identical one of another class.
    if (owner?.kind === 'struct' && stemOf(owner.name) === stemOf(name)) return owner;
  }
  const named = programOf(objfile).lookupType(name)?.resolved;
  return named?.kind === 'struct' && named.isDefinedInUnit ? named : undefined;
}

function stemOf(name: string): string {
  return name.replace(/<.*>/s, '').replace(/^.*::/, '');
}
