// Calling a function that has been chosen: turning the arguments as written into the ones that it takes.
import { fail } from '../support/errors';
import { DOUBLE, VOID } from '../symtab/builtin-types';
import { withoutArguments } from '../symtab/names';
import { type PointerType, pointerTo, type StructType, type Type } from '../symtab/type';
import { isConst, isSameType } from '../symtab/type-relations';
import { checkRustScalar, isCopyable } from '../values/assign';
import { isTrivial } from '../values/calling-convention';
import { convert, decay, isFloat, isLiteral, isScalar } from '../values/convert';
import { findBase } from '../values/members';
import type { Origin, Value } from '../values/value';
import { unwrap } from '../values/views';
import { type Callable, methodsNamed } from './functions';
import { invoke } from './invoke';
import { promoted } from './operators';
import { bestOverload } from './overloads';
import { settled } from './rust-operators';
import { isTemporary, materialized, temporary } from './temporaries';
import { stringArgument, takesText } from './text-arguments';

export interface CallOptions {
  readonly timeLimitMs: number;
  /** From a cast around the call, for a function whose type is not known. */
  readonly returns?: Type;
}

export function returnTypeOf({ name, type }: Callable, stated: Type | undefined): Type {
  return (
    type?.target ??
    stated ??
    fail(`${name} has no debug information, so cast the call to the type that it returns: (int) ${name}(…).`)
  );
}

export function call(origin: Origin, callable: Callable, given: readonly Value[], options: CallOptions): Value {
  const { name, type, self } = callable;
  const returns = returnTypeOf(callable, options.returns);
  const { parameters, isVariadic, self: selfType } = type?.signature ?? { parameters: [], isVariadic: true };
  if (given.length < parameters.length || (given.length > parameters.length && !isVariadic))
    fail(
      `${name} takes ${isVariadic ? 'at least ' : ''}${parameters.length} argument${parameters.length === 1 ? '' : 's'}, not ${given.length}.`,
    );
  if (selfType && !self) fail(`${name} is a member function, so it needs an object to be called on.`);
  checkRustAbi(name, returns, parameters);
  const entry =
    callable.entry() ??
    fail(`${name} cannot be called: it was inlined or never used, so the program has no code for it.`);
  const inputs = given.map((input, at) =>
    at < parameters.length ? argument(input.referent(), parameters[at], options) : extra(input),
  );
  const object = self && selfType ? [addressOf(self)] : [];
  return invoke(origin, { name, entry, returns, inputs: [...object, ...inputs], timeLimitMs: options.timeLimitMs });
}

/** Rust's own ABI is not specified. It agrees with C's for scalars, and for wide pointers while the registers last. */
function checkRustAbi(name: string, returns: Type, parameters: readonly Type[]): void {
  const isWide = (type: Type): boolean => type.isRust && type.resolved.kind === 'struct' && type.name.startsWith('&');
  const words = parameters.reduce(
    (sum, type) => sum + (isFloat(type.resolved) ? 0 : Math.ceil((type.size ?? 0) / 8)),
    0,
  );
  const isUnsure = (type: Type): boolean => type.isRust && type.size === 16 && words > 6;
  const odd = [returns, ...parameters].find(
    (type) => (type.isRust && !isScalar(type.resolved) && !isWide(type)) || isUnsure(type),
  );
  if (odd) fail(`${name} cannot be called, because Rust does not specify how a value of type ${odd.name} is passed.`);
  const owned = parameters.find((type) => type.isRust && !isCopyable(type));
  if (owned)
    fail(`${name} cannot be called, because it would take a value of type ${owned.name} away from the program.`);
}

function addressOf(object: Value): Value {
  return (object.address === undefined ? materialized(object) : object).pointer();
}

function argument(input: Value, parameter: Type, options: CallOptions): Value {
  const type = parameter.resolved;
  if (type.kind === 'pointer' && type.isReference) return bound(input, type);
  if (type.kind === 'pointer' && type.isTransparent) return borrowed(input, type);
  if (type.kind === 'struct' && takesText(type, input)) {
    const text = stringArgument(type, input, true);
    return isTrivial(type) ? text : text.pointer();
  }
  if (type.kind === 'struct' && !isTrivial(type)) return copied(input, type, options).pointer();
  const source = isScalar(type) ? unwrap(input) : input;
  if (type.isRust) checkRustScalar(type, source);
  return convert(source, parameter);
}

function bound(input: Value, { target, sigil }: PointerType): Value {
  const type = target.resolved;
  if (type.kind === 'struct' && takesText(type, input)) return stringArgument(type, input, !isConst(target)).pointer();
  const object = isSameType(input.type, type) ? input : findBase(input, type);
  if (object?.address !== undefined) return object.pointer();
  if (sigil === '&' && !isConst(target))
    fail(
      `A parameter of type ${target.name} & cannot refer to ${object ? 'a value that is not in memory' : `a value of type ${input.type.shortName}`}.`,
    );
  return materialized(convert(unwrap(input), target)).pointer();
}

/** As for the object of a method, the `&` may be left out. */
function borrowed(input: Value, type: PointerType): Value {
  const from = input.type.resolved;
  if (from.kind === 'pointer' && isSameType(from.target, type.target)) return input;
  return isSameType(from, type.target)
    ? addressOf(input)
    : fail(`A value of type ${input.type.shortName} cannot be passed as ${type.name}.`);
}

/** The callee may change or empty an object that it takes by value, so it must get one of its own. */
function copied(input: Value, type: StructType, options: CallOptions): Value {
  if (isTemporary(input) && isSameType(input.type, type) && input.address !== undefined) return input;
  const copy = temporary(input.origin, type);
  const constructors = methodsNamed(copy, withoutArguments(type.definition.die.name ?? ''));
  const isUsable = (candidate: Callable): boolean => {
    const parameter = candidate.type?.signature.parameters.at(0)?.resolved;
    return parameter !== undefined && !isSameType(parameter, type) && candidate.entry() !== undefined;
  };
  const constructor = bestOverload(constructors.filter(isUsable), [input]);
  if (!constructor)
    fail(
      `An object of type ${type.name} cannot be passed by value, because the program has no code to make one from this ${input.type.shortName}.`,
    );
  call(input.origin, constructor, [input], { ...options, returns: VOID });
  return copy;
}

/** The default argument promotions, for an argument that has no parameter. */
function extra(written: Value): Value {
  const input = settled(unwrap(written));
  const type = input.type.resolved;
  if (type.kind === 'array' && !type.isVector && isLiteral(input)) return convert(input, pointerTo(type.target));
  if (!isTrivial(type))
    fail(`An object of type ${input.type.shortName} cannot be passed where the parameter's type is not known.`);
  if (!isScalar(type) || type.kind === 'pointer') return decay(input);
  return convert(input, isFloat(type) && type.size === 4 ? DOUBLE : promoted(input, '()'));
}
