// Choosing the function that a Rust call means, among the instances and the `impl`s that the program has code for.
import { Tag } from '../../dwarf/constants';
import { Indexed } from '../../dwarf/index/name-index';
import { cached, uniqueBy } from '../../support/collections';
import { fail } from '../../support/errors';
import { RUST_TYPES } from '../../symtab/types/builtin-types';
import { splitName, squeeze, templateArgumentsOf, withoutArguments } from '../../symtab/names/names';
import type { Program } from '../../symtab/program';
import { providedPathOf, rustPathOf } from '../../symtab/names/rust-path';
import type { DebugSymbol } from '../../symtab/symbol';
import type { FunctionType, Type } from '../../symtab/types/type';
import { abbreviate } from '../../symtab/types/type-abbreviation';
import { isFloat } from '../../values/convert';
import type { Value } from '../../values/value';
import { type Callable, entryOf } from '../calls/callable';
import { isNumeral } from './operators';
import { coerced } from './coercions';
import { entriesNamed } from './resolution/debug-entries';
import { typeParametersOf } from './resolution/names';

export interface RustFunction extends Callable {
  readonly type: FunctionType;
  readonly symbol: DebugSymbol;
  /** The path of the trait, without arguments, for a function of one. */
  readonly trait?: string;
  /** The path of the type that it belongs to, without arguments. */
  readonly owner: string;
  readonly takesSelf: boolean;
}

/** An argument whose type is still open, such as `1 << 4`, is evaluated once the function is known. */
export type Argument = Value | { readonly isFloat: boolean; typed(type?: Type): Value };

const described = new WeakMap<DebugSymbol, RustFunction | undefined>();

export function isOpen(argument: Argument): argument is Exclude<Argument, Value> {
  return 'typed' in argument;
}

/** One function for each instance among the symbols, preferring a copy that can be called. */
export function functionsOf(symbols: readonly DebugSymbol[]): RustFunction[] {
  const functions = symbols.flatMap((symbol) => cached(described, symbol, () => functionOf(symbol)) ?? []);
  const callableFirst = functions.sort((a, b) => Number(!a.entry()) - Number(!b.entry()));
  return uniqueBy(callableFirst, ({ name, type, symbol }) => `${name} ${type.name} ${symbol.line}`);
}

function functionOf(symbol: DebugSymbol): RustFunction | undefined {
  const { die, type } = symbol;
  if (type?.kind !== 'function') return undefined;
  const own = rustPathOf(die);
  const { implemented, parts } = providedPathOf(die, own) ?? own;
  const first = die.children().find(({ tag }) => tag === Tag.formal_parameter);
  const owner = withoutArguments(implemented?.self ?? parts.slice(0, -1).join('::'));
  const trait = implemented && withoutArguments(implemented.trait);
  const name = trait ? `<${implemented.self} as ${trait}>::${symbol.identifier}` : symbol.name;
  return { name, type, symbol, owner, trait, takesSelf: first?.name === 'self', entry: () => entryOf(symbol) };
}

/** All the Rust functions with a name, whatever type or trait they belong to. */
export function functionsNamed(program: Program, name: string): RustFunction[] {
  return functionsOf(
    [...entriesNamed(program, name, Indexed.function)].map(({ objfile, die }) => objfile.symbolOf(die)),
  );
}

/** The methods that take `self` as this type, or else as a reference to it: the order in which rustc tries them. */
export function methodsFor(receiver: Type, functions: readonly RustFunction[]): RustFunction[] {
  const selfOf = ({ type, takesSelf }: RustFunction): string | undefined =>
    takesSelf ? type.signature.parameters.at(0)?.name : undefined;
  const { name } = receiver;
  const steps = [name, `&${name}`, `&mut ${name}`].map((step) => functions.filter((each) => selfOf(each) === step));
  return steps.find((found) => found.length) ?? [];
}

/** Whether these are instances of a generic function whose result has the type of its first argument. */
export function returnsItsArgument(instances: readonly DebugSymbol[]): boolean {
  const doesSo = ({ type, identifier }: DebugSymbol): boolean =>
    type?.kind === 'function' &&
    type.target.name === type.signature.parameters.at(0)?.name &&
    (templateArgumentsOf(identifier)?.includes(type.target.name) ?? false);
  return instances.length > 0 && instances.every(doesSo);
}

/**
 * Chooses the instance that a call means, or throws. `written` are its explicit type arguments with full paths, and
 * `expected` is the type that the context expects of the result.
 */
export function chooseInstance(
  candidates: readonly RustFunction[],
  inputs: readonly Argument[],
  written: readonly string[] = [],
  expected?: Type,
): RustFunction {
  const [{ symbol }] = candidates;
  if (candidates.length === 1 && !templateArgumentsOf(symbol.identifier)) return candidates[0];
  const fitting = candidates.filter((each) => hasArguments(each, written) && fits(each, inputs));
  const isExpected = ({ type }: RustFunction): boolean => type.target.name === expected?.name;
  const inferred = (defaults: boolean): RustFunction[] =>
    fitting.filter((each) => written.length > 0 || isInferred(each, inputs, defaults, isExpected(each)));
  const found = [inferred(false), inferred(true)].find(({ length }) => length) ?? [];
  const [only, ...rivals] = found.some(isExpected) ? found.filter(isExpected) : found;
  if (found.length && rivals.length === 0) return only;
  const list = (found.length ? found : candidates).slice(0, 5).map(({ name }) => abbreviate(name));
  return fail(
    found.length
      ? `The call may mean ${list.join(' or ')}; write its trait or its type arguments.`
      : `The program has no instance of ${withoutArguments(symbol.identifier)} for these arguments; it has ${list.join(', ')}.`,
  );
}

/** Whether an instance ends with the written type arguments. Those of its `impl` come first, and are not compared. */
function hasArguments({ symbol }: RustFunction, written: readonly string[]): boolean {
  const own = (templateArgumentsOf(symbol.identifier) ?? []).slice(-written.length);
  const plain = (name = ''): string => squeeze(abbreviate(name));
  return written.every((name, at) => name === '_' || plain(name) === plain(own.at(at)));
}

function fits({ type: { signature } }: RustFunction, inputs: readonly Argument[]): boolean {
  const takes = (parameter: Type, input: Argument): boolean => {
    if (!isOpen(input)) return coerced(input, parameter) !== undefined;
    const type = parameter.resolved;
    return type.kind === 'base' && (input.isFloat ? isFloat(type) : isNumeral(type));
  };
  return (
    signature.parameters.length === inputs.length && signature.parameters.every((each, at) => takes(each, inputs[at]))
  );
}

/**
 * Whether the compiler would infer this instance: each type parameter must follow from an argument, from the expected
 * result, or from a literal's default type.
 */
function isInferred(
  { symbol, type }: RustFunction,
  inputs: readonly Argument[],
  mayDefault: boolean,
  isExpected: boolean,
): boolean {
  const { parameters } = type.signature;
  const settled = [...parameters.filter((_, at) => !isOpen(inputs[at])), ...(isExpected ? [type.target] : [])];
  const mentions = (outer: Type, { name }: Type): boolean =>
    ` ${outer.name} `
      .replace(/[^\p{L}\w:]/gu, ' ')
      .includes(` ${withoutArguments(name).replace(/[^\p{L}\w:]/gu, ' ')} `);
  const isDefault = ({ name }: Type): boolean =>
    mayDefault &&
    [RUST_TYPES.i32.name, RUST_TYPES.f64.name].includes(name) &&
    parameters.some((each) => each.name === name);
  return [...typeParametersOf(symbol).values()].every(
    (given) => settled.some((outer) => mentions(outer, given)) || isDefault(given),
  );
}

/** The type arguments of a path's last segment, such as the `i32` of `largest::<i32>`. */
export function writtenArguments(path: string): string[] | undefined {
  return templateArgumentsOf(splitName(path).at(-1) ?? '');
}
