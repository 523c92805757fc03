// Evaluates a Rust expression. Each operand is told the type that its context expects, so that a literal with no suffix
// can take that type.
import { attempt, fail } from '../../support/errors';
import { RUST_TYPES } from '../../symtab/types/builtin-types';
import { withoutArguments } from '../../symtab/names/names';
import { arrayOf, type Type } from '../../symtab/types/type';
import { alignmentOf } from '../../symtab/types/type-relations';
import { bytesFor } from '../../values/assign';
import { isFloat } from '../../values/convert';
import type { Origin } from '../../values/origin';
import { readLocal } from '../../values/variables/read-variable';
import { readRegister } from '../../values/variables/register-values';
import { makeValue, type Value } from '../../values/value';
import { isEntry } from '../../values/display/view';
import { viewOf } from '../../values/display/views';
import { elementByPosition, memberOf, operandOf, sequenceOf, sliceOf, toWideIndex } from '../access';
import { COMPARISONS } from '../arithmetic';
import { Assignments } from '../assignments';
import type { Mode } from '../calls/callable';
import { enumLiteral } from '../enum-literals';
import { areEqual } from '../equality';
import { ANY_INTEGER } from '../syntax/literals';
import { valueOfName } from '../names';
import { Operations } from '../operations';
import { truth } from '../c/operators';
import { Calls } from '../calls/resolve-call';
import { valueOfConstant } from './constants';
import { isLiteralOnly, isShift, literalIn, openType } from './inference';
import { castInRust, defaultTyped } from './operators';
import { sizeOfPointee } from './sizes';
import type { Node, NodeOf } from '../syntax/syntax-tree';
import { CallSyntax, isPreludeVariant } from './call-syntax';
import { RustCalls } from './calls';
import { elementType } from './option-results';
import { Names } from './resolution/names';
import { type ConstantEvaluator, enumOf, valueOfItem } from './resolution/values';

const DEEPEST_CONSTANT = 32;
const { i32, u8, usize } = RUST_TYPES;

export class RustEvaluator {
  readonly operations: Operations;
  private readonly calls: Calls;
  private readonly functions: RustCalls;
  private readonly syntax: CallSyntax;

  /**
   * `depth` is how many constants are being evaluated from their source. Within a constant, the frame's variables are
   * not visible.
   */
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
    this.syntax = new CallSyntax(this, names, this.calls, this.functions);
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
        return this.syntax.call(node, expected);
      case 'unary':
        return this.unary(node, expected);
      case 'binary':
        return this.binary(node, expected);
      case 'assign':
        return this.assign(this.value(node.left), node.operator, node.right);
      case 'conditional':
        return this.conditional(node, expected);
      case 'construct':
        return this.array(node.inputs, expected && elementType(expected));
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
    const given = isShift(operator) ? this.value(source) : this.asTypeOf(source, operandOf(destination).type);
    return assignments.assign(destination, operator, given);
  }

  /**
   * Evaluates a node whose type nothing decides as an `i32`. If it is only literals and overflows that, it gets a wider
   * type, although the compiler would reject it.
   */
  private withDefaultType(node: Node): Value {
    return attempt(
      () => this.value(node, i32),
      (error) => (isLiteralOnly(node) ? this.value(node, ANY_INTEGER) : fail(error.message)),
    );
  }

  /**
   * Evaluates a node as the type of the other operand. A lone integer is not narrowed, so that `byte == 300` is simply
   * false.
   */
  private asTypeOf(node: Node, other: Type): Value {
    return this.value(node, node.kind === 'literal' && node.type === ANY_INTEGER ? undefined : other);
  }

  local(name: string): Value | undefined {
    return this.depth ? undefined : readLocal(this.origin, name);
  }

  /** Reads `point.x` in a closure that has captured only that field, which rustc then names `point__x`. */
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

  /**
   * The enum variant that a name or a call makes, if any. A variant that is not in scope, such as `Red`, is looked for
   * in the `expected` enum.
   */
  variant(node: NodeOf<'name' | 'call'>, name: string, expected?: Type): Value | undefined {
    const item = this.names.inScope(name, 'value');
    const own = enumOf(this.names, item);
    if (item && !own && item.kind !== 'unknown') return undefined;
    const isInstance = own && expected && withoutArguments(own.name) === withoutArguments(expected.name);
    const type = own && !isInstance ? own : expected;
    const callee: Node = { kind: 'name', name: own ? item!.path[item!.path.length - 1] : name };
    const written = node.kind === 'call' ? { ...node, callee } : callee;
    return type && enumLiteral(this.origin, written, type, (inner, held) => this.asTypeOf(inner, held));
  }

  private readonly constant: ConstantEvaluator = (scope, constant) => {
    if (this.depth > DEEPEST_CONSTANT) fail('The constant is defined by itself.');
    const names = new Names(this.origin, scope);
    const inner = new RustEvaluator(this.origin, this.mode, this.timeLimitMs, names, this.depth + 1);
    return valueOfConstant(names, constant, (tree, declared) => inner.value(tree, declared));
  };

  private array(nodes: readonly Node[], expected: Type | undefined): Value {
    const sample = nodes.find((node) => !openType(node));
    const type = sample
      ? this.forTypes().value(sample, expected).type
      : defaultTyped(this.value(nodes[0], expected)).type;
    if (!type.isRust) fail('An array of string literals cannot be made here.');
    const parts = nodes.map((node) => bytesFor(type, this.value(node, type)));
    return makeValue(this.origin, arrayOf(type, nodes.length), Buffer.concat(parts));
  }

  private index({ object, index }: NodeOf<'index'>): Value {
    const container = this.value(object);
    const first = attempt(() => sequenceOf(operandOf(container))?.at(0));
    const type = first && isEntry(first) ? operandOf(first[0]).type : usize;
    return this.operations.index(container, this.asTypeOf(index, type));
  }

  private slice({ object, from, to, isInclusive }: NodeOf<'slice'>): Value {
    const whole = operandOf(this.value(object));
    const [start = 0n, last] = [from, to].map((bound) => bound && toWideIndex(this.asTypeOf(bound, usize)));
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
    // A number with no address cannot be borrowed, so `&` has left it as it is, and `*` does the same.
    const isOwnReferent = operator === '*' && value.place.kind === 'none' && value.type.resolved.kind === 'base';
    return isOwnReferent ? value : this.operations.unary(operator, value);
  }

  /**
   * `operand as type`. A literal takes the target type directly, also behind `-` and `!`. Any other operand keeps its
   * own.
   */
  private cast({ type, operand }: NodeOf<'cast'>): Value {
    const bare = (node: Node): Node =>
      node.kind === 'unary' && /[-!]/.test(node.operator) ? bare(node.operand) : node;
    const [literal, to] = [bare(operand), type.resolved];
    const isAlike = literal.kind === 'literal' && to.kind === 'base' && isFloat(to) === isFloat(literal.type.resolved);
    const hint = isAlike && to.encoding === 'unicode' ? u8 : type;
    const value =
      (isAlike ? attempt(() => this.value(operand, hint)) : undefined) ??
      (operand.kind === 'call' ? this.syntax.call(operand, undefined, type) : this.value(operand));
    return castInRust(this.operations.standIn(to.kind === 'pointer' ? value : operandOf(value)), type);
  }

  private measure({ kind, operand }: NodeOf<'sizeof' | 'alignof'>): number {
    if (!('resolved' in operand)) return this.sizeOfValue(operand);
    return kind === 'alignof'
      ? alignmentOf(operand)
      : (operand.size ?? fail(`The size of ${operand.name} is not known.`));
  }

  /**
   * `size_of_val`. The length of a slice is in its value and not in its type, so an operand that may be a slice is
   * evaluated.
   */
  private sizeOfValue(node: Node): number {
    if (node.kind === 'unary' && node.operator === '*') {
      const { operand } = node;
      const isBorrow = operand.kind === 'unary' && operand.operator === '&';
      return isBorrow ? this.sizeOfValue(operand.operand) : sizeOfPointee(this.value(operand));
    }
    const { type } = defaultTyped((node.kind === 'slice' ? this : this.forTypes()).value(node));
    return type.size ?? fail(`The size of ${type.name} is not known.`);
  }

  private forTypes(): RustEvaluator {
    return new RustEvaluator(this.origin, 'types', 0, this.names, this.depth);
  }

  private conditional({ test, then, otherwise }: NodeOf<'conditional'>, expected?: Type): Value {
    const [taken, skipped] = this.operations.isTrue(this.value(test)) ? [then, otherwise] : [otherwise, then];
    const takesType = openType(taken) && !openType(skipped);
    return this.value(
      taken,
      takesType ? defaultTyped(operandOf(this.forTypes().value(skipped, expected))).type : expected,
    );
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
    const asOption = isEquality ? this.syntax.equalsOption(left, right) : undefined;
    if (asOption !== undefined) return truth(makeValue(this.origin, u8, 0), asOption === (operator === '=='));
    const [a, b] = this.operands(left, right, COMPARISONS[operator] ? undefined : expected);
    const isComparedByParts =
      isEquality &&
      this.mode !== 'types' &&
      /^(struct|enum|array)$/.test(a.type.resolved.kind) &&
      !viewOf(a)?.characters &&
      a.type.isRust;
    if (!isComparedByParts) return operations.binary(operator, a, b);
    return truth(a, areEqual(a, b, (x, y) => this.functions.ownEquality(x, y)) === (operator === '=='));
  }

  /**
   * Evaluates both operands of an operator. One that has a type of its own goes first, and gives that type to the
   * other.
   */
  operands(left: Node, right: Node, expected: Type | undefined): Value[] {
    const asTypeOf = (node: Node, other: Value): Value => operandOf(this.asTypeOf(node, other.type));
    const needsType = (node: Node): boolean =>
      this.syntax.openType(node) !== undefined || isPreludeVariant(node) || node.kind === 'construct';
    if (needsType(left) && !needsType(right)) {
      const other = operandOf(this.value(right, expected));
      return [asTypeOf(left, other), other];
    }
    const first = operandOf(this.value(left, expected));
    return [
      first,
      expected && this.syntax.openType(left) ? operandOf(this.value(right, expected)) : asTypeOf(right, first),
    ];
  }
}
