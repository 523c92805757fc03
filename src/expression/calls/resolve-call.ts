// What a call in an expression means: a known method, a function, a member function, or an object that can be called.
import { attempt, fail } from '../../support/errors';
import { splitName, templateArgumentsOf, withoutArguments } from '../../symtab/names/names';
import type { Type } from '../../symtab/types/type';
import { isCopyable } from '../../values/assign';
import { formatCodeAddress } from '../../values/display/format-scalar';
import { findMember } from '../../values/members';
import type { Origin } from '../../values/origin';
import { readLocal } from '../../values/variables/read-variable';
import type { Value } from '../../values/value';
import { unwrap, viewOf } from '../../values/display/views';
import { heldBy, layersOf, memberOf, wholeOf } from '../access';
import type { Callable, Caller, Mode } from './callable';
import { construct } from '../c/construct';
import { placeholder } from '../cpp/categories';
import { isCompilersOwn, isTriviallyAssignable } from '../cpp/candidates/class-members';
import { mathFunction } from '../cpp/candidates/math-functions';
import { methodsNamed, selfOf } from '../cpp/candidates/methods';
import { chooseOperator } from '../cpp/candidates/operator-lookup';
import { fromRewritten } from '../cpp/orderings';
import { callKnownFunction, withKnownDefaults } from '../cpp/candidates/standard-library';
import { isTypeInfo, nameIn } from '../cpp/typeid';
import { asScalar } from '../cpp/overload-resolution/user-conversions';
import type { Match } from '../cpp/overload-resolution/viable';
import { functionsNamed, linkedFunction } from './functions';
import { callKnownMethod, knownMethods } from './known-methods';
import { boundMethod } from '../cpp/member-pointers';
import { languageOf, spelled, typeNamed, valueOfName } from '../names';
import { truth } from '../c/operators';
import { chooseOverload } from './overloads';
import { call, returnTypeOf } from './pass-arguments';
import { didYouMean, membersOf } from '../suggestions';

/** Resolves the calls and overloaded operators of one evaluation, and runs them if its mode allows that. */
export class Calls implements Caller {
  constructor(
    readonly origin: Origin,
    readonly mode: Mode,
    private readonly timeLimitMs: number,
    private readonly usesOverloads = true,
  ) {}

  /** `name(inputs)`. If the call is the operand of a cast, `returns` is the type of that cast. */
  named(path: string, inputs: readonly Value[], returns?: Type): Value {
    const { origin } = this;
    const local = readLocal(origin, path);
    if (local) return this.value(local, inputs, path);
    const known = callKnownFunction(origin, path, inputs);
    if (known) return known;

    const name = spelled(origin, path);
    const candidates = functionsNamed(origin, name, inputs);
    const math =
      candidates && languageOf(origin) === 'c++' ? mathFunction(origin, name, inputs, candidates) : undefined;
    if (math) return this.run(math, inputs);
    // Within a class, lookup of the class's name finds its constructors. Such a call makes an object, which is handled
    // below.
    if (candidates?.some((one) => !isConstructor(one))) return this.best(candidates, name, inputs);
    const linked = candidates?.length === 0 && linkedFunction(origin, name.replace(/^(std)?::/, ''));
    if (linked) return this.run(linked, inputs, returns);
    const type = candidates && typeNamed(origin, name);
    return type ? construct(this, type, inputs, false) : this.global(name, inputs, returns);
  }

  /** `object.name(inputs)`. `isVirtual` is false for `object.Base::name(inputs)`, which bypasses the virtual table. */
  method(object: Value, name: string, inputs: readonly Value[], isVirtual: boolean): Value {
    const layers = [...layersOf(object)];
    for (const layer of layers) {
      const { value, view, error } = layer;
      if (error) throw error;
      if (name === 'name' && inputs.length === 0 && isTypeInfo(value)) return nameIn(value);
      const known = callKnownMethod(layer, object, name, inputs);
      if (known) return known.address === undefined ? known : heldBy(value, known);
      const inner = view?.standsFor && layers[layers.indexOf(layer) + 1];
      const forwarded = inner?.view && callKnownMethod(inner, object, name, inputs);
      if (forwarded) return forwarded;
      const declared = methodsNamed(value, name, isVirtual);
      const methods = declared.length ? declared : methodsNamed(wholeOf(value), name);
      const inherited = methods.length ? selfOf(methods[0]) : undefined;
      const ofBase = inherited && callKnownMethod({ value: inherited, view: viewOf(inherited) }, object, name, inputs);
      if (ofBase) return ofBase;
      if (methods.length) return this.best(methods, spelled(this.origin, name), withKnownDefaults(value, name, inputs));
      if (findMember(value, name)) return this.value(memberOf(object, name), inputs, name);
    }
    const last = layers[layers.length - 1];
    const type = last.value.type.resolved;
    const known = layers.flatMap((layer) => Object.keys(knownMethods(layer, object)));
    if (known.includes(name))
      fail(`${name} does not take ${inputs.length} argument${inputs.length === 1 ? '' : 's'} here.`);
    const names = [...known, ...[...(type.kind === 'struct' ? membersOf(type) : [])].map(({ label }) => label)];
    return fail(
      `${last.value.type.shortName} has no method named ${name} that the program has code for.${didYouMean(name, names)}`,
    );
  }

  /** `(object.*pointer)(inputs)`. */
  throughMember(object: Value, pointer: Value, inputs: readonly Value[]): Value {
    return this.run(boundMethod(object, pointer), inputs);
  }

  /** A call of a function, of a pointer to one, or of an object with an `operator()`. */
  value(callee: Value, inputs: readonly Value[], name?: string): Value {
    const value = unwrap(callee);
    const { kind } = value.type.resolved;
    if (kind === 'struct' && (viewOf(value)?.methods?.['operator()'] || methodsNamed(value, 'operator()').length))
      return this.method(value, 'operator()', inputs, true);
    const pointer = kind === 'struct' ? asScalar(this, value).referent() : value;
    const code = pointer.type.resolved.kind === 'pointer' ? pointer.dereference() : pointer;
    const type = code.type.resolved;
    if (type.kind !== 'function')
      fail(`${name ?? 'The value'} is of type ${value.type.shortName}, and cannot be called.`);
    const entry = (): bigint => code.pointer().toBigInt();
    return this.run(
      { name: name ?? attempt(() => formatCodeAddress(code, entry())) ?? type.name, type, entry },
      inputs,
    );
  }

  /**
   * The program's overload of an operator for these operands. Undefined if there is none, or if the built-in operator
   * is the better match.
   */
  overloadFor(symbol: string, operands: readonly Value[]): Match | undefined {
    const objects = operands.map((operand) => operand.referent());
    return this.usesOverloads ? chooseOperator(this.origin, symbol, objects) : undefined;
  }

  /** Runs the operator that `overloadFor` chooses. Undefined if the built-in operator applies. */
  operator(symbol: string, operands: readonly Value[]): Value | undefined {
    const match = this.overloadFor(symbol, operands);
    if (!match) return undefined;
    // The compiler emits no code for a trivial `operator=`, so the built-in assignment copies the bytes.
    const die = symbol === '=' ? match.callable.declaration?.die : undefined;
    if (die && isCompilersOwn(die) && isCopyable(operands[0].type) && isTriviallyAssignable(operands[0].type))
      return undefined;
    const result = this.run(match.callable, match.inputs);
    if (!match.rewriting) return result;
    if (this.mode !== 'types') return fromRewritten(symbol, match, result);
    return symbol === '<=>' ? result : truth(result, true);
  }

  run(callable: Callable, inputs: readonly Value[], returns?: Type): Value {
    if (this.mode === 'types' && !callable.isMissingInstance)
      return placeholder(this.origin, returnTypeOf(callable, returns));
    if (this.mode === 'read') fail(`${callable.name} is not called here, because that could change the program.`);
    return call(this, callable, inputs, { timeLimitMs: this.timeLimitMs, returns });
  }

  private best(overloads: readonly Callable[], name: string, inputs: readonly Value[]): Value {
    const written = overloads[0].declaration && templateArgumentsOf(splitName(name).at(-1) ?? name);
    return this.run(chooseOverload(overloads, inputs, written), inputs);
  }

  /**
   * Calls a global function pointer, or a function of a library. The type of a function that is written in assembly, or
   * that only the linker knows, is a guess, so it is ignored.
   */
  private global(name: string, inputs: readonly Value[], returns: Type | undefined): Value {
    const value = valueOfName(this.origin, name);
    const isDescribed = (value.symbol?.symtab.compunit.language ?? 'asm') !== 'asm' || value.type.kind !== 'function';
    return isDescribed
      ? this.value(value, inputs, name)
      : this.run({ name, type: undefined, entry: () => value.address }, inputs, returns);
  }
}

function isConstructor({ name }: Callable): boolean {
  const [own, owner] = splitName(name).map(withoutArguments).reverse();
  return own === owner;
}
