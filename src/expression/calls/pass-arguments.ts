// Calls a function that has been chosen, after converting each argument to the form in which the function takes it.
import { At } from '../../dwarf/constants';
import { fail } from '../../support/errors';
import { DOUBLE, VOID } from '../../symtab/types/builtin-types';
import { isIdentical } from '../../symtab/types/qualifiers';
import { type PointerType, pointerTo, type Type } from '../../symtab/types/type';
import { isConst, isSameType } from '../../symtab/types/type-relations';
import { checkRustScalar, isCopyable } from '../../values/assign';
import { isTrivial } from '../../values/abi/calling-convention';
import { convert, decay, isFloat, isLiteral, isScalar } from '../../values/convert';
import { findBase, follow } from '../../values/members';
import type { Value } from '../../values/value';
import { unwrap } from '../../values/display/views';
import { type Callable, type Caller, resultTypeOf, signatureOf } from './callable';
import { asLvalue, resultOfCall } from '../cpp/categories';
import { userConverted } from '../cpp/overload-resolution/user-conversions';
import { invoke } from './invoke';
import { copyingConstructor } from './overloads';
import { promoted } from '../c/promotions';
import { defaultTyped } from '../rust/operators';
import { materialized, temporary } from './temporaries';
import { stringArgument, takesText } from './text-arguments';
import { unresolved } from '../unresolved';

export interface CallOptions {
  readonly timeLimitMs: number;
  /** The result's type, taken from a cast around the call. It is used if the function has no debug information. */
  readonly returns?: Type;
}

export function returnTypeOf(callable: Callable, stated: Type | undefined): Type {
  const { name } = callable;
  return (
    resultTypeOf(callable) ??
    stated ??
    fail(`${name} has no debug information, so cast the call to the type that it returns: (int) ${name}(…).`)
  );
}

export function call(caller: Caller, callable: Callable, given: readonly Value[], options: CallOptions): Value {
  const { origin } = caller;
  const { name, type, object, constructs } = callable;
  const returns = returnTypeOf(callable, options.returns);
  const { parameters = [], self: selfType, isUnprototyped } = type?.signature ?? {};
  checkCallable(callable, given.length);
  checkRustAbi(name, returns, parameters);
  const existing = selfType && object && follow(inMemory(caller, object.value), object.path);
  const entry =
    callable.entry(existing) ??
    fail(`${name} cannot be called: it was inlined or never used, so the program has no code for it.`);
  const inputs = given.map((input, at) => {
    const passed = at < parameters.length ? argument(caller, input.referent(), parameters[at]) : input;
    return at < parameters.length && !isUnprototyped ? passed : withDefaultPromotions(passed);
  });
  const self = constructs ? temporary(origin, constructs) : existing;
  const invocation = {
    name,
    entry,
    inputs: self ? [self.pointer(), ...inputs] : inputs,
    timeLimitMs: options.timeLimitMs,
  };
  const result = invoke(origin, { ...invocation, returns: constructs ? VOID : returns });
  return constructs ? self! : resultOfCall(result);
}

function checkCallable(callable: Callable, count: number): void {
  const { name, type, object, constructs, declaration } = callable;
  if (callable.isMissingInstance)
    unresolved(`The call means ${signatureOf(callable)}, and the program has no such instance of that template.`);
  if (declaration?.die.holderOf(At.deleted)) fail(`${signatureOf(callable)} is deleted.`);
  if (!type) return;
  const { parameters, isVariadic, isUnprototyped, self } = type.signature;
  const takesMore = isVariadic || (isUnprototyped && parameters.length === 0);
  if (count < parameters.length || (count > parameters.length && !takesMore))
    fail(
      `${name} takes ${isVariadic ? 'at least ' : ''}${parameters.length} argument${parameters.length === 1 ? '' : 's'}, not ${count}.` +
        (count < parameters.length && declaration
          ? ' Default arguments are not in the debug information, so write them out.'
          : ''),
    );
  if (self && !object && !constructs) fail(`${name} is a member function, so it needs an object to be called on.`);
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

/** An object with an address of its own. One that is not in memory, or whose copy has been put off, is copied now. */
function inMemory(caller: Caller, object: Value): Value {
  if (object.place.rvalue === 'uncopied' && !isTrivial(object.type)) return copied(caller, object, object.type);
  return object.address === undefined || object.place.rvalue === 'uncopied' ? materialized(object) : object;
}

function argument(caller: Caller, given: Value, parameter: Type): Value {
  const [input, type] = [userConverted(caller, given, parameter), parameter.resolved];
  if (type.kind === 'pointer' && type.isReference) return bound(caller, input, type);
  if (type.kind === 'pointer' && type.isTransparent) return borrowed(caller, input, type);
  if (type.kind === 'struct' && takesText(type, input)) {
    const text = stringArgument(type, input, true);
    return isTrivial(type) ? text : text.pointer();
  }
  if (type.kind === 'struct' && !isTrivial(type)) return copied(caller, input, type).pointer();
  const source = isScalar(type) ? unwrap(input) : input;
  if (type.isRust) checkRustScalar(type, source);
  return convert(source, parameter);
}

/** The pointer to pass for a C++ reference parameter. */
function bound(caller: Caller, input: Value, { target, sigil }: PointerType): Value {
  const type = target.resolved;
  if (type.kind === 'struct' && takesText(type, input)) return stringArgument(type, input, !isConst(target)).pointer();
  const partOf = (whole: Value): Value | undefined => (isSameType(whole.type, type) ? whole : findBase(whole, type));
  const object = partOf(input);
  if (sigil === '&' && !isConst(target) && object?.address === undefined)
    fail(
      `A parameter of type ${target.name} & cannot refer to ${object ? 'a value that is not in memory' : `a value of type ${input.type.shortName}`}.`,
    );
  return (object ? partOf(inMemory(caller, input))! : materialized(convert(unwrap(input), target))).pointer();
}

/**
 * The pointer to pass for a Rust reference parameter. The user may leave out the `&`, as for the receiver of a method.
 */
function borrowed(caller: Caller, input: Value, type: PointerType): Value {
  const from = input.type.resolved;
  if (from.kind === 'pointer' && isSameType(from.target, type.target)) return input;
  return isSameType(from, type.target)
    ? inMemory(caller, input).pointer()
    : fail(`A value of type ${input.type.shortName} cannot be passed as ${type.name}.`);
}

/** The callee may change or empty an object that it takes by value, so it must get one of its own. */
function copied(caller: Caller, input: Value, type: Type): Value {
  const { rvalue } = input.place;
  if (rvalue === 'temporary' && isIdentical(input.type, type) && input.address !== undefined) return input;
  const original = rvalue === 'uncopied' ? asLvalue(input) : input;
  const constructor = copyingConstructor(original, type);
  if (constructor?.entry() === undefined)
    fail(
      `An object of type ${type.name} cannot be passed by value, because the program has no code to make one from this ${input.type.shortName}.`,
    );
  return caller.run(constructor, [original]);
}

/** The default argument promotions, for an argument that has no parameter. */
function withDefaultPromotions(written: Value): Value {
  const input = defaultTyped(unwrap(written));
  const type = input.type.resolved;
  if (type.kind === 'array' && !type.isVector && isLiteral(input)) return convert(input, pointerTo(type.target));
  if (type.kind === 'struct' && !isTrivial(type))
    fail(`An object of type ${input.type.shortName} cannot be passed where the parameter's type is not known.`);
  if (!isScalar(type) || type.kind === 'pointer') return decay(input);
  return convert(input, isFloat(type) && type.size === 4 ? DOUBLE : promoted(input, '()'));
}
