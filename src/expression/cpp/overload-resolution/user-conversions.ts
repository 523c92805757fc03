// Carrying out the conversions that run a constructor or a conversion function of the program's.
import { At } from '../../../dwarf/constants';
import { uniqueBy } from '../../../support/collections';
import { fail } from '../../../support/errors';
import { withoutTypedefs } from '../../../symtab/types/qualifiers';
import type { Type } from '../../../symtab/types/type';
import { isScalar } from '../../../values/convert';
import type { Value } from '../../../values/value';
import { type Caller, listOf } from '../../calls/callable';
import { implicitConversion, referentType } from './conversions';
import { overloadFor } from './function-addresses';
import { conversionFunctionsOf } from '../candidates/methods';

/**
 * Runs the constructor or conversion function that converts `input` to `type`, and gives its result. The caller still
 * applies the standard conversion that follows. Gives `input` if no function is needed or none fits.
 */
export function userConverted(caller: Caller, input: Value, type: Type, isExplicit = false): Value {
  const conversion = implicitConversion(input, type, isExplicit);
  const functions = conversion?.kind === 'user' ? conversion.functions : [];
  if (functions.length > 1)
    fail(`The conversion of ${input.type.shortName} to ${type.shortName} is ambiguous between ${listOf(functions)}.`);
  return functions.length ? caller.run(functions[0], functions[0].constructs ? [input] : []) : overloadFor(input, type);
}

/**
 * Converts an object for a built-in operator, by its one conversion function to a number or a pointer. Gives the object
 * unchanged if it has none.
 */
export function asScalar(caller: Caller, object: Value): Value {
  const implicit = conversionFunctionsOf(object).filter(
    ({ declaration, type }) => !declaration?.die.flag(At.explicit) && isScalar(referentType(type!.target).resolved),
  );
  const types = uniqueBy(
    implicit.map(({ type }) => referentType(type!.target).resolved),
    (type) => withoutTypedefs(type).name,
  );
  if (types.length > 1)
    fail(`A value of type ${object.type.shortName} converts by ${listOf(implicit)}; cast it to choose.`);
  return types.length ? userConverted(caller, object, types[0]) : object;
}
