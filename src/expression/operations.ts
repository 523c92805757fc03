// Operators on any operands: on what formatters show, then those that the program overloads, then the language's own.
import { fail } from '../support/errors';
import { isScalar, isTrue } from '../values/convert';
import type { Value } from '../values/value';
import { unwrap, viewOf } from '../values/views';
import { contentOf, elementAt, operandOf, sequenceOf, toIndex, toWideIndex, visualizedElement } from './access';
import { COMPARISONS, refuse } from './arithmetic';
import { areEqual, compareText, valueOfKey } from './equality';
import { methodsNamed } from './functions';
import { applyBinary, applyUnary, truth } from './operators';
import type { Calls } from './resolve-call';
import { applyRustBinary, applyRustUnary, borrow } from './rust-operators';

const LONGEST_ARROW_CHAIN = 16;

function isClass({ type }: Value): boolean {
  return type.resolved.kind === 'struct';
}

export class Operations {
  constructor(
    private readonly calls: Calls,
    private readonly isRust: boolean,
  ) {}

  isTrue(operand: Value): boolean {
    const value = operandOf(operand);
    if (!isClass(value)) return isTrue(value);
    const { methods } = viewOf(value) ?? {};
    const held = (methods?.['operator bool'] ?? methods?.has_value)?.();
    if (typeof held === 'boolean') return held;
    const converted = this.calls.operator(' bool', [value]);
    return isTrue(converted ?? fail(`A value of type ${value.type.shortName} is neither true nor false.`));
  }

  unary(operator: string, operand: Value): Value {
    if (operator === '&' && !this.isRust) return operand.pointer();
    if (operator === '&') return operand.address === undefined ? operand : borrow(operand);
    if (operator === '*') return contentOf(operand) ?? this.calls.operator('*', [operand]) ?? refuse('*', operand.type);
    const value = operandOf(operand);
    if (this.isRust) return applyRustUnary(operator, value);
    if (!isClass(value)) return applyUnary(operator, value);
    const overloaded = viewOf(value) ? undefined : this.calls.operator(operator, [value]);
    return overloaded ?? (operator === '!' ? truth(value, !this.isTrue(value)) : refuse(operator, value.type));
  }

  binary(operator: string, leftOperand: Value, rightOperand: Value): Value {
    if (operator === '@') return repeated(leftOperand.referent(), toIndex(rightOperand));
    const [left, right] = [operandOf(leftOperand), operandOf(rightOperand)];
    const compare = COMPARISONS[operator];
    const order = compare && (compareText(left, right) ?? compareViews(left, right));
    if (compare && order !== undefined) return truth(left, compare(order));
    const isCompound = (value: Value): boolean =>
      isClass(value) || (this.isRust && value.type.resolved.kind === 'array');
    if (!isCompound(left) && !isCompound(right))
      return (this.isRust ? applyRustBinary : applyBinary)(operator, left, right);
    if (this.isRust && (operator === '==' || operator === '!='))
      return truth(left, areEqual(left, right) === (operator === '=='));
    return (
      this.calls.operator(operator, [left, right]) ??
      this.rewritten(operator, left, right) ??
      refuse(operator, (isClass(left) ? left : right).type)
    );
  }

  index(operand: Value, subscript: Value): Value {
    const value = operandOf(operand);
    const { kind } = value.type.resolved;
    if (kind === 'base' && !this.isRust && /^(pointer|array)$/.test(unwrap(subscript).type.resolved.kind))
      return this.index(subscript, value);
    const sequence =
      kind === 'struct' || (kind === 'array' && this.isRust) || viewOf(value) ? sequenceOf(value) : undefined;
    if (sequence)
      return sequence.isMap(value.type) ? valueOfKey(value, sequence, subscript) : elementAt(value, subscript);
    // A class that is derived from a container has its elements.
    const base = methodsNamed(value, 'operator[]').at(0)?.self;
    if (base && sequenceOf(unwrap(base))) return this.index(base, subscript);
    if (kind !== 'struct') return value.index(toWideIndex(subscript));
    const element = base ? this.calls.operator('[]', [value, subscript]) : visualizedElement(value, subscript);
    return element ?? value.index(toWideIndex(subscript));
  }

  /** What `operand->` applies to. */
  arrow(operand: Value): Value {
    let value = operand;
    for (let step = 0; step < LONGEST_ARROW_CHAIN; step++) {
      const next = contentOf(value) ?? this.calls.operator('->', [value]);
      if (!next || !isClass(unwrap(value)) || viewOf(unwrap(value))?.content) return next ?? value;
      value = next;
    }
    return refuse('->', operand.type);
  }

  /** Since C++20, `a != b` may be `!(a == b)`. */
  private rewritten(operator: string, left: Value, right: Value): Value | undefined {
    const equal = operator === '!=' ? this.calls.operator('==', [left, right]) : undefined;
    return equal && truth(left, !isTrue(equal));
  }
}

/** Iterators by where they stand, and an optional against a number by what it holds. */
function compareViews(left: Value, right: Value): number | undefined {
  const [a, b] = [viewOf(left), viewOf(right)];
  if (a?.methods?.base && b?.methods?.base) return Number(addressOf(a.methods.base()) - addressOf(b.methods.base()));
  const reversed = compareOptional(right, left);
  return reversed === undefined ? compareOptional(left, right) : -reversed;
}

/** An empty optional is less than any number. */
function compareOptional(optional: Value, number: Value): number | undefined {
  const view = viewOf(optional);
  if (!view?.methods?.has_value || !isScalar(number.type.resolved)) return undefined;
  return view.content ? Number(applyBinary('<=>', operandOf(view.content), number).toBigInt()) : -1;
}

function addressOf(position: Value | bigint | number | boolean): bigint {
  return typeof position === 'object' ? position.toBigInt() : BigInt(position);
}

/** `first@count`: the array that starts at `first`. */
function repeated(first: Value, count: number): Value {
  if (count < 0) fail(`An array cannot have ${count} elements.`);
  return first.pointer().asArray(count);
}
