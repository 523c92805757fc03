// The classes that are recognised by their virtual tables, whatever type they are declared with.
import { At } from '../../../dwarf/constants';
import type { Type } from '../../../symtab/types/type';
import type { BuiltInFormatter } from '../../display/view';
import { exception, exceptionPointer } from './exceptions';
import { stream } from './streams';

/**
 * Whether a class may be polymorphic. One that is only declared counts, since finding its definition may index the
 * program.
 */
function mayHaveVirtualTable(type: Type): boolean {
  if (type.kind !== 'struct' || type.definition.language !== 'c++') return false;
  return !type.isDefinedInUnit || type.definition.die.has(At.containing_type);
}

/** The last of these matches any class that is only declared, so this list must come after all other formatters. */
export const CPP_POLYMORPHIC: BuiltInFormatter[] = [
  { type: /^std::(__exception_ptr::)?exception_ptr$/, view: exceptionPointer },
  { type: mayHaveVirtualTable, isDynamic: true, view: (value) => exception(value) ?? stream(value) },
];
