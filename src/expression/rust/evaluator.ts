// Evaluating a Rust expression. Types flow inward: each operand is told the type that it meets, for its literals to take.
import { attempt, fail } from '../../support/errors';
import { RUST_TYPES } from '../../symtab/builtin-types';
import { splitName, withoutArguments } from '../../symtab/names';
import type { BaseType, Type } from '../../symtab/type';
import { alignmentOf } from '../../symtab/type-relations';
import { isFloat } from '../../values/convert';
import { readLocal } from '../../values/read-variable';
import { readRegister } from '../../values/register-values';
import { makeValue, type Origin, type Value } from '../../values/value';
import { isEntry } from '../../values/view';
import { viewOf } from '../../values/views';
import { elementByPosition, memberOf, operandOf, sequenceOf, sliceOf, toWideIndex } from '../access';
import { COMPARISONS } from '../arithmetic';
import { Assignments } from '../assignments';
import type { Mode } from '../callable';
import { enumLiteral } from '../enum-literals';
import { areEqual } from '../equality';
import { ANY_INTEGER } from '../literals';
import { valueOfName } from '../names';
import { Operations } from '../operations';
import { truth } from '../operators';
import { parse } from '../parser';
import { Calls } from '../resolve-call';
import { checkArgument, isLiteralOnly, isShift, literalIn, openType } from '../rust-inference';
import { castInRust, settled } from '../rust-operators';
import { sizeOfPointee } from '../rust-sizes';
import type { Node, NodeOf } from '../syntax-tree';
import { RustCalls } from './calls';
import { type Argument, returnsItsArgument } from './functions';
import { asLookup, type Found, type Lookup, lookUp, methodOfLookup } from './lookups';
import { Names } from './names';
import type { Item } from './paths';
import { type ConstantEvaluator, enumOf, valueOfItem } from './values';

const DEEPEST_CONSTANT = 32;
const { i32, u8, usize } = RUST_TYPES;

export class RustEvaluator {
  readonly operations: Operations;
  private readonly calls: Calls;
  private readonly functions: RustCalls;

  /** `depth` counts the constants whose source is being evaluated. There, the frame's variables are out of sight. */
  constructor(
    private readonly origin: Origin,
    private readonly mode: Mode,
    private readonly timeLimitMs: number,
    private readonly names = new Names(origin),
    private readonly depth = 0,
  ) {
    this.calls = new Calls(origin, mode, timeLimitMs);
    this.operations = new Operations(this.calls, true);
    this.functions = new RustCalls(this.calls, names);
  }

  value(node: Node, expected?: Type): Value {
    if (!expected && node.kind !== 'literal' && openType(node)) return this.withDefaultType(node);
    switch (node.kind) {
      case 'literal':
        return literalIn(this.origin, node, expected);
      case 'name':
        return this.name(node, expected);
      case 'register':
        return (
          (this.origin.frame && readRegister(this.origin.frame, node.name)) ??
          fail(`There is no register $${node.name} here.`)
        );
      case 'member':
        return this.captured(node) ?? memberOf(this.value(node.object), node.name);
      case 'index':
        return this.index(node);
      case 'position':
        return elementByPosition(this.value(node.object), this.value(node.index, usize));
      case 'slice':
        return this.slice(node);
      case 'call':
        return this.call(node, expected);
      case 'unary':
        return this.unary(node, expected);
      case 'binary':
        return this.binary(node, expected);
      case 'assign':
        return this.assign(this.value(node.left), node.operator, node.right);
      case 'conditional':
        return this.conditional(node, expected);
      case 'cast':
        return this.cast(node);
      case 'sizeof':
      case 'alignof':
        return makeValue(this.origin, usize, this.measure(node));
      default:
        return fail('That is not a Rust expression.');
    }
  }

  assign(destination: Value, operator: string, source: Node): Value {
    const assignments = new Assignments(this.calls, this.operations);
    assignments.checkAllowed();
    const given = isShift(operator) ? this.value(source) : this.meeting(source, operandOf(destination).type);
    return assignments.assign(destination, operator, given);
  }

  /** An integer that meets nothing is an `i32`. Where the compiler would reject that as too small, it is as wide as it needs. */
  private withDefaultType(node: Node): Value {
    return attempt(
      () => this.value(node, i32),
      (error) => (isLiteralOnly(node) ? this.value(node, ANY_INTEGER) : fail(error.message)),
    );
  }

  /** A lone integer keeps its value, so that `byte == 300` is simply false. */
  private meeting(node: Node, met: Type): Value {
    return this.value(node, node.kind === 'literal' && node.type === ANY_INTEGER ? undefined : met);
  }

  private local(name: string): Value | undefined {
    return this.depth ? undefined : readLocal(this.origin, name);
  }

  /** A closure that uses only some fields of a variable captures those, as `point__x`. */
  private captured(node: NodeOf<'member'>): Value | undefined {
    const parts = [];
    let outer: Node = node;
    for (; outer.kind === 'member'; outer = outer.object) parts.unshift(outer.name);
    if (outer.kind !== 'name' || this.local(outer.name)) return undefined;
    return this.local([outer.name, ...parts].join('__'));
  }

  private name(node: NodeOf<'name'>, expected?: Type): Value {
    const { name, file } = node;
    if (file !== undefined || /^(true|false|errno)$|#/.test(name)) return valueOfName(this.origin, name, file);
    const near = this.local(name) ?? this.variant(node, name, expected);
    const item = near ? undefined : this.names.item(name, 'value');
    return near ?? (item ? valueOfItem(this.names, item, this.constant) : valueOfName(this.origin, name));
  }

  /** `node` is a name or a call. A variant that is not in scope, such as `Red`, is one of the enum that it meets. */
  private variant(node: NodeOf<'name' | 'call'>, name: string, expected?: Type): Value | undefined {
    const item = this.names.inScope(name, 'value');
    const own = enumOf(this.names, item);
    if (item && !own && item.kind !== 'unknown') return undefined;
    const isInstance = own && expected && withoutArguments(own.name) === withoutArguments(expected.name);
    const type = own && !isInstance ? own : expected;
    const callee: Node = { kind: 'name', name: own ? item!.path[item!.path.length - 1] : name };
    const written = node.kind === 'call' ? { ...node, callee } : callee;
    return type && enumLiteral(this.origin, written, type, (inner, held) => this.meeting(inner, held));
  }

  private readonly constant: ConstantEvaluator = (scope, { type, value }) => {
    if (this.depth > DEEPEST_CONSTANT) fail('The constant is defined by itself.');
    const names = new Names(this.origin, scope);
    const tree = attempt(
      () => parse(value, (name) => names.type(name), { language: 'rust' }),
      () =>
        fail(
          `The constant ${value.slice(0, 60)} is only in the source, and is not an expression that can be evaluated.`,
        ),
    );
    const declared = names.type(type);
    const result = new RustEvaluator(this.origin, this.mode, this.timeLimitMs, names, this.depth + 1).value(
      tree,
      declared,
    );
    const isMistyped = result.type.resolved.kind === 'base' && result.type.name !== declared?.name;
    return isMistyped ? fail(`The type ${type} of the constant is not known.`) : result;
  };

  private index({ object, index }: NodeOf<'index'>): Value {
    const container = this.value(object);
    const first = attempt(() => sequenceOf(operandOf(container))?.at(0));
    const type = first && isEntry(first) ? operandOf(first[0]).type : usize;
    return this.operations.index(container, this.meeting(index, type));
  }

  private slice({ object, from, to, isInclusive }: NodeOf<'slice'>): Value {
    const whole = operandOf(this.value(object));
    const [start = 0n, last] = [from, to].map((bound) => bound && toWideIndex(this.meeting(bound, usize)));
    const end = last === undefined ? last : last + BigInt(isInclusive);
    const slice = sliceOf(whole, start, end);
    const text = whole.type.isRust ? viewOf(whole)?.characters : undefined;
    const splits = (at?: bigint): boolean =>
      at !== undefined && at < (text?.type.size ?? 0) && (text!.index(at).bytes()[0] & 0xc0) === 0x80;
    return splits(start) || splits(end) ? fail('The range starts or ends within a character.') : slice;
  }

  private unary({ operator, operand }: NodeOf<'unary'>, expected?: Type): Value {
    const pointer = expected?.resolved;
    const inner = operator === '&' && pointer?.kind === 'pointer' ? pointer.target : expected;
    const value = this.value(operand, operator === '*' ? undefined : inner);
    // A borrow of a number that is nowhere in memory is that number.
    const isOwnReferent = operator === '*' && value.place.kind === 'none' && value.type.resolved.kind === 'base';
    return isOwnReferent ? value : this.operations.unary(operator, value);
  }

  /** Only a literal takes the type that it is cast to, perhaps through `-` and `!`. */
  private cast({ type, operand }: NodeOf<'cast'>): Value {
    const bare = (node: Node): Node =>
      node.kind === 'unary' && /[-!]/.test(node.operator) ? bare(node.operand) : node;
    const [literal, to] = [bare(operand), type.resolved];
    const isAlike = literal.kind === 'literal' && to.kind === 'base' && isFloat(to) === isFloat(literal.type.resolved);
    const hint = isAlike && to.encoding === 'unicode' ? u8 : type;
    const value =
      (isAlike ? attempt(() => this.value(operand, hint)) : undefined) ??
      (operand.kind === 'call' ? this.call(operand, undefined, type) : this.value(operand));
    return castInRust(this.operations.standIn(to.kind === 'pointer' ? value : operandOf(value)), type);
  }

  private measure({ kind, operand }: NodeOf<'sizeof' | 'alignof'>): number {
    if (!('resolved' in operand)) return this.sizeOfValue(operand);
    return kind === 'alignof'
      ? alignmentOf(operand)
      : (operand.size ?? fail(`The size of ${operand.name} is not known.`));
  }

  /** A length is part of the value, not of the type, so whatever may have one is really evaluated. */
  private sizeOfValue(node: Node): number {
    if (node.kind === 'unary' && node.operator === '*') {
      const { operand } = node;
      const isBorrow = operand.kind === 'unary' && operand.operator === '&';
      return isBorrow ? this.sizeOfValue(operand.operand) : sizeOfPointee(this.value(operand));
    }
    const { type } = settled((node.kind === 'slice' ? this : this.forTypes()).value(node));
    return type.size ?? fail(`The size of ${type.name} is not known.`);
  }

  private forTypes(): RustEvaluator {
    return new RustEvaluator(this.origin, 'types', 0, this.names, this.depth);
  }

  private conditional({ test, then, otherwise }: NodeOf<'conditional'>, expected?: Type): Value {
    const [taken, skipped] = this.operations.isTrue(this.value(test)) ? [then, otherwise] : [otherwise, then];
    const takesType = openType(taken) && !openType(skipped);
    return this.value(taken, takesType ? settled(operandOf(this.forTypes().value(skipped, expected))).type : expected);
  }

  private binary({ operator, left, right }: NodeOf<'binary'>, expected?: Type): Value {
    const { operations } = this;
    if (operator === '&&' || operator === '||') {
      const first = this.value(left);
      const isTrue = operations.isTrue(first);
      const isDecided = isTrue === (operator === '||') || this.mode === 'types';
      return truth(first, isDecided ? isTrue : operations.isTrue(this.value(right)));
    }
    if (operator === '@') return operations.binary(operator, this.value(left), this.value(right));
    if (isShift(operator)) return operations.binary(operator, this.value(left, expected), this.value(right));
    const isEquality = operator === '==' || operator === '!=';
    const asOption = isEquality ? this.equalsOption(left, right) : undefined;
    if (asOption !== undefined) return truth(makeValue(this.origin, u8, 0), asOption === (operator === '=='));
    const [a, b] = this.operands(left, right, COMPARISONS[operator] ? undefined : expected);
    if (
      !isEquality ||
      this.mode === 'types' ||
      !/^(struct|enum|array)$/.test(a.type.resolved.kind) ||
      viewOf(a)?.characters ||
      !a.type.isRust
    )
      return operations.binary(operator, a, b);
    return truth(a, areEqual(a, b, (x, y) => this.functions.ownEquality(x, y)) === (operator === '=='));
  }

  /** The one that has a type of its own is evaluated first. */
  private operands(left: Node, right: Node, expected: Type | undefined): Value[] {
    const meeting = (node: Node, met: Value): Value => operandOf(this.meeting(node, met.type));
    const isWaiting = (node: Node): boolean => this.openType(node) !== undefined || isPreludeVariant(node);
    if (isWaiting(left) && !isWaiting(right)) {
      const met = operandOf(this.value(right, expected));
      return [meeting(left, met), met];
    }
    const first = operandOf(this.value(left, expected));
    return [first, expected && this.openType(left) ? operandOf(this.value(right, expected)) : meeting(right, first)];
  }

  /** A generic function that returns what it is given, as in `max(1, 2)`, leaves the type as open as its arguments do. */
  private openType(node: Node): BaseType | undefined {
    if (node.kind !== 'call' || node.callee.kind !== 'name' || node.callee.name.includes('<')) return openType(node);
    const types = node.inputs.map((input) => this.openType(input));
    const item = types.length && types.every(Boolean) ? this.names.inScope(node.callee.name, 'value') : undefined;
    return item && (extremeNamed(item) || (item.kind === 'symbols' && returnsItsArgument(item.symbols)))
      ? types[0]
      : undefined;
  }

  /** `v.first() == Some(&1)` or `v.get(9) == None`. Undefined for any other comparison. */
  private equalsOption(left: Node, right: Node): boolean | undefined {
    const [lookup, other] = asLookup(left) ? [asLookup(left), right] : [asLookup(right), left];
    if (!lookup || !isPreludeVariant(other)) return undefined;
    const [, found] = this.lookUp(lookup);
    if ('ordinary' in found) return areEqual(found.ordinary, this.value(other, found.ordinary.type));
    if (!found.held || other.kind !== 'call') return !found.held && other.kind !== 'call';
    const wanted = this.value(other.inputs[0], operandOf(found.held).type);
    return areEqual(found.held, wanted, (x, y) => this.functions.ownEquality(x, y));
  }

  private lookUp({ callee, inputs }: Lookup): [object: Value, Found] {
    const object = this.value(callee.object);
    return [object, lookUp(this.functions, object, callee.name, this.inputs(inputs))];
  }

  private inputs(nodes: readonly Node[]): Argument[] {
    return nodes.map((node) => {
      const open = this.openType(node) ?? (isPreludeVariant(node) ? ANY_INTEGER : undefined);
      if (!open) return this.value(node);
      return { isFloat: isFloat(open), typed: (type) => this.value(node, type) };
    });
  }

  /** `returns` is the type that the result is cast to, which stands in for a C function's missing prototype. */
  private call(node: NodeOf<'call'>, expected?: Type, returns?: Type): Value {
    const { callee } = node;
    const inputs = (): Argument[] => this.inputs(node.inputs);
    const values = (): Value[] => node.inputs.map((input) => this.value(checkArgument(input)));
    if (callee.kind === 'register' && callee.name === 'raw' && node.inputs.length === 1) return values()[0].raw;
    if (callee.kind === 'member') return this.method(callee, inputs, expected);
    if (callee.kind !== 'name' || callee.file !== undefined || this.local(callee.name))
      return this.calls.value(this.value(callee), values(), callee.kind === 'name' ? callee.name : undefined);
    const { name } = callee;
    if (name.startsWith('<')) return this.functions.qualified(name, inputs(), expected);
    const variant = this.variant(node, name, expected);
    if (variant) return variant;
    const item = this.names.item(name, 'value');
    const extreme = item && extremeNamed(item);
    const known = extreme && node.inputs.length === 2 && this.extreme(extreme, node.inputs, expected);
    if (known) return known;
    if (item?.kind === 'symbols' && item.symbols.every(({ isFunction }) => isFunction))
      return this.functions.function(item, name, inputs(), expected);
    if (item?.kind === 'member' || item?.kind === 'unknown')
      return this.functions.associated(ownerOf(item), name, inputs(), expected);
    return item && item.kind !== 'foreign'
      ? this.calls.value(this.value(callee), values(), name)
      : this.calls.named(item?.path.at(-1) ?? name, values(), returns);
  }

  private extreme(name: string, [left, right]: readonly Node[], expected?: Type): Value | undefined {
    const [a, b] = this.operands(left, right, expected).map((value, at, both) =>
      value.type === ANY_INTEGER ? this.value([left, right][at], settled(both[1 - at]).type) : value,
    );
    return this.functions.known(a, name, [b]);
  }

  private method({ object, name }: NodeOf<'member'>, inputs: () => Argument[], expected?: Type): Value {
    const [lookup, apply] = [asLookup(object), methodOfLookup(name)];
    if (!lookup || !apply) return this.functions.method(this.value(object), name, inputs(), expected);
    const [container, found] = this.lookUp(lookup);
    if ('ordinary' in found) return this.functions.method(found.ordinary, name, inputs());
    const isBorrowed = lookup === object && found.held !== undefined;
    return apply(container, isBorrowed ? this.operations.unary('&', found.held!) : found.held, inputs());
  }
}

/** `None`, `Some(…)`, `Ok(…)` or `Err(…)`, whose type arguments only the other side can give. */
function isPreludeVariant(node: Node): boolean {
  const callee = node.kind === 'call' && node.inputs.length === 1 ? node.callee : node;
  return callee.kind === 'name' && /^(None|Some|Ok|Err)$/.test(splitName(callee.name).at(-1) ?? '');
}

/** `min` or `max`, for those of `std::cmp`. */
function extremeNamed({ path }: Item): string | undefined {
  return /^(?:std|core)::cmp::(min|max)$/.exec(path.join('::'))?.[1];
}

function ownerOf(item: Item): Item {
  return item.kind === 'member' ? item.owner : { kind: 'unknown', path: item.path.slice(0, -1) };
}
