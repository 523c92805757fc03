// Makes a temporary object, for `Type(a, b)`, `Type{a, b}` and C's `(Type){a, b}`.
import { At } from '../../dwarf/constants';
import { fail } from '../../support/errors';
import type { Field, StructType, Type } from '../../symtab/types/type';
import { hasVirtualTable } from '../../symtab/types/type-relations';
import { bytesFor, isCopyable } from '../../values/assign';
import { isScalar } from '../../values/convert';
import { paddedTo } from '../../values/place';
import { makeValue, type Value } from '../../values/value';
import type { Caller } from '../calls/callable';
import { cast } from './casts';
import { placeholder } from '../cpp/categories';
import { referentType } from '../cpp/overload-resolution/conversions';
import { constructorsOf } from '../cpp/candidates/methods';
import { isReferenceRelated } from '../cpp/overload-resolution/standard-conversions';
import { chooseOverload } from '../calls/overloads';

export function construct(caller: Caller, type: Type, inputs: readonly Value[], isBraced: boolean): Value {
  const { origin } = caller;
  const to = type.resolved;
  if (caller.mode === 'types') return placeholder(origin, type);
  const isCopy = inputs.length === 1 && isReferenceRelated(inputs[0].referent().type, type);
  if (inputs.length === 1 && (!isBraced || isCopy || isScalar(to))) return cast(caller, inputs[0], type);
  if (inputs.length === 0 && isScalar(to)) return makeValue(origin, type, 0);
  if (to.kind !== 'struct') fail(`A value of type ${type.shortName} cannot be made from ${inputs.length} values.`);
  const constructors = constructorsOf(origin, to);
  const isWritten = constructors.some(({ declaration }) => !declaration?.die.flag(At.artificial));
  if (!isWritten && !hasVirtualTable(to)) return aggregate(caller, type, to, inputs);
  const takesList = constructors.some((one) =>
    /^[\w:]*initializer_list</.test(referentType(one.type?.signature.parameters.at(0) ?? to).resolved.name),
  );
  if (isBraced && takesList) fail(`A ${type.shortName} cannot be made from a list in braces.`);
  if (constructors.length === 0) fail(`The program has no code to make a ${type.shortName}.`);
  return caller.run(chooseOverload(constructors, inputs), inputs);
}

/** Aggregate initialisation: each input initialises the next member. */
function aggregate(caller: Caller, type: Type, struct: StructType, inputs: readonly Value[]): Value {
  const all = struct.fields.filter(({ role }) => role !== 'static');
  const fields = struct.keyword === 'union' ? all.slice(0, 1) : all;
  // C fills the remaining members with zeros. In C++ they may have default initialisers, which the debug information
  // does not record.
  if (inputs.length > fields.length || (inputs.length < fields.length && struct.definition.language !== 'c'))
    fail(
      `${type.shortName} needs ${fields.length} value${fields.length === 1 ? '' : 's'}, one for each member, not ${inputs.length}.`,
    );
  const isPlain = ({ type: own, bitSize }: Field): boolean => bitSize === undefined && referentType(own) === own;
  if (!isCopyable(type) || !fields.slice(0, inputs.length).every(isPlain))
    fail(`A ${type.shortName} cannot be made from a list in braces.`);
  const bytes = paddedTo(type.size ?? fail(`The size of ${type.name} is not known.`));
  inputs.forEach((input, at) => {
    const { type: own, bitOffset = 0 } = fields[at];
    bytesFor(own, cast(caller, input, own)).copy(bytes, bitOffset / 8);
  });
  return makeValue(caller.origin, type, bytes);
}
