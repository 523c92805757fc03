// What the formatters for Qt share. Qt's layouts are fixed within a major version. They are read by offset, since Clang
// often leaves the definitions of Qt's classes to the library's own debug information.
import type { Address } from '../../../support/address';
import { INT, LONG, UNSIGNED_LONG } from '../../../symtab/types/builtin-types';
import type { Type } from '../../../symtab/types/type';
import type { Value } from '../../value';
import { arrayFrom, unknownLayout, wordAt } from '../shared/layout';

/** Matches classes by name, also where Qt was built in a namespace of its own. */
export function qtClass(names: string): RegExp {
  return new RegExp(`^(\\w+::)?(${names})$`);
}

/**
 * Tells Qt 5 from Qt 6 by the name of the loaded library, or in a static program by a symbol that only one version has.
 */
export function isQt5(value: Value): boolean {
  for (const { module } of value.origin.program.objfiles) {
    const version = /\/libQt([56])Core[^/]*$/.exec(module.path)?.[1];
    if (version) return version === '5';
  }
  const [{ module }] = value.origin.program.objfiles;
  if (module.symbol('_ZN10QArrayData11shared_nullE')) return true;
  return module.symbol('_ZN7QString6_emptyE') ? false : unknownLayout(value.type);
}

/** The pointer that most of Qt's classes start with. */
export function dataOf(value: Value): Address {
  return value.part(UNSIGNED_LONG, 0).toBigInt();
}

export function intAt(near: Value, address: Address, offset: number): bigint {
  return near.at(INT, address + BigInt(offset)).toBigInt();
}

/** Makes an element read-only while copies of its container share it. Only Qt's own code can detach a copy. */
export function unlessShared(element: Value, references: bigint): Value {
  return references === 1n ? element : element.locked('This data is shared with other copies, which would change too.');
}

/** The elements of a string or a vector: behind a header in Qt 5, and by a pointer and a size in Qt 6. */
export function arrayData(value: Value, element: Type): Value {
  const header = dataOf(value);
  const references = header ? intAt(value, header, 0) : 0n;
  const [first, size] = isQt5(value)
    ? [header + wordAt(value, header, 16), intAt(value, header, 4)]
    : [value.part(UNSIGNED_LONG, 8).toBigInt(), value.part(LONG, 16).toBigInt()];
  return arrayFrom(unlessShared(value.at(element, first), references), size);
}
