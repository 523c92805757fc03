// Evaluating an expression of C or C++, by walking its syntax tree.
import { attempt, fail } from '../../support/errors';
import { LONG, UNSIGNED_LONG } from '../../symtab/types/builtin-types';
import { splitName } from '../../symtab/names/names';
import { CONST, withQualifiers } from '../../symtab/types/qualifiers';
import type { Type } from '../../symtab/types/type';
import { alignmentOf } from '../../symtab/types/type-relations';
import type { Origin } from '../../values/origin';
import { objectsOfThis } from '../../values/variables/read-variable';
import { readRegister } from '../../values/variables/register-values';
import { makeValue, type Value } from '../../values/value';
import { isEntry } from '../../values/display/view';
import {
  declaredMember,
  elementByPosition,
  memberOf,
  operandOf,
  partOfClass,
  qualified,
  sequenceOf,
  sliceOf,
  toWideIndex,
} from '../access';
import { Assignments } from '../assignments';
import type { Mode } from '../calls/callable';
import { cast } from './casts';
import { conditionalResult } from './conditional';
import { construct } from './construct';
import { asZeroLiteral, categoryOf } from '../cpp/categories';
import { referentType } from '../cpp/overload-resolution/conversions';
import { isOverloadable } from '../cpp/candidates/operator-lookup';
import { hasFreeOperator } from '../cpp/candidates/operator-reach';
import { isPolymorphic, typeInfoOf, typeInfoOfObject } from '../cpp/typeid';
import { asScalar } from '../cpp/overload-resolution/user-conversions';
import { enumLiteral } from '../enum-literals';
import { memberThrough, pointerToMember } from '../cpp/member-pointers';
import { languageOf, valueOfName } from '../names';
import { Operations } from '../operations';
import { truth } from './operators';
import { Calls } from '../calls/resolve-call';
import type { Node, NodeOf } from '../syntax/syntax-tree';
import { Unresolved } from '../unresolved';

/** Evaluates syntax trees of C and C++ in one frame. `mode` says whether it may change the program. */
export class CEvaluator {
  private readonly isCpp: boolean;
  private readonly calls: Calls;
  private readonly assignments: Assignments;
  readonly operations: Operations;

  constructor(
    private readonly origin: Origin,
    private readonly mode: Mode,
    timeLimitMs: number,
    private readonly usesOverloads?: boolean,
  ) {
    this.isCpp = languageOf(origin) === 'c++';
    this.calls = new Calls(origin, mode, timeLimitMs, usesOverloads);
    this.operations = new Operations(this.calls, false);
    this.assignments = new Assignments(this.calls, this.operations);
  }

  value(node: Node): Value {
    const { origin } = this;
    switch (node.kind) {
      case 'literal':
        return this.literal(node);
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
      case 'assign':
        return node.step ? this.step(node) : this.assign(this.value(node.left), node.operator, node.right);
      case 'conditional':
        return this.conditional(node);
      case 'cast':
        return this.cast(node);
      case 'construct':
        return this.braced(node, node.type ?? fail('A list in braces needs a type before it, as in Point{1, 2}.'));
      case 'typeid':
        return this.typeid(node);
      case 'sizeof':
      case 'alignof':
        return this.measure(node);
    }
  }

  assign(destination: Value, operator: string, source: Node): Value {
    this.assignments.checkAllowed();
    return this.assignments.assign(destination, operator, this.expecting(source, operandOf(destination).type));
  }

  private step({ left, operator, step }: NodeOf<'assign'>): Value {
    this.assignments.checkAllowed();
    return this.assignments.step(this.value(left), operator, step === 'postfix');
  }

  private forTypes(): CEvaluator {
    return new CEvaluator(this.origin, 'types', 0, this.usesOverloads);
  }

  private literal({ type, content }: NodeOf<'literal'>): Value {
    const isText = this.isCpp && type.kind === 'array';
    const value = makeValue(this.origin, isText ? withQualifiers(type, CONST) : type, content);
    return content === 0n && type.kind === 'base' ? asZeroLiteral(value) : value;
  }

  /** Evaluates the arguments of a call. In C++, `NULL` is a `long` zero when overloads are ranked. */
  private inputs(nodes: readonly Node[]): Value[] {
    const isNull = (node: Node): boolean => this.isCpp && node.kind === 'name' && node.name === 'NULL';
    return nodes.map((node) => this.value(isNull(node) ? { kind: 'literal', type: LONG, content: 0n } : node));
  }

  private braced({ inputs }: NodeOf<'construct'>, type: Type): Value {
    return construct(this.calls, type, this.inputs(inputs), true);
  }

  /** Evaluates a node whose type may come from its context, such as `{1, 2}` or a bare enumerator. */
  private expecting(node: Node, expected: Type): Value {
    if (node.kind === 'construct') return this.braced(node, node.type ?? expected);
    const variant = enumLiteral(this.origin, node, expected, (inner, type) => this.expecting(inner, type));
    return variant ?? this.value(node);
  }

  /** Reads `Base::member` from `this`, within a member function. Undefined for any other name. */
  private memberOfThis({ name, file }: NodeOf<'name'>): Value | undefined {
    const [member, owner] = file === undefined ? splitName(name).reverse() : [];
    const parts = owner ? objectsOfThis(this.origin).map((self) => partOfClass(self, owner)) : [];
    return parts.map((part) => part && declaredMember(part, member)).find(Boolean);
  }

  private objectOf({ object, isArrow, classes }: NodeOf<'member'>): Value {
    const value = this.value(object);
    return qualified(isArrow ? this.operations.arrow(value) : value, classes);
  }

  private index({ object, index }: NodeOf<'index'>): Value {
    const container = this.value(object);
    const isPlain = container.referent().type.resolved.kind !== 'struct';
    const first =
      isPlain || index.kind === 'literal' ? undefined : attempt(() => sequenceOf(operandOf(container))?.at(0));
    const key = first && isEntry(first) ? this.expecting(index, first[0].type) : undefined;
    return this.operations.index(container, key ?? this.value(index));
  }

  private slice({ object, from, to, isInclusive }: NodeOf<'slice'>): Value {
    const whole = operandOf(this.value(object));
    const [start = 0n, end] = [from, to].map((bound) => bound && toWideIndex(this.value(bound)));
    return sliceOf(whole, start, end === undefined ? end : end + BigInt(isInclusive));
  }

  private unary({ operator, operand }: NodeOf<'unary'>): Value {
    const mayBeMember = operator === '&' && operand.kind === 'name';
    const member = mayBeMember ? pointerToMember(this.origin, operand.name) : undefined;
    return member ?? this.operations.unary(operator, this.value(operand));
  }

  private cast({ type, operand, style }: NodeOf<'cast'>): Value {
    const value = operand.kind === 'call' ? this.call(operand, type) : this.value(operand);
    return cast(this.calls, value, type, style);
  }

  /** `typeid` evaluates its operand only if that is a polymorphic object, whose dynamic type may differ. */
  private typeid({ operand }: NodeOf<'typeid'>): Value {
    if ('resolved' in operand) return typeInfoOf(this.origin, operand);
    const value = this.forTypes().value(operand).referent();
    const isDynamic = isPolymorphic(value.type) && categoryOf(value) !== 'prvalue' && this.mode !== 'types';
    return isDynamic ? typeInfoOfObject(this.value(operand).referent()) : typeInfoOf(this.origin, value.type);
  }

  private measure({ kind, operand }: NodeOf<'sizeof' | 'alignof'>): Value {
    const type = referentType('resolved' in operand ? operand : this.forTypes().value(operand).type);
    const size = type.size ?? fail(`The size of ${type.name} is not known.`);
    const bytes = kind === 'sizeof' ? size : alignmentOf(type);
    return makeValue(this.origin, UNSIGNED_LONG, bytes);
  }

  private call({ callee, inputs: nodes }: NodeOf<'call'>, returns?: Type): Value {
    const { calls } = this;
    const inputs = (): Value[] => this.inputs(nodes);
    if (callee.kind === 'name' && callee.file === undefined) return calls.named(callee.name, inputs(), returns);
    if (callee.kind === 'member')
      return calls.method(this.objectOf(callee), callee.name, inputs(), callee.classes.length === 0);
    if (callee.kind === 'register' && callee.name === 'raw' && nodes.length === 1) return inputs()[0].referent().raw;
    if (callee.kind === 'binary' && /^(\.|->)\*$/.test(callee.operator)) {
      const [object, pointer] = [this.value(callee.left), this.value(callee.right).referent()];
      const overloaded = callee.operator === '->*' ? calls.operator('->*', [object, pointer]) : undefined;
      if (overloaded) return calls.value(overloaded, inputs());
      return calls.throughMember(this.ownerOf(callee.operator, object), pointer, inputs());
    }
    return calls.value(this.value(callee), inputs());
  }

  private ownerOf(operator: string, left: Value): Value {
    return operator === '.*' ? left.referent() : this.operations.arrow(asScalar(this.calls, left.referent()));
  }

  private binary(node: NodeOf<'binary'>): Value {
    const { operator, right } = node;
    const { operations } = this;
    if (operator === '&&' || operator === '||') return this.logical(node);
    if (operator === ',' || operator === '.*' || operator === '->*') {
      const [first, second] = [this.value(node.left), this.value(right)];
      const overloaded = operator === '.*' ? undefined : this.calls.operator(operator, [first, second]);
      return (
        overloaded ?? (operator === ',' ? second : memberThrough(this.ownerOf(operator, first), second.referent()))
      );
    }
    if (operator === '@') return operations.binary(operator, this.value(node.left), this.value(right));
    const left = this.value(node.left);
    const takesType = right.kind === 'name' || right.kind === 'call';
    return operations.binary(
      operator,
      left,
      takesType ? this.expecting(right, operandOf(left).type) : this.value(right),
    );
  }

  /** An overloaded `&&` or `||` evaluates both operands, and the type of the right one may be what makes it overloaded. */
  private logical({ operator, left: leftNode, right }: NodeOf<'binary'>): Value {
    const { operations, calls } = this;
    const left = this.value(leftNode).referent();
    const mayBeOverloaded = this.isCpp && (isOverloadable(left) || hasFreeOperator(this.origin, operator));
    const other = mayBeOverloaded ? this.onlyType(right, isOverloadable(left)) : undefined;
    if (other && calls.overloadFor(operator, [left, other]))
      return calls.operator(operator, [left, this.mode === 'types' ? other : this.value(right)])!;
    if (this.mode === 'types') return truth(left, true);
    const isLeftTrue = operations.isTrue(left);
    return truth(left, isLeftTrue === (operator === '||') ? isLeftTrue : operations.isTrue(this.value(right)));
  }

  private conditional({ test, then, otherwise }: NodeOf<'conditional'>): Value {
    const [taken, skipped] = this.operations.isTrue(this.value(test)) ? [then, otherwise] : [otherwise, then];
    const value = this.value(taken).referent();
    const other = this.onlyType(skipped, true);
    return other ? conditionalResult(this.calls, this.forTypes().calls, value, other) : value;
  }

  /**
   * A placeholder with the type of an operand that must not be evaluated. Undefined if only evaluating it could tell,
   * as for `v[0]` where `v` is empty. If `isNeeded`, a name or a call in it that cannot be resolved is an error.
   */
  private onlyType(node: Node, isNeeded: boolean): Value | undefined {
    return attempt(
      () => this.forTypes().value(node).referent(),
      (error) => {
        if (isNeeded && error instanceof Unresolved) throw error;
        return undefined;
      },
    );
  }
}
