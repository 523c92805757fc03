// Exceptions. They are recognised by their run-time type information, since a program's debug information seldom
// defines the standard ones.
import type { Address } from '../../../support/address';
import { fail } from '../../../support/errors';
import { CHAR, UNSIGNED_LONG } from '../../../symtab/types/builtin-types';
import { AliasType, pointerTo, type StructType, unaliased } from '../../../symtab/types/type';
import { abbreviate } from '../../../symtab/types/type-abbreviation';
import { completeObject } from '../../dynamic-type';
import {
  demangleType,
  EXCEPTION_HEADER_SIZE,
  standardException,
  type Subobject,
  subobjectsAt,
  subobjectsOf,
  TYPE_BEFORE_HEADER,
  WHAT_SLOT,
} from '../../rtti';
import type { Value } from '../../value';
import type { View } from '../../display/view';
import { resultOfGetter } from '../shared/erased-types';
import { addedMembers, unhidden } from './derived';
import { wordAt } from '../shared/layout';

const TEXT = pointerTo(new AliasType('qualified', 'const', () => CHAR));
/** In both libraries, the code follows the pointers to the virtual table and to the message. */
const CODE_IN_SYSTEM_ERROR = 16n;

function nameOf({ name }: Subobject): string {
  return abbreviate(demangleType(name)).replace(/\[abi:\w+\]/g, '');
}

function codeOf(near: Value, systemError: Address): Value {
  const type = near.origin.program.lookupType('std::error_code');
  return near.at(type ?? fail('The program does not describe std::error_code.'), systemError + CODE_IN_SYSTEM_ERROR);
}

function viewOfException(declared: Value, subobjects: Subobject[], whole: () => Value | undefined): View | undefined {
  const base = standardException(subobjects);
  if (base === undefined) return undefined;
  const label = nameOf(subobjects[0]);
  const members = addedMembers(declared, label.startsWith('std::') ? undefined : whole());
  const systemError = subobjects.find(({ name }) => /^N?St(3__1)?12system_errorE?$/.test(name));
  const methods = unhidden(declared, systemError && { code: () => codeOf(declared, systemError.address) });
  const text = resultOfGetter(declared, wordAt(declared, wordAt(declared, base) + WHAT_SLOT), base);
  if (text === undefined) return { label, members, methods, note: 'only calling what() gives its message' };
  const what = declared.from(TEXT, text);
  return { label, text: what.toString(), members, methods: { ...methods, what: () => what } };
}

export function exception(value: Value): View | undefined {
  const subobjects = subobjectsOf(value, unaliased(value.type) as StructType);
  return viewOfException(value, subobjects, () => completeObject(value.part(value.type, 0)));
}

export function exceptionPointer(value: Value): View {
  const thrown = value.part(UNSIGNED_LONG, 0).toBigInt();
  const methods = { 'operator bool': () => thrown !== 0n };
  if (thrown === 0n) return { text: 'nullptr', methods };
  const info = wordAt(value, thrown - EXCEPTION_HEADER_SIZE - TYPE_BEFORE_HEADER);
  const subobjects = subobjectsAt(value.target, info, thrown);
  const name = nameOf(subobjects[0]);
  const object = (): Value | undefined => {
    const type = value.origin.program.lookupType(name);
    return type && value.at(type, thrown);
  };
  const view = viewOfException(value, subobjects, object);
  if (view) return { ...view, methods };
  const content = object();
  return content ? { content, note: name, methods } : { text: name, methods };
}
