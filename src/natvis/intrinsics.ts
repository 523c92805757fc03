// The functions that natvis expressions can call: those that an `<Intrinsic>` defines, and a few that are built in.
import { OptimizedOut } from '../dwarf/expression/stack-value';
import { attempt, fail } from '../support/errors';
import { INT, UNSIGNED_LONG } from '../symtab/types/builtin-types';
import type { Type } from '../symtab/types/type';
import { lengthOfArray } from '../values/display/sequence';
import type { Value } from '../values/value';
import { charactersOf } from '../values/display/views';
import type { Binding } from './binding';
import { childrenNamed, type Element, ElementProblem, requireAttribute } from './xml';

interface Setting {
  readonly binding: Binding;
  readonly object: Value;
  readonly container?: Value;
  readonly variables: Map<string, Value>;
  readonly isTypeCheck: boolean;
}

/** What an intrinsic needs of the scope that calls it. scope.ts implements and describes these members. */
interface Scope {
  readonly setting: Setting;
  with(changes: Partial<Setting>): Scope;
  declaring(name: string, value: Value): Scope;
  value(element: Element, source?: string): Value;
  standIn(type: Type): Value;
}

const DEEPEST_RECURSION = 100;
const MOST_CALLS = 10_000;
const LONGEST_SEARCH = 1 << 24;

/** The intrinsics that are being evaluated, outermost first, and how many calls the outermost has made. */
const active: { readonly intrinsic: Element; readonly isTypeCheck: boolean }[] = [];
let calls = 0;

/** Undefined if the entry has no intrinsic of that name. */
export function callIntrinsic(scope: Scope, name: string, evaluateInputs: () => Value[]): Value | undefined {
  const named = scope.setting.binding.entry.intrinsics.filter(({ attributes }) => attributes.Name === name);
  if (named.length === 0) return undefined;
  const inputs = evaluateInputs();
  const fitting = named.filter((intrinsic) => childrenNamed(intrinsic, 'Parameter').length === inputs.length);
  // Intrinsics that share a name are alternatives for different versions of the type. The first that fits is called.
  const isSound = (intrinsic: Element): boolean =>
    attempt(
      () => Boolean(call(scope.with({ isTypeCheck: true }), intrinsic, inputs)),
      (error) => !(error instanceof ElementProblem),
    );
  const chosen = fitting.slice(0, -1).find(isSound) ?? fitting.at(-1);
  return call(scope, chosen ?? fail(`The intrinsic ${name} does not take ${inputs.length} arguments.`), inputs);
}

function call(caller: Scope, intrinsic: Element, inputs: readonly Value[]): Value {
  const { isTypeCheck, container, object } = caller.setting;
  // Only real values end a recursion, so a type check gives up here as it would on a value that cannot be read.
  if (isTypeCheck && active.some((outer) => outer.intrinsic === intrinsic)) throw new OptimizedOut();
  calls = active.length ? calls + 1 : 0;
  if (active.length >= DEEPEST_RECURSION || calls > MOST_CALLS)
    fail(`The intrinsic ${intrinsic.attributes.Name} calls itself without end.`);
  active.push({ intrinsic, isTypeCheck });
  try {
    const start = caller.with({ object: container ?? object, container: undefined, variables: new Map() });
    const scope = childrenNamed(intrinsic, 'Parameter').reduce((outer, parameter, at) => {
      const { Name: name, Type: type } = parameter.attributes;
      return name === undefined ? outer : outer.declaring(name, converted(start, parameter, inputs[at], type));
    }, start);
    const result = scope.value(intrinsic, requireAttribute(intrinsic, 'Expression'));
    return converted(start, intrinsic, result, intrinsic.attributes.ReturnType);
  } finally {
    active.pop();
  }
}

function converted(scope: Scope, element: Element, value: Value, type: string | undefined): Value {
  const isKept = type === undefined || (/&\s*$/.test(type) && value.type.resolved.kind !== 'struct');
  return isKept ? value : scope.declaring('$value', value).value(element, `(${type})$value`);
}

type BuiltIn = (scope: Scope, inputs: readonly Value[]) => Value;

function builtIn(type: Type, compute: (...inputs: Value[]) => number): BuiltIn {
  return (scope, inputs) => {
    if (inputs.length !== compute.length) fail(`The intrinsic takes ${compute.length} arguments.`);
    return scope.setting.isTypeCheck ? scope.standIn(type) : scope.setting.object.from(type, compute(...inputs));
  };
}

function textOf(value: Value): Value {
  return charactersOf(value) ?? fail(`A value of type ${value.type.shortName} is not text.`);
}

function findNonNull(array: Value, count: Value): number {
  for (let at = 0; at < Math.min(count.toNumber(), LONGEST_SEARCH); at++) if (array.index(at).toBigInt()) return at;
  return count.toNumber() > LONGEST_SEARCH ? fail(`The first ${LONGEST_SEARCH} elements are all null.`) : -1;
}

const length = builtIn(UNSIGNED_LONG, (text) => lengthOfArray(textOf(text).type));

export const BUILT_IN_INTRINSICS: ReadonlyMap<string, BuiltIn> = new Map([
  ['strlen', length],
  ['wcslen', length],
  ['strcmp', builtIn(INT, (a, b) => Buffer.compare(textOf(a).bytes(), textOf(b).bytes()))],
  ['__log2', builtIn(INT, (number) => number.toBigInt().toString(2).length - 1)],
  ['__findNonNull', builtIn(INT, findNonNull)],
]);
