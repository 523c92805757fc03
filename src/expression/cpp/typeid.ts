// `typeid`, and what is asked of a `std::type_info`, from the objects that the compiler emits (Itanium C++ ABI §2.9).
import { first } from '../../support/collections';
import { fail } from '../../support/errors';
import { CHAR } from '../../symtab/types/builtin-types';
import { demangle } from '../../symtab/names/demangle';
import { canonical } from '../../symtab/names/names';
import { CONST, withoutTypedefs, withQualifiers } from '../../symtab/types/qualifiers';
import { BaseType, pointerTo, type Type, unaliased } from '../../symtab/types/type';
import { hasVirtualTable } from '../../symtab/types/type-relations';
import { readWord } from '../../target/target';
import type { Origin } from '../../values/origin';
import { Value } from '../../values/value';
import { textOf } from '../equality';
import { referentType } from './overload-resolution/conversions';

const TYPE_INFO = 'std::type_info';
/** Stands in for `std::type_info` where the debug information does not describe that class. */
const UNDESCRIBED = new BaseType(TYPE_INFO, 16, 'opaque');
/**
 * A longer symbol than this is taken to be a class's, which contains its name. A built-in type's is short, as `_ZTIPKc`
 * is for `const char *`.
 */
const LONGEST_BUILT_IN = 10;
const ASTERISK = 0x2a;

export function isPolymorphic(declared: Type): boolean {
  const type = declared.resolved;
  return type.kind === 'struct' && hasVirtualTable(type);
}

/** The `type_info` of a polymorphic object's dynamic type. */
export function typeInfoOfObject(object: Value): Value {
  const table = readWord(object.target, object.pointer().toBigInt());
  return typeInfoAt(
    object.origin,
    readWord(object.target, table - 8n) || fail('The program was built without run-time type information.'),
  );
}

export function typeInfoOf(origin: Origin, declared: Type): Value {
  const { name } = withoutTypedefs(unaliased(referentType(declared)));
  const identifier = /\b(?!(?:const|volatile|std|unsigned|signed)\b)\w+/.exec(name)?.[0] ?? '';
  const isIt = (symbol: string): boolean =>
    (symbol.length <= LONGEST_BUILT_IN || symbol.includes(identifier)) &&
    canonical(demangle(symbol).replace(/^typeinfo for /, '')) === canonical(name);
  for (const objfile of origin.program.objfiles) {
    const symbols = objfile.elfSymbolTables().flatMap((table) => table.containing('_ZTI'));
    const found = first(symbols, (symbol) => isIt(symbol.name.replace(/@.*/, '')));
    if (found) return typeInfoAt(origin, objfile.module.toAddress(found.address));
  }
  return fail(`The program has no type_info for ${name}: it makes one only for the types that it needs one for.`);
}

function typeInfoAt(origin: Origin, address: bigint): Value {
  const type = origin.program.lookupType(TYPE_INFO, origin.frame?.block) ?? UNDESCRIBED;
  return new Value(origin, withQualifiers(type, CONST), { kind: 'memory', address });
}

export function isTypeInfo({ type }: Value): boolean {
  return unaliased(type).name === TYPE_INFO;
}

/** `info.name()` */
export function nameIn(info: Value): Value {
  const stored = storedName(info);
  return stored.from(stored.type, stored.toBigInt() + BigInt(isLocal(stored)));
}

/** Compares two `type_info`s by name, since each module may have its own copy of the object for a type. */
export function isSameTypeInfo(left: Value, right: Value): boolean {
  const [a, b] = [storedName(left), storedName(right)];
  return a.toBigInt() === b.toBigInt() || (!isLocal(a) && textOf(a)!.equals(textOf(b)!));
}

function storedName(info: Value): Value {
  return info.part(pointerTo(withQualifiers(CHAR, CONST)), 8);
}

/** GCC puts an asterisk before the name of a type that is local to its unit. Such types are compared by address. */
function isLocal(name: Value): boolean {
  return name.dereference().toNumber() === ASTERISK;
}
