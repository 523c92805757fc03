// Resolves calls of the `<cmath>` functions to the C library's. The C++ overloads are inline, so the debug information
// has only those that the program uses, and choosing among them could run `sqrt(float)` for `sqrt(2.0)`.
import { fail } from '../../../support/errors';
import { DOUBLE, INT } from '../../../symtab/types/builtin-types';
import { namespacesInView } from '../../../symtab/lookup/namespaces';
import { type BaseType, FunctionType } from '../../../symtab/types/type';
import { isSameType } from '../../../symtab/types/type-relations';
import { isFloat, isScalar } from '../../../values/convert';
import type { Origin } from '../../../values/origin';
import type { Value } from '../../../values/value';
import { unwrap } from '../../../values/display/views';
import { type Callable, linkedEntry } from '../../calls/callable';
import { commonType, promoted } from '../../c/promotions';
import { REAL_FUNCTIONS } from '../../calls/prototypes';

const FOR_REALS: Record<number, string | undefined> = { 4: 'f', 8: '', 16: 'l' };
const FOR_INTEGERS: Record<string, string | undefined> = { int: 'abs', long: 'labs', 'long long': 'llabs' };

/**
 * The C function for a call of `<cmath>`. Undefined for any other call, and if `found`, the candidates from ordinary
 * lookup, include a function that is not the library's.
 */
export function mathFunction(
  origin: Origin,
  written: string,
  inputs: readonly Value[],
  found: readonly Callable[],
): Callable | undefined {
  const name = written.replace(/^(::)?(std::)?/, '');
  const count = name === 'abs' ? 1 : REAL_FUNCTIONS.findIndex((names) => names.split(' ').includes(name)) + 1;
  const numbers = inputs.map(unwrap).filter(({ type }) => isScalar(type.resolved) && type.resolved.kind !== 'pointer');
  const isLibrarys = ({ declaration }: Callable): boolean =>
    declaration?.objfile.symbolOf(declaration.die).symtab.isLibraryCode ?? true;
  if (count === 0 || inputs.length !== count || numbers.length !== count || !found.every(isLibrarys)) return undefined;

  const types = numbers.map((number) => promoted(number, name));
  const seesStd = written.includes('std::') || found.some((one) => one.name.startsWith('std::')) || isStdInView(origin);
  if (name === 'abs' && !seesStd && !isSameType(types[0], INT))
    fail(`Whether abs takes a ${types[0].name} as an int depends on the headers, so write std::abs.`);
  if (name === 'abs' && !isFloat(types[0])) return fromLibrary(origin, FOR_INTEGERS[types[0].name], types[0], 1);
  const type = seesStd ? types.map((each) => (isFloat(each) ? each : DOUBLE)).reduce(commonType) : DOUBLE;
  const suffix = FOR_REALS[type.size];
  return fromLibrary(origin, suffix === undefined ? undefined : name.replace(/^abs$/, 'fabs') + suffix, type, count);
}

function isStdInView({ frame }: Origin): boolean {
  return namespacesInView(frame?.block).some((level) => level.some((namespace) => String(namespace) === 'std'));
}

function fromLibrary(origin: Origin, name: string | undefined, type: BaseType, count: number): Callable {
  if (name === undefined) fail(`The standard library has no such function for a value of type ${type.name}.`);
  const signature = { parameters: Array.from({ length: count }, () => type), isVariadic: false, noParameters: '' };
  return {
    name,
    type: new FunctionType(
      () => type,
      () => signature,
    ),
    entry: () => linkedEntry(origin, name, undefined),
  };
}
