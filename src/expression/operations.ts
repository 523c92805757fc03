// Applies an operator to any operands. It tries the formatters' views first, then the program's overloads, and last the
// language's built-in operator.
import { fail } from '../support/errors';
import { BOOL } from '../symtab/types/builtin-types';
import { pointerTo } from '../symtab/types/type';
import { isSameType } from '../symtab/types/type-relations';
import { convert, isLiteral, isScalar, isTrue } from '../values/convert';
import { widthOf } from '../values/place';
import type { Value } from '../values/value';
import { unwrap, viewOf } from '../values/display/views';
import { contentOf, elementAt, heldBy, operandOf, sequenceOf, toIndex, toWideIndex, visualizedElement } from './access';
import { COMPARISONS, refuse } from './arithmetic';
import type { Callable } from './calls/callable';
import { isNullPointerConstant, subobject } from './cpp/categories';
import { methodsNamed } from './cpp/candidates/methods';
import { languageOf } from './names';
import { asOrdering, isOrdering, orderIn } from './cpp/orderings';
import { decayed } from './cpp/overload-resolution/standard-conversions';
import { pointerIn } from './cpp/candidates/standard-library';
import { isSameTypeInfo, isTypeInfo } from './cpp/typeid';
import { asScalar, userConverted } from './cpp/overload-resolution/user-conversions';
import { areEqual, compareText, valueOfKey } from './equality';
import { applyBinary, applyUnary, truth } from './c/operators';
import { promoted } from './c/promotions';
import type { Calls } from './calls/resolve-call';
import { applyRustBinary, applyRustUnary, borrow } from './rust/operators';

const LONGEST_ARROW_CHAIN = 16;

function isClass({ type }: Value): boolean {
  return type.resolved.kind === 'struct';
}

/** The operators that the evaluators of C, C++ and Rust share. */
export class Operations {
  constructor(
    private readonly calls: Calls,
    private readonly isRust: boolean,
  ) {}

  isTrue(operand: Value): boolean {
    const value = operandOf(operand);
    if (!isClass(value)) return isTrue(this.standIn(value));
    const { methods } = viewOf(value) ?? {};
    const held = (methods?.['operator bool'] ?? methods?.has_value)?.();
    if (typeof held === 'boolean') return held;
    const converted = userConverted(this.calls, value, BOOL, true);
    if (converted === value) fail(`A value of type ${value.type.shortName} is neither true nor false.`);
    return isTrue(this.standIn(converted));
  }

  unary(operator: string, operand: Value): Value {
    if (operator === '&') return this.addressOf(operand);
    if (operator === '*') return this.dereference(operand);
    const value = operandOf(operand);
    if (this.isRust) return applyRustUnary(operator, this.standIn(value));
    const overloaded = viewOf(value) ? undefined : this.calls.operator(operator, [value]);
    if (overloaded) return overloaded;
    if (operator === '!' && isClass(value)) return truth(value, !this.isTrue(value));
    return applyUnary(operator, this.scalarOf(operator, value));
  }

  binary(operator: string, leftOperand: Value, rightOperand: Value): Value {
    if (operator === '@') return repeated(leftOperand.referent(), toIndex(rightOperand));
    const [left, right] = [operandOf(leftOperand), operandOf(rightOperand)];
    const compare = COMPARISONS[operator];
    const order =
      compare && (compareText(left, right) ?? compareViews(left, right) ?? this.compareWithZero(left, right));
    if (compare && order !== undefined) return truth(left, compare(order));
    const isEquality = operator === '==' || operator === '!=';
    if (isEquality && isTypeInfo(left) && isTypeInfo(right))
      return truth(left, isSameTypeInfo(left, right) === (operator === '=='));
    const isCompound = (value: Value): boolean => isClass(value) || value.type.resolved.kind === 'array';
    if (isEquality && this.isRust && (isCompound(left) || isCompound(right)))
      return truth(left, areEqual(left, right) === (operator === '=='));
    const isIteratorArithmetic = (operator === '+' || operator === '-') && [left, right].some(pointerIn);
    return (
      (isIteratorArithmetic ? undefined : this.calls.operator(operator, [left, right])) ??
      this.builtIn(operator, left, right)
    );
  }

  /** The language's own binary operator. An object takes part as the number or the pointer that it converts to. */
  builtIn(operator: string, leftOperand: Value, rightOperand: Value): Value {
    const operands = [leftOperand, rightOperand].map(operandOf);
    const [left, right] = operands.map((operand) => this.scalarOf(operator, pointerIn(operand) ?? operand));
    if (this.isRust) return applyRustBinary(operator, left, right);
    const result = applyBinary(operator, left, right);
    if (operator === '<=>' && languageOf(left.origin) === 'c++') return asOrdering(result, [left, right]);
    const iterator = result.type.resolved.kind === 'pointer' ? operands.find(pointerIn) : undefined;
    if (iterator) return result.from(iterator.type, result.bytes());
    return /^[&|^]$/.test(operator) && areFlags(operands) ? convert(result, operands[0].type) : result;
  }

  /**
   * If only types are being worked out, replaces a scalar with the number 1, which every operator accepts. That gives
   * `sizeof(1 / *null)` an answer.
   */
  standIn(operand: Value): Value {
    if (this.calls.mode !== 'types') return operand;
    const value = operand.referent();
    const type = this.isRust || isLiteral(value) ? value.type.resolved : decayed(value.type).resolved;
    if (!isScalar(type)) return value;
    const isPromoted =
      !this.isRust && (type.kind === 'enum' || (type.kind === 'base' && widthOf(value.place) !== undefined));
    if (isPromoted) return value.from(promoted(value, ''), 1);
    return value.from(isScalar(value.type.resolved) ? value.type : type, 1);
  }

  index(operand: Value, subscript: Value): Value {
    const value = operandOf(operand);
    const { kind } = value.type.resolved;
    if (kind === 'base' && !this.isRust && /^(pointer|array)$/.test(unwrap(subscript).type.resolved.kind))
      return this.index(subscript, value);
    const sequence =
      kind === 'struct' || (kind === 'array' && this.isRust) || viewOf(value) ? sequenceOf(value) : undefined;
    if (sequence)
      return heldBy(
        value,
        sequence.isMap(value.type) ? valueOfKey(value, sequence, subscript) : elementAt(value, subscript),
      );
    const pointer = pointerIn(value);
    if (pointer) return this.index(pointer, subscript);
    // A class that inherits `operator[]` from a container is indexed through that container's formatter.
    const [method] = methodsNamed(value, 'operator[]') as (Callable | undefined)[];
    const base = method?.object && subobject(value, method.object.path);
    if (base && sequenceOf(unwrap(base))) return this.index(base, subscript);
    const element =
      kind === 'struct' &&
      (method ? this.calls.operator('[]', [value, subscript]) : visualizedElement(value, subscript));
    if (element) return element;
    const [array, position] = [value, operandOf(subscript)].map((each) => asScalar(this.calls, each));
    return array.index(toWideIndex(this.standIn(position)));
  }

  /** The object that `operand->` reaches, through any chain of overloaded `operator->`s. */
  arrow(operand: Value): Value {
    let value = operand;
    for (let step = 0; step < LONGEST_ARROW_CHAIN; step++) {
      const next = contentOf(value) ?? this.calls.operator('->', [value]);
      if (!next || !isClass(unwrap(value)) || viewOf(unwrap(value))?.content) return next ?? value;
      value = next;
    }
    return refuse('->', operand.type);
  }

  private addressOf(operand: Value): Value {
    if (this.isRust) return operand.address === undefined ? operand : borrow(operand);
    const overloaded = this.calls.operator('&', [operand]);
    if (overloaded) return overloaded;
    if (this.calls.mode === 'types') return operand.from(pointerTo(operand.referent().type), 1);
    const pointer = operand.pointer();
    // The address of a function keeps its symbol, so that a cast or a parameter's type can still choose another
    // overload.
    return operand.symbol?.isFunction ? operand.as(pointer.type, pointer.place) : pointer;
  }

  private dereference(operand: Value): Value {
    const isEnumeration = operand.referent().type.resolved.kind === 'enum';
    const result = (isEnumeration ? undefined : contentOf(operand)) ?? this.calls.operator('*', [operand]);
    return result ?? this.scalarOf('*', operand.referent()).referent().dereference();
  }

  private scalarOf(operator: string, value: Value): Value {
    const scalar = isClass(value) ? asScalar(this.calls, value) : value;
    const isCompound = isClass(scalar) || (this.isRust && scalar.type.resolved.kind === 'array');
    return isCompound ? refuse(operator, value.type) : this.standIn(scalar);
  }

  /** Orders the operands of `(a <=> b) < 0`. The library's operators for that are inline, and usually have no code. */
  private compareWithZero(left: Value, right: Value): number | undefined {
    const [ordering, zero, sign] = isNullPointerConstant(left) ? [right, left, -1] : [left, right, 1];
    if (!isNullPointerConstant(zero) || !isOrdering(ordering.type)) return undefined;
    return this.calls.mode === 'types' ? 0 : sign * orderIn(ordering);
  }
}

/**
 * Whether both operands are of one `enum class`. Its `|` must be an overload, which is not in the debug information if
 * it is inline and unused. By convention such an overload returns the enumeration, as that of `std::byte` does.
 */
function areFlags([{ type: left }, { type: right }]: readonly Value[]): boolean {
  const type = left.resolved;
  return type.kind === 'enum' && type.declared.isScoped === true && isSameType(left, right);
}

/** Orders two iterators by position, or an optional and a number by value. Undefined for any other operands. */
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
