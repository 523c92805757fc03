// Evaluating an entry's expressions for one object. They read the program, and change only the entry's own variables.
import { OptimizedOut } from '../dwarf/expression/stack-value';
import { evaluateTree, isTruthy, typeOfTree } from '../expression/evaluate';
import { applySuffixes, splitSuffixes } from '../expression/suffixes';
import type { Node, NodeOf } from '../expression/syntax/syntax-tree';
import { attempt, type DebuggerError, fail } from '../support/errors';
import type { Type } from '../symtab/types/type';
import { methodsOf, pathToBase } from '../symtab/types/type-relations';
import { MemoryError } from '../target/target';
import { convert, decay, isScalar } from '../values/convert';
import type { Value } from '../values/value';
import { Corrupt } from '../values/display/view';
import { unwrap } from '../values/display/views';
import { withoutVisualizers } from '../values/display/visualization';
import { asWritten, type Binding, variableName } from './binding';
import { BUILT_IN_INTRINSICS, callIntrinsic } from './intrinsics';
import { isContentOfVariant, memberOf, qualifiedMember } from './members';
import { type Element, ElementProblem } from './xml';

/** What a scope needs to know of the other entries. */
export interface Entries {
  hasIntrinsic(name: string): boolean;
  /** The scope of the entry that shows an object. */
  scopeOf(object: Value): Scope | undefined;
}

interface Setting {
  readonly entries: Entries;
  readonly binding: Binding;
  /** `*this`. */
  readonly object: Value;
  /** For a node of a list or a tree, the container. */
  readonly container?: Value;
  readonly variables: Map<string, Value>;
  /** True while the entry is checked against a type. Only the types of results count, and the object need not exist. */
  readonly isTypeCheck: boolean;
}

const READ_ONLY = { sideEffects: false, usesOverloads: false };
const bound = (value: (onlyType: boolean) => Value): Node => ({ kind: 'bound', value });

/** Whether an error is caused by the program's data, and not by a mistake in the entry. */
export function isAboutValue(error: DebuggerError): boolean {
  return error instanceof MemoryError || error instanceof OptimizedOut || error instanceof Corrupt;
}

export class Scope {
  constructor(readonly setting: Setting) {}

  with(changes: Partial<Setting>): Scope {
    return new Scope({ ...this.setting, ...changes });
  }

  /** A scope that has one more variable. Assignments in it do not reach this one. */
  declaring(name: string, value: Value): Scope {
    return this.with({ variables: new Map(this.setting.variables).set(variableName(name), copyOf(value)) });
  }

  ofNode(node: Value): Scope {
    return this.with({ object: node, container: this.setting.object });
  }

  /** Evaluates an expression of an element, by default the element's text. */
  value(element: Element, source = element.text): Value {
    return attributingErrorsTo(element, () => withoutVisualizers(() => this.evaluate(this.parse(source))));
  }

  /** As `value`, for an expression that may end in format specifiers. */
  shown(element: Element, source = element.text): Value {
    const line = splitSuffixes(source, 'natvis');
    const value = this.value(element, line.expression);
    const count = line.count === undefined ? undefined : this.value(element, line.count);
    return this.setting.isTypeCheck ? value : attributingErrorsTo(element, () => applySuffixes(value, line, count));
  }

  integer(element: Element): bigint {
    return attributingErrorsTo(element, () => unwrap(this.shown(element)).toBigInt());
  }

  /** Whether the element has no `Condition`, or one that holds. */
  holds(element: Element): boolean {
    const { Condition: condition } = element.attributes;
    return (
      condition === undefined || attributingErrorsTo(element, () => isTruthy(this.value(element, condition), READ_ONLY))
    );
  }

  /**
   * An unreadable value of the given type, for checking types. Whatever needs its contents fails with an error that
   * `isAboutValue` accepts.
   */
  standIn(type: Type): Value {
    return this.setting.object.at(type, 0n).referent();
  }

  private parse(source: string): Node {
    const isVariable = (name: string): boolean => this.ownValue(name) !== undefined;
    return this.setting.binding.parse(
      source,
      isVariable,
      (node) => this.with({ isTypeCheck: true }).evaluate(node).type,
    );
  }

  private evaluate(tree: Node): Value {
    const { binding, isTypeCheck } = this.setting;
    const node = this.bind(tree);
    return isTypeCheck
      ? this.standIn(typeOfTree(node, binding.origin, READ_ONLY))
      : evaluateTree(node, binding.origin, READ_ONLY);
  }

  /** Replaces each name in a tree with a node that gives its value in this scope. */
  private bind(node: Node): Node {
    const { object, binding } = this.setting;
    const isThis = (operand: Node): boolean => operand.kind === 'name' && operand.name === 'this';
    // `*this` and `this->member` are resolved directly, since an object in registers has no address for `this`.
    if (node.kind === 'unary' && node.operator === '*' && isThis(node.operand)) return bound(() => object);
    if (node.kind === 'member' && isThis(node.object))
      return this.bind({ ...node, object: bound(() => object), isArrow: false });
    if (node.kind === 'member' && !node.isArrow) return bound((onlyType) => this.typeCheckIf(onlyType).member(node));
    if (isThis(node)) return bound(() => object.pointer());
    if (node.kind === 'name') return bound(() => this.ownValue(node.name) ?? binding.valueNamed(node.name));
    if (node.kind === 'assign') return bound((onlyType) => this.typeCheckIf(onlyType).assign(node));
    if (node.kind === 'call') return bound((onlyType) => this.typeCheckIf(onlyType).call(node));
    if (this.setting.isTypeCheck) this.checkBranches(node);
    return mapOperands(node, (operand) => this.bind(operand));
  }

  private typeCheckIf(onlyType: boolean): Scope {
    return onlyType && !this.setting.isTypeCheck ? this.with({ isTypeCheck: true }) : this;
  }

  /**
   * Checks the operands of `&&`, `||` and `?:`, which the evaluator may skip, so that mistakes in them are found too.
   */
  private checkBranches(node: Node): void {
    const isLogical = node.kind === 'binary' && (node.operator === '&&' || node.operator === '||');
    if (isLogical) this.check(node.right);
    if (node.kind === 'conditional') for (const branch of [node.then, node.otherwise]) this.check(branch);
  }

  private check(node: Node): void {
    ignoringValueErrors(() => this.evaluate(node));
  }

  private ownValue(name: string): Value | undefined {
    const { variables, object, container } = this.setting;
    return variables.get(name) ?? memberOf(object, name) ?? (container && memberOf(container, name));
  }

  /** The members that an object really has come before those that a formatter shows. */
  private member(node: NodeOf<'member'>): Value {
    const owner = this.evaluate(node.object).referent();
    if (isContentOfVariant(node) && owner.type.isRust) return owner;
    const written = { ...node, object: bound(() => owner) };
    return qualifiedMember(owner, node) ?? evaluateTree(written, this.setting.binding.origin, READ_ONLY);
  }

  private assign({ operator, left, right, step }: NodeOf<'assign'>): Value {
    const { variables, isTypeCheck } = this.setting;
    const old = left.kind === 'name' ? variables.get(left.name) : undefined;
    if (!old || left.kind !== 'name') fail('Natvis assigns only to its own variables, and never changes the program.');
    const result = this.evaluate(operator ? { kind: 'binary', operator, left, right } : right);
    if (isTypeCheck) return old;
    const value = isScalar(old.type.resolved) ? convert(copyOf(unwrap(result)), old.type) : result;
    variables.set(left.name, value);
    return step === 'postfix' ? old : value;
  }

  private call(node: NodeOf<'call'>): Value {
    const { binding, entries, object } = this.setting;
    const { callee } = node;
    const inputs = (): Value[] => node.inputs.map((input) => this.evaluate(input));
    if (callee.kind === 'name') {
      const result = callIntrinsic(this, callee.name, inputs) ?? BUILT_IN_INTRINSICS.get(callee.name)?.(this, inputs());
      if (result) return result;
      const type = object.type.resolved;
      if (type.kind === 'struct' && pathToBase(type, (owner) => methodsOf(owner, callee.name).length > 0)) {
        const self = bound(() => object);
        return this.call({
          ...node,
          callee: { kind: 'member', object: self, name: callee.name, classes: [], isArrow: false },
        });
      }
    }
    if (callee.kind === 'member' && entries.hasIntrinsic(callee.name)) {
      const { object: operand, isArrow } = callee;
      const owner = this.evaluate(isArrow ? { kind: 'unary', operator: '*', operand } : operand).referent();
      const scope = entries.scopeOf(owner)?.with({ isTypeCheck: this.setting.isTypeCheck });
      const result = scope && callIntrinsic(scope, callee.name, inputs);
      if (result) return result;
    }
    // What is left is a conversion, a method that a formatter answers, or a real call. A real call is refused even in a
    // type check.
    const written = mapOperands(callee, (operand) => this.bind(operand));
    const tree = { ...node, callee: written, inputs: node.inputs.map((input) => this.bind(input)) };
    return evaluateTree(tree, binding.origin, READ_ONLY);
  }
}

/**
 * The value to store in an entry's variable. A number or a pointer is copied, and anything larger is kept by reference.
 */
function copyOf(original: Value): Value {
  const value = original.address === undefined ? original.referent() : decay(original);
  return isScalar(value.type.resolved) && value.address !== 0n ? value.from(value.type, value.bytes()) : value;
}

function mapOperands(node: Node, map: (operand: Node) => Node): Node {
  const isNode = (field: unknown): field is Node =>
    typeof field === 'object' && field !== null && Object.getPrototypeOf(field) === Object.prototype && 'kind' in field;
  const mapped = (field: unknown): unknown => {
    if (Array.isArray(field)) return field.map(mapped);
    return isNode(field) ? map(field) : field;
  };
  const copy: Record<string, unknown> = {};
  for (const key in node) copy[key] = mapped(node[key as keyof Node]);
  return copy as unknown as Node;
}

/** Runs `work`, and turns an error that is the entry's fault into an ElementProblem with the element's line. */
export function attributingErrorsTo<T>(element: Element, work: () => T): T {
  return attempt(work, (error) => {
    throw isAboutValue(error) || error instanceof ElementProblem
      ? error
      : new ElementProblem(element, asWritten(error.message));
  });
}

/** Runs `work`, and gives undefined if the program's data makes it fail. A mistake in the entry still throws. */
export function ignoringValueErrors<T>(work: () => T): T | undefined {
  return attempt(work, (error) => {
    if (!isAboutValue(error)) throw error;
    return undefined;
  });
}
