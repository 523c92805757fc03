// Evaluating an expression in a frame, by walking its syntax tree.
import { attempt, fail } from '../support/errors';
import { RUST_TYPES, UNSIGNED_LONG } from '../symtab/builtin-types';
import { splitName } from '../symtab/names';
import type { Type } from '../symtab/type';
import { alignmentOf, isSameType } from '../symtab/type-relations';
import { destinationOf, isCopyable } from '../values/assign';
import { convert, isScalar } from '../values/convert';
import { findMember } from '../values/members';
import { widthOf } from '../values/place';
import { objectsOfThis } from '../values/read-variable';
import { readRegister } from '../values/register-values';
import { makeValue, type Origin, type Value } from '../values/value';
import { isEntry } from '../values/view';
import { viewOf } from '../values/views';
import { elementByPosition, memberOf, operandOf, partOfClass, qualified, sequenceOf, sliceOf, toIndex } from './access';
import { cast } from './casts';
import { enumLiteral } from './enum-literals';
import { memberThrough, pointerToMember } from './member-pointers';
import { isVariable, languageOf, macroNamed, typeNamed, valueOfName } from './names';
import { Operations } from './operations';
import { commonType, promoted, truth } from './operators';
import { parse } from './parser';
import { Calls, type Mode } from './resolve-call';
import { checkArgument, inferred, isShift, needsType } from './rust-inference';
import { castInRust, settled } from './rust-operators';
import { sizeOfPointee } from './rust-sizes';
import type { Node, NodeOf } from './syntax-tree';

export interface EvaluationOptions {
  /** False refuses whatever would change the program, as for a hover. */
  readonly sideEffects?: boolean;
  /** How long each call into the program may run before it is abandoned. */
  readonly timeLimitMs?: number;
}

const DEFAULT_TIME_LIMIT_MS = 2000;

export function evaluate(source: string, origin: Origin, options: EvaluationOptions = {}): Value {
  return evaluateTree(parseIn(source, origin), origin, options);
}

/** In the language of the origin's frame, with its types and its macros. */
export function parseIn(source: string, origin: Origin): Node {
  return parse(source, (name) => typeNamed(origin, name), {
    language: languageOf(origin),
    isVariable: (name) => isVariable(origin, name),
    typeOf: (node) => typeOfTree(node, origin),
    macro: (name) => macroNamed(origin, name),
  });
}

export function evaluateTree(tree: Node, origin: Origin, options: EvaluationOptions = {}): Value {
  return settled(evaluatorFor(origin, options).value(tree));
}

/** The type that the result would have. Nothing is called or changed. */
export function typeOfTree(tree: Node, origin: Origin): Type {
  return new Evaluator(origin, 'types', 0).value(tree).type;
}

/** Assigns the value of `source` to `destination`, which need not have an expression of its own. */
export function assignExpression(destination: Value, source: string, frame = destination.origin.frame): Value {
  const origin = { program: destination.origin.program, frame };
  return evaluatorFor(origin, {}).assign(destination, '', parseIn(source, origin));
}

/** Whether the result of an expression counts as true, as in an `if`. */
export function isTruthy(value: Value, options: EvaluationOptions = {}): boolean {
  return evaluatorFor(value.origin, options).operations.isTrue(value);
}

function evaluatorFor(
  origin: Origin,
  { sideEffects = true, timeLimitMs = DEFAULT_TIME_LIMIT_MS }: EvaluationOptions,
): Evaluator {
  return new Evaluator(origin, sideEffects ? 'change' : 'read', timeLimitMs);
}

class Evaluator {
  private readonly isRust: boolean;
  private readonly calls: Calls;
  readonly operations: Operations;

  constructor(
    private readonly origin: Origin,
    private readonly mode: Mode,
    timeLimitMs: number,
  ) {
    this.isRust = languageOf(origin) === 'rust';
    this.calls = new Calls(origin, mode, timeLimitMs);
    this.operations = new Operations(this.calls, this.isRust);
  }

  value(node: Node): Value {
    const { origin } = this;
    switch (node.kind) {
      case 'literal':
        return makeValue(origin, node.type, node.content);
      case 'name':
        return this.memberOfThis(node) ?? valueOfName(origin, node.name, node.file);
      case 'register':
        return (
          (origin.frame && readRegister(origin.frame, node.name)) ?? fail(`There is no register $${node.name} here.`)
        );
      case 'member':
        return memberOf(this.objectOf(node), node.name);
      case 'index':
        return this.index(node);
      case 'position':
        return elementByPosition(this.value(node.object), this.value(node.index));
      case 'bound':
        return node.value(this.mode === 'types');
      case 'slice':
        return this.slice(node);
      case 'call':
        return this.call(node);
      case 'unary':
        return this.unary(node);
      case 'binary':
        return this.binary(node);
      case 'assign': {
        const destination = this.value(node.left);
        const old = node.givesOld && this.mode === 'change' ? destinationOf(destination).captured() : undefined;
        const result = this.assign(destination, node.operator, node.right);
        return old ? old.from(old.type, old.bytes()) : result;
      }
      case 'conditional':
        return this.conditional(node);
      case 'cast':
        return this.cast(node);
      case 'sizeof':
      case 'alignof':
        return this.measure(node);
    }
  }

  assign(destination: Value, operator: string, source: Node): Value {
    if (this.mode === 'types') return destination;
    if (this.mode === 'read') fail('An assignment is not carried out here, because it would change the program.');
    const target = operandOf(destination);
    const right = this.expecting(source, target.type);
    const isOverloadable = target.type.resolved.kind === 'struct' && (operator || !isCopyable(target.type));
    const overloaded =
      isOverloadable && !viewOf(target)?.assign && this.calls.operator(`${operator}=`, [target, right]);
    return overloaded || destination.assign(operator ? this.operations.binary(operator, destination, right) : right);
  }

  private forTypes(): Evaluator {
    return new Evaluator(this.origin, 'types', 0);
  }

  private operand(node: Node): Value {
    return this.standIn(this.value(node));
  }

  /** Where only types count, a number that every operator accepts, so that `sizeof(1 / *null)` has an answer. */
  private standIn(operand: Value): Value {
    if (this.mode !== 'types') return operand;
    const value = operand.referent();
    if (!isScalar(value.type.resolved)) return value;
    const { kind } = value.type.resolved;
    const isPromoted = !this.isRust && (kind === 'enum' || (kind === 'base' && widthOf(value.place) !== undefined));
    return value.from(isPromoted ? promoted(value, '') : value.type, 1);
  }

  private expecting(node: Node, expected: Type): Value {
    const variant = enumLiteral(this.origin, node, expected, (inner, type) => this.expecting(inner, type));
    return variant ?? this.operand(inferred(node, expected));
  }

  /** `Base::member` within a member function. */
  private memberOfThis({ name, file }: NodeOf<'name'>): Value | undefined {
    const [member, owner] = file === undefined && !this.isRust ? splitName(name).reverse() : [];
    const parts = owner ? objectsOfThis(this.origin).map((self) => partOfClass(self, owner)) : [];
    return parts.map((part) => part && findMember(part, member)).find(Boolean);
  }

  private objectOf({ object, isArrow, classes }: NodeOf<'member'>): Value {
    const value = this.value(object);
    return qualified(isArrow ? this.operations.arrow(value) : value, classes);
  }

  private index({ object, index }: NodeOf<'index'>): Value {
    const container = this.value(object);
    const isPlain = container.referent().type.resolved.kind !== 'struct' && !this.isRust;
    const first =
      isPlain || index.kind === 'literal' ? undefined : attempt(() => sequenceOf(operandOf(container))?.at(0));
    const key = first && isEntry(first) ? this.expecting(index, first[0].type) : undefined;
    return this.operations.index(container, key ?? (isPlain ? this.operand(index) : this.value(index)));
  }

  private slice({ object, from, to, isInclusive }: NodeOf<'slice'>): Value {
    const whole = operandOf(this.value(object));
    const [start = 0, end] = [from, to].map((bound) => bound && toIndex(this.value(bound)));
    return sliceOf(whole, start, end === undefined ? end : end + Number(isInclusive));
  }

  private unary({ operator, operand }: NodeOf<'unary'>): Value {
    const mayBeMember = operator === '&' && operand.kind === 'name' && !this.isRust;
    const member = mayBeMember ? pointerToMember(this.origin, operand.name) : undefined;
    const needsPlace = operator === '&' || operator === '*';
    return member ?? this.operations.unary(operator, needsPlace ? this.value(operand) : this.operand(operand));
  }

  private cast({ type, operand, style }: NodeOf<'cast'>): Value {
    const value = this.standIn(operand.kind === 'call' ? this.call(operand, type) : this.value(operand));
    if (this.isRust) return castInRust(type.kind === 'pointer' ? value : operandOf(value), type);
    return cast(value, type, style, this.mode === 'change');
  }

  private measure({ kind, operand }: NodeOf<'sizeof' | 'alignof'>): Value {
    if (this.isRust && kind === 'sizeof' && !('resolved' in operand))
      return makeValue(this.origin, RUST_TYPES.usize, this.sizeInRust(operand));
    const type = 'resolved' in operand ? operand : this.forTypes().value(operand).referent().type;
    const size = type.size ?? fail(`The size of ${type.name} is not known.`);
    const bytes = kind === 'sizeof' ? size : alignmentOf(type);
    return makeValue(this.origin, this.isRust ? RUST_TYPES.usize : UNSIGNED_LONG, bytes);
  }

  /** A length is part of the value, not of the type, so whatever may have one is really evaluated. */
  private sizeInRust(node: Node): number {
    if (node.kind === 'unary' && node.operator === '*') {
      const { operand } = node;
      const isBorrow = operand.kind === 'unary' && operand.operator === '&';
      return isBorrow ? this.sizeInRust(operand.operand) : sizeOfPointee(this.value(operand));
    }
    const { type } = settled((node.kind === 'slice' ? this : this.forTypes()).value(node)).referent();
    return type.size ?? fail(`The size of ${type.name} is not known.`);
  }

  private call({ callee, inputs: nodes }: NodeOf<'call'>, returns?: Type): Value {
    const { calls } = this;
    const inputs = (): Value[] => nodes.map((node) => this.value(checkArgument(node)));
    if (callee.kind === 'name' && callee.file === undefined) return calls.named(callee.name, inputs(), returns);
    if (callee.kind === 'member')
      return calls.method(this.objectOf(callee), callee.name, inputs(), callee.classes.length === 0);
    if (callee.kind === 'register' && callee.name === 'raw' && nodes.length === 1) return inputs()[0].referent().raw;
    if (callee.kind === 'binary' && /^(\.|->)\*$/.test(callee.operator))
      return calls.throughMember(this.ownerOf(callee), this.value(callee.right).referent(), inputs());
    return calls.value(this.value(callee), inputs());
  }

  private ownerOf({ operator, left }: NodeOf<'binary'>): Value {
    return operator === '.*' ? this.value(left).referent() : this.operations.arrow(this.value(left));
  }

  private binary(node: NodeOf<'binary'>): Value {
    const { operator, right } = node;
    const { operations } = this;
    if (operator === '.*' || operator === '->*') return memberThrough(this.ownerOf(node), this.value(right).referent());
    if (operator === ',') {
      this.value(node.left);
      return this.value(right);
    }
    if (operator === '@') return operations.binary(operator, this.value(node.left), this.value(right));
    if (needsType(node.left) && !isShift(operator) && operator !== '&&' && operator !== '||') {
      const met = this.operand(right);
      return operations.binary(operator, this.expecting(node.left, operandOf(met).type), met);
    }
    const left = this.operand(node.left);
    if (operator === '&&') return truth(left, operations.isTrue(left) && operations.isTrue(this.operand(right)));
    if (operator === '||') return truth(left, operations.isTrue(left) || operations.isTrue(this.operand(right)));
    const takesType = right.kind === 'name' || right.kind === 'call' || (needsType(right) && !isShift(operator));
    return operations.binary(
      operator,
      left,
      takesType ? this.expecting(right, operandOf(left).type) : this.operand(right),
    );
  }

  /** The result has the type that both branches convert to, though only one is evaluated. */
  private conditional({ test, then, otherwise }: NodeOf<'conditional'>): Value {
    const [taken, skipped] = this.operations.isTrue(this.operand(test)) ? [then, otherwise] : [otherwise, then];
    const value = this.value(taken).referent();
    const isNumber = ({ type }: Value): boolean => isScalar(type.resolved) && type.resolved.kind !== 'pointer';
    const other = isNumber(value) ? attempt(() => this.forTypes().value(skipped).referent()) : undefined;
    const keepsType = other && isSameType(value.type, other.type) && languageOf(this.origin) === 'c++';
    if (!other || !isNumber(other) || keepsType) return value;
    return convert(this.standIn(value), commonType(promoted(value, '?:'), promoted(other, '?:')));
  }
}
