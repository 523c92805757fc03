// What a call means in Rust: a function, an associated function, or a method that is found through references.
import { fail } from '../../support/errors';
import { CHAR } from '../../symtab/types/builtin-types';
import { splitName, withoutArguments } from '../../symtab/names/names';
import { parseRustPath } from '../../symtab/names/rust-path';
import type { Type } from '../../symtab/types/type';
import { isLiteral } from '../../values/convert';
import { syntheticValue } from '../../values/formatters/shared/synthetic-values';
import { findMember } from '../../values/members';
import { lengthOfArray } from '../../values/display/sequence';
import type { Value } from '../../values/value';
import { keyOfElement } from '../../values/display/view';
import { viewOf } from '../../values/display/views';
import { type Layer, layersOf, memberOf, operandOf, sequenceOf } from '../access';
import { callKnownMethod, knownMethods } from '../calls/known-methods';
import type { Calls } from '../calls/resolve-call';
import { defaultTyped } from './operators';
import { didYouMean, membersOf } from '../suggestions';
import { coerced } from './coercions';
import {
  type Argument,
  chooseInstance,
  functionsNamed,
  functionsOf,
  isOpen,
  methodsFor,
  type RustFunction,
  writtenArguments,
} from './functions';
import { type Associated, type Names, typeParametersOf } from './resolution/names';
import { numberMethod } from './numbers';
import { isStandard, type Item } from './resolution/items';
import { scopeOfFunction } from './resolution/scope';

/** The value of an argument. One whose type is still open is evaluated now, as a `type`. */
export function typed(input: Argument, type?: Type): Value {
  return isOpen(input) ? input.typed(type) : input;
}

export class RustCalls {
  constructor(
    private readonly calls: Calls,
    private readonly names: Names,
  ) {}

  /**
   * Calls a free function. `item` is what the path `written` resolves to, and `expected` is the type that the context
   * expects of the result.
   */
  function(item: Item & { kind: 'symbols' }, written: string, inputs: readonly Argument[], expected?: Type): Value {
    const candidates = functionsOf(item.symbols);
    if (candidates.length === 0)
      fail(
        `${item.path.join('::')} cannot be called: it was inlined or never used, so the program has no code for it.`,
      );
    return this.run(candidates, written, inputs, expected);
  }

  /** `Type::name(inputs)` or `Trait::name(inputs)`. */
  associated(owner: Item, written: string, inputs: readonly Argument[], expected?: Type): Value {
    const [last, outer] = splitName(written).reverse();
    const name = withoutArguments(last);
    const type = this.names.typeOf(owner);
    const path = withoutArguments(type?.name ?? owner.path.join('::'));
    // The standard library's functions are usually inlined. Most are methods, as in `Vec::len(&v)`, which the debugger
    // can answer itself.
    const receiver =
      inputs.length && (!path.includes('::') || isStandard({ path: splitName(path) }))
        ? typed(inputs[0], type)
        : undefined;
    const known = receiver && this.known(receiver, name, inputs.slice(1));
    if (known) return known;
    const all = functionsNamed(this.calls.origin.program, name).filter(
      (each) => (type ? each.owner : each.trait) === path,
    );
    const candidates = type
      ? this.preferred(all, type, name, owner.kind === 'parameter' && owner.path[0] !== 'Self')
      : all;
    if (candidates.length === 0) fail(`${path} has no function named ${name} that the program has code for.`);
    // An instance's name lists the type's generic arguments first, and then the function's own.
    const stated = owner.kind === 'type' ? writtenArguments(outer ?? '') : writtenArguments(type?.name ?? '');
    const ofInstance = candidates.filter((each) => !stated || this.startsWith(each, stated));
    return this.run(
      ofInstance.length ? ofInstance : fail(`The program has no code for ${written}.`),
      written,
      inputs,
      expected,
      stated !== undefined,
    );
  }

  /** `<Type as Trait>::name(inputs)`. */
  qualified(written: string, inputs: readonly Argument[], expected?: Type): Value {
    const { implemented, parts } = parseRustPath(written);
    if (!implemented) fail(`Write ${parts.join('::')} without the angle brackets.`);
    const [self, trait] = [implemented.self, implemented.trait].map((name) => this.names.fullName(name));
    const candidates = functionsNamed(this.calls.origin.program, withoutArguments(parts[0])).filter(
      (each) => each.trait === withoutArguments(trait) && each.owner === withoutArguments(self),
    );
    const ofInstance = candidates.filter((each) => this.startsWith(each, writtenArguments(self) ?? []));
    return this.run(
      ofInstance.length ? ofInstance : fail(`The program has no code for ${written}.`),
      written,
      inputs,
      expected,
      true,
    );
  }

  /** `object.name(inputs)`, where `written` is the name with its type arguments. */
  method(object: Value, written: string, inputs: readonly Argument[], expected?: Type): Value {
    const name = withoutArguments(written);
    let functions: RustFunction[] | undefined;
    let isDynamic = false;
    for (const layer of layersOf(asText(object))) {
      const { value, error } = layer;
      if (error) throw error;
      const known = isDynamic ? undefined : this.knownAt(layer, object, name, inputs);
      if (known) return known;
      const isTraitObject = /^[^<]*(<|&|&mut |\* ?\w+ )\(?dyn /.test(value.type.name);
      // The pointer to a trait object is skipped. The library implements traits for a `Box` by forwarding, but the call
      // is meant for what it points to.
      if (!isTraitObject) {
        functions ??= functionsNamed(this.calls.origin.program, name);
        const found = methodsFor(value.type, functions);
        const self = operandOf(value).type;
        const candidates = found.length ? this.preferred(found, self, name, isDynamic) : [];
        if (candidates.length) return this.run(candidates, written, [value, ...inputs], expected);
      }
      isDynamic ||= isTraitObject;
    }
    return this.noMethod(object, name, inputs);
  }

  /** Answers a method that the debugger implements itself. Undefined if there is no such method. */
  known(object: Value, name: string, inputs: readonly Argument[]): Value | undefined {
    for (const layer of layersOf(asText(object))) {
      const result = this.knownAt(layer, object, name, inputs);
      if (result) return result;
    }
    return undefined;
  }

  /**
   * Compares two values by calling a `PartialEq` that is written in the source. Undefined if the type derives it, or if
   * the source is not at hand.
   */
  ownEquality(left: Value, right: Value): boolean | undefined {
    const { type } = left;
    if (!/^\w+::/.test(type.name) || isStandard({ path: splitName(type.name) })) return undefined;
    const isWritten = ({ symbol, trait }: RustFunction): boolean =>
      trait === 'core::cmp::PartialEq' && scopeOfFunction(symbol).source !== undefined;
    const candidates = methodsFor(type, functionsNamed(this.calls.origin.program, 'eq')).filter(isWritten);
    if (candidates.length) return this.run(candidates, 'eq', [left, right]).toBigInt() !== 0n;
    if (
      this.names
        .associated(type, 'eq')
        .some(({ scope }) => /\bPartialEq\b/.test(scope.source?.scope.header?.trait ?? ''))
    )
      fail(`${type.shortName} has a PartialEq of its own, which the program has no code for.`);
    return undefined;
  }

  private knownAt(layer: Layer, object: Value, name: string, inputs: readonly Argument[]): Value | undefined {
    const { value, view } = layer;
    const ofNumber = view ? undefined : numberMethod(defaultTyped(value), name);
    if (ofNumber?.inputs.length === inputs.length)
      return ofNumber.call(ofNumber.inputs.map((type, at) => numberFor(type, typed(inputs[at], type), name)));
    const methods = knownMethods(layer, object);
    if (!Object.hasOwn(methods, name) || methods[name].length !== inputs.length) return undefined;
    return callKnownMethod(
      layer,
      object,
      name,
      inputs.map((input) => typed(input, argumentType(value, name))),
    );
  }

  /**
   * Chooses between inherent functions and those of traits. An inherent function wins, except behind a trait object or
   * a type parameter. The debug information does not say whether a variable was declared with a type parameter, so
   * where it may have been, both kinds stay.
   */
  private preferred(found: readonly RustFunction[], type: Type, name: string, isBehindTrait: boolean): RustFunction[] {
    const [inherent, ofTraits] = [found.filter(({ trait }) => !trait), found.filter(({ trait }) => trait)];
    if (isBehindTrait && ofTraits.length) return ofTraits;
    const own = this.names.function;
    const mayBeParameter = own && [...typeParametersOf(own).values()].some((given) => given.name === type.name);
    if (mayBeParameter && inherent.length && ofTraits.length) return [...found];
    if (inherent.length) return inherent;
    const isInherent = ({ scope }: Associated): boolean => !scope.source?.scope.header?.trait;
    const isByValue = ofTraits.some(({ type: { signature } }) => !signature.parameters.at(0)?.name.startsWith('&'));
    if (!isByValue && !mayBeParameter && this.names.associated(type, name).some(isInherent))
      fail(
        `${type.shortName}::${name} cannot be called: it was inlined or never used, so the program has no code for it.`,
      );
    return this.inScope(ofTraits);
  }

  /** If the functions are of several traits, keeps those whose trait is in scope here. */
  private inScope(functions: RustFunction[]): RustFunction[] {
    if (functions.every(({ trait }) => trait === functions[0].trait)) return functions;
    const isImported = ({ trait = '' }: RustFunction): boolean =>
      this.names.inScope(splitName(trait).at(-1)!, 'type')?.path.join('::') === trait;
    return functions.some(isImported) ? functions.filter(isImported) : functions;
  }

  private startsWith({ symbol }: RustFunction, stated: readonly string[]): boolean {
    const own = writtenArguments(symbol.identifier) ?? [];
    const isSame = (name: string, at: number): boolean =>
      name === '_' || name === own[at] || this.names.type(name)?.name === own[at];
    return stated.every(isSame);
  }

  private run(
    candidates: readonly RustFunction[],
    written: string,
    inputs: readonly Argument[],
    expected?: Type,
    isStated = false,
  ): Value {
    const stated = writtenArguments(written)?.map((name) => (name === '_' ? name : this.names.fullName(name)));
    const chosen = chooseInstance(candidates, inputs, stated ?? (isStated ? ['_'] : []), expected);
    const { parameters } = chosen.type.signature;
    const given = inputs.map((input, at) => {
      const [parameter, value] = [parameters.at(at), typed(input, parameters.at(at))];
      return (parameter && coerced(value, parameter)) ?? value;
    });
    return this.calls.run(chosen, given);
  }

  private noMethod(object: Value, name: string, inputs: readonly Argument[]): Value {
    const layers = [...layersOf(object)];
    if (layers.some(({ value }) => findMember(value, name)))
      return this.calls.value(
        memberOf(object, name),
        inputs.map((input) => typed(input)),
        name,
      );
    const known = layers.flatMap((layer) => Object.keys(knownMethods(layer, object)));
    if (known.includes(name))
      fail(`${name} does not take ${inputs.length} argument${inputs.length === 1 ? '' : 's'} here.`);
    const type = layers[layers.length - 1].value.type.resolved;
    const fields = type.kind === 'struct' ? [...membersOf(type)].map(({ label }) => label) : [];
    return fail(
      `${type.shortName} has no method named ${name} that the program has code for.${didYouMean(name, [...known, ...fields])}`,
    );
  }
}

/**
 * A string literal or a slice of a string is an array of characters. This wraps it so that it has the methods of a
 * `str`.
 */
function asText(object: Value): Value {
  const value = object.type.resolved.kind === 'pointer' ? operandOf(object) : object;
  const type = value.type.resolved;
  if (type.kind !== 'array' || type.target !== CHAR) return object;
  return syntheticValue(
    value,
    'str',
    { characters: value.asArray(lengthOfArray(type) - Number(isLiteral(value))) },
    'rust',
  );
}

/** The type that a literal takes as the argument of a known method. */
function argumentType(object: Value, name: string): Type | undefined {
  if (name === 'unwrap_or')
    return object.type.resolved.kind === 'struct' ? (object.type.resolved.templateArguments.at(0) as Type) : undefined;
  const sequence = viewOf(object)?.characters ? undefined : sequenceOf(object);
  const isKey = name.startsWith('contains') || sequence?.isMap(object.type) || /^[\w:]+Set</.test(object.type.name);
  const first = isKey ? sequence?.at(0) : undefined;
  return first && operandOf(keyOfElement(first)).type;
}

function numberFor(type: Type, input: Value, method: string): Value {
  const value = operandOf(input);
  return value.type.name === type.name
    ? value
    : fail(`${method} takes a value of type ${type.name}, not ${value.type.shortName}.`);
}
