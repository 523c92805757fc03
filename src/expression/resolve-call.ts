// What a call in an expression means: a known method, a function, a member function, or an object that can be called.
import { attempt, fail } from '../support/errors';
import { INT } from '../symtab/builtin-types';
import { splitName } from '../symtab/names';
import type { Type } from '../symtab/type';
import { completeObject } from '../values/dynamic-type';
import { formatCodeAddress } from '../values/format-scalar';
import { findMember } from '../values/members';
import { optimizedOut } from '../values/place';
import { objectsOfThis, readLocal } from '../values/read-variable';
import { type Origin, Value } from '../values/value';
import { unwrap, viewOf } from '../values/views';
import { elementAt, layersOf, memberOf, partOfClass } from './access';
import { cast } from './casts';
import { type Callable, functionsNamed, linkedFunction, methodsNamed, rustMethodsNamed } from './functions';
import { callKnownMethod, knownMethods } from './known-methods';
import { boundMethod } from './member-pointers';
import { languageOf, typeNamed, valueOfName } from './names';
import { bestOverload, chooseOverload } from './overloads';
import { call, returnTypeOf } from './pass-arguments';
import { resolveRustPath } from './rust-paths';
import { didYouMean, membersOf } from './suggestions';

/** What an evaluation may do. With `types`, nothing is done and only the types of the results count. */
export type Mode = 'change' | 'read' | 'types';

export class Calls {
  constructor(
    private readonly origin: Origin,
    private readonly mode: Mode,
    private readonly timeLimitMs: number,
  ) {}

  /** `name(inputs)`. `returns` is the type that the result is cast to, if it is. */
  named(written: string, inputs: readonly Value[], returns?: Type): Value {
    const { origin } = this;
    const name = languageOf(origin) === 'rust' ? resolveRustPath(origin, written) : written;
    const local = readLocal(origin, name);
    if (local) return this.value(local, inputs, name);
    const [, position] = /^(?:std::)?get<(\d+)>$/.exec(name) ?? [];
    if (position && inputs.length === 1) return getAt(unwrap(inputs[0]), Number(position));

    const candidates = this.methodsOfThis(name) ?? functionsNamed(origin, name, inputs);
    if (candidates?.length) return this.run(chooseOverload(candidates, inputs), inputs);
    const linked = candidates && linkedFunction(origin, name.replace(/^(std)?::/, ''));
    if (linked) return this.run(linked, inputs, returns);
    const type = candidates && inputs.length === 1 ? typeNamed(origin, name) : undefined;
    return type ? cast(inputs[0], type, undefined, this.mode === 'change') : this.global(name, inputs, returns);
  }

  /** `object.name(inputs)`. A method that is written with its class is not dispatched. */
  method(object: Value, name: string, inputs: readonly Value[], isVirtual: boolean): Value {
    const layers = [...layersOf(object)];
    for (const layer of layers) {
      const { value, view, error } = layer;
      if (error) throw error;
      const known = callKnownMethod(layer, object, name, inputs);
      if (known) return known;
      const inner = view?.standsFor && layers[layers.indexOf(layer) + 1];
      const forwarded = inner?.view && callKnownMethod(inner, object, name, inputs);
      if (forwarded) return forwarded;
      const declared = methodsNamed(value, name, isVirtual);
      const methods = declared.length ? declared : methodsNamed(completeObject(value), name);
      const inherited = methods.at(0)?.self;
      const ofBase = inherited && callKnownMethod({ value: inherited, view: viewOf(inherited) }, object, name, inputs);
      if (ofBase) return ofBase;
      if (methods.length) return this.run(chooseOverload(methods, inputs), inputs);
      const functions = value.type.isRust && value.type.kind !== 'pointer' ? rustMethodsNamed(value, name) : [];
      if (functions.length) return this.run(chooseOverload(functions, [value, ...inputs]), [value, ...inputs]);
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
    const code = kind === 'pointer' ? value.dereference() : value;
    const type = code.type.resolved;
    if (type.kind !== 'function')
      fail(`${name ?? 'The value'} is of type ${value.type.shortName}, and cannot be called.`);
    const entry = (): bigint => code.pointer().toBigInt();
    return this.run(
      { name: name ?? attempt(() => formatCodeAddress(code, entry())) ?? type.name, type, entry },
      inputs,
    );
  }

  /** An overloaded operator of C++. Undefined if none takes these operands. */
  operator(symbol: string, [first, ...rest]: readonly Value[]): Value | undefined {
    if (languageOf(this.origin) !== 'c++') return undefined;
    const name = `operator${symbol}`;
    const method = bestOverload(methodsNamed(first.referent(), name), rest);
    if (method) return this.run(method, rest);
    const free = /^(\[\]|->|=| bool)$/.test(symbol)
      ? undefined
      : bestOverload(functionsNamed(this.origin, name, [first, ...rest]) ?? [], [first, ...rest]);
    return free && this.run(free, [first, ...rest]);
  }

  /** A variable outside the frame, or a function of a library. One that only the linker knows has a made-up type. */
  private global(name: string, inputs: readonly Value[], returns: Type | undefined): Value {
    const value = valueOfName(this.origin, name);
    const isDescribed = value.symbol !== undefined || value.type.kind !== 'function';
    return isDescribed
      ? this.value(value, inputs, name)
      : this.run({ name, type: undefined, entry: () => value.address }, inputs, returns);
  }

  private methodsOfThis(name: string): Callable[] | undefined {
    const [method, owner] = splitName(name).reverse();
    return objectsOfThis(this.origin)
      .map((self) => (owner === undefined ? self : partOfClass(self, owner)))
      .map((self) => (self ? methodsNamed(self, method, owner === undefined) : []))
      .find((methods) => methods.length);
  }

  private run(callable: Callable, inputs: readonly Value[], returns?: Type): Value {
    if (this.mode === 'types') return new Value(this.origin, returnTypeOf(callable, returns), optimizedOut());
    if (this.mode === 'read') fail(`${callable.name} is not called here, because that could change the program.`);
    return call(this.origin, callable, inputs, { timeLimitMs: this.timeLimitMs, returns });
  }
}

/** `std::get<position>(value)`. */
function getAt(value: Value, position: number): Value {
  const { content, members, methods } = viewOf(value) ?? {};
  const held = methods?.index?.();
  if (content && held !== undefined)
    return held === position ? content : fail(`The variant holds alternative ${Number(held)}, not ${position}.`);
  return Object.values(members ?? {}).at(position) ?? elementAt(value, value.from(INT, position));
}
