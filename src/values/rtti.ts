// C++'s run-time type information (Itanium C++ ABI §2.9.5), which describes classes that the debug information does not.
import type { Address } from '../support/address';
import { attempt } from '../support/errors';
import { demangle } from '../symtab/names/demangle';
import { withoutArguments } from '../symtab/names/names';
import type { StructType } from '../symtab/types/type';
import { type Memory, readExactly, readPath, readWord } from '../target/target';
import type { Origin } from './origin';

/** An object, or one of its bases. */
export interface Subobject {
  /** Mangled, as in `St9exception`. */
  readonly name: string;
  readonly address: Address;
}

/** What this file needs of a Value. */
interface Located {
  readonly origin: Origin;
  readonly target: Memory;
  readonly address: Address | undefined;
}

/** A thrown object follows the unwinder's header, and the runtime's own fields come before that. */
export const EXCEPTION_HEADER_SIZE = 32n;
export const TYPE_BEFORE_HEADER = 80n;
/** Where `what()` is in the virtual table of a `std::exception`: after the two destructors. */
export const WHAT_SLOT = 16n;
const MOST_SUBOBJECTS = 500;

/** The mangled name in a `std::type_info`. */
export function nameInTypeInfo(memory: Memory, info: Address): string {
  return readPath(memory, readWord(memory, info + 8n)).replace(/^\*/, '');
}

/** Demangles the name of a type. The demangler takes only symbols, so the type is made the parameter of a function. */
export function demangleType(name: string): string {
  return /^f\((.*)\)$/s.exec(demangle(`_Z1f${name}`))?.[1] ?? name;
}

/** The object at `address`, whose `std::type_info` is at `info`, and then all its bases. */
export function subobjectsAt(memory: Memory, info: Address, address: Address): Subobject[] {
  const found: Subobject[] = [];
  const signedWord = (at: Address): bigint => BigInt.asIntN(64, readWord(memory, at));
  const visit = (type: Address, object: Address): void => {
    if (found.push({ name: nameInTypeInfo(memory, type), address: object }) > MOST_SUBOBJECTS) return;
    const kind = nameInTypeInfo(memory, readWord(memory, readWord(memory, type) - 8n));
    if (kind.includes('__si_class')) return visit(readWord(memory, type + 16n), object);
    const count = kind.includes('__vmi_class') ? readExactly(memory, type + 20n, 4).readUInt32LE() : 0;
    for (let index = 0, entry = type + 24n; index < count && found.length < MOST_SUBOBJECTS; index++, entry += 16n) {
      const flags = signedWord(entry + 8n);
      // For a virtual base, the number says where in the virtual table its offset is.
      const offset = flags & 1n ? signedWord(readWord(memory, object) + (flags >> 8n)) : flags >> 8n;
      visit(readWord(memory, entry), object + offset);
    }
  };
  visit(info, address);
  return found;
}

/** The whole object that has a pointer to a virtual table at `address`, and then its bases. Empty if there is none. */
export function subobjectsAround({ origin, target }: Located, address: Address): Subobject[] {
  const read = (): Subobject[] => {
    const table = readWord(target, address);
    const info = origin.program.objfileForPc(table) ? readWord(target, table - 8n) : 0n;
    if (!origin.program.objfileForPc(info)) return [];
    return subobjectsAt(target, info, address + BigInt.asIntN(64, readWord(target, table - 16n)));
  };
  return attempt(read) ?? [];
}

/**
 * Like `subobjectsAround`, for a value. Empty unless the run-time type information has the value's own class at the
 * value's address.
 */
export function subobjectsOf(object: Located, { definition }: StructType): Subobject[] {
  const identifier = withoutArguments(definition.die.name ?? '');
  const all = object.address === undefined ? [] : subobjectsAround(object, object.address);
  const isItself = ({ name, address }: Subobject): boolean =>
    address === object.address && name.includes(`${identifier.length}${identifier}`);
  return all.some(isItself) ? all : [];
}

export function standardException(subobjects: readonly Subobject[]): Address | undefined {
  return subobjects.find(({ name }) => name === 'St9exception')?.address;
}
