// Compiles a breakpoint's condition to a condition tree for the back end. It refuses whatever might give another result
// there than in the evaluator, which then decides each hit.
import type { Condition } from '../../arch/condition';
import { isOverloaded } from '../../expression/cpp/candidates/operator-lookup';
import { evaluateTree, parseIn } from '../../expression/evaluate';
import { languageOf, valueOfName } from '../../expression/names';
import { isOpenWith, openType } from '../../expression/rust/inference';
import type { Node, NodeOf } from '../../expression/syntax/syntax-tree';
import type { Frame } from '../../frames/frame';
import { isDeclared } from '../../frames/visibility';
import { lookupName, thisOf } from '../../symtab/lookup/lookup';
import { INT } from '../../symtab/types/builtin-types';
import { representationOf } from '../../symtab/types/type';
import { isSameType } from '../../symtab/types/type-relations';
import { apply, choose, constant, not } from '../../target/conditions/tree';
import type { Origin } from '../../values/origin';
import type { Value } from '../../values/value';
import { readLocal } from '../../values/variables/read-variable';
import { element, member, pointee, referent } from './compile-access';
import { arithmetic, cast, compare, floatSize, invert, isComparison, truthOf, truthValue } from './compile-operators';
import { adopt, rustBinary } from './compile-rust';
import {
  compareCString,
  compareCStrings,
  compareStrings,
  compareText,
  literalText,
  stringMethod,
} from './compile-text';
import { compileFixed, compileVariable } from './compile-variable';
import { isCell, outOfCells, outOfThreadLocal } from './compile-wrappers';
import { cannotCompile, knownOperand, type Operand } from './operand';

const ZERO = truthValue(constant(0));

/** `frame` is any one that stands at the breakpoint. It throws for what only the engine can evaluate. */
export function compileCondition(source: string, frame: Frame): Condition {
  const compiler = new Compiler(frame);
  return compiler.truth(parseIn(source, compiler.origin));
}

class Compiler {
  readonly origin: Origin;
  private readonly isRust: boolean;

  constructor(private readonly frame: Frame) {
    this.origin = { program: frame.thread.host.program, frame };
    this.isRust = languageOf(this.origin) === 'rust';
  }

  truth(node: Node, operand = this.sign(node)): Condition {
    const type = operand.type.resolved;
    const isBoolean = (type.kind === 'base' && type.encoding === 'boolean') || !type.isRust;
    return isBoolean ? truthOf(operand) : cannotCompile();
  }

  /** An operand that is only compared with zero. That allows `strcmp`, whose result has no fixed magnitude. */
  private sign(node: Node): Operand {
    // People write `(int)strcmp(…)` out of habit, since GDB needs that where the function has no debug information.
    const inner = node.kind === 'cast' && !node.style && isSameType(node.type, INT) ? node.operand : node;
    const isFunctionCall = inner.kind === 'call' && inner.callee.kind === 'name' && !this.isRust;
    return isFunctionCall ? truthValue(this.stringCall(inner)) : this.operand(node);
  }

  private operand(node: Node): Operand {
    const operand = isConstant(node) ? knownOperand(this.valueOf(node)) : this.compile(node);
    const type = operand.type.resolved;
    const { isBigEndian, format } = representationOf(type);
    if (isBigEndian || format) cannotCompile();
    return type.kind === 'pointer' && type.isReference ? pointee(operand) : operand;
  }

  private valueOf(node: Node): Value {
    return isOpenWith(node, '!', '<<') ? cannotCompile() : evaluateTree(node, this.origin, { sideEffects: false });
  }

  private compile(node: Node): Operand {
    if (node.kind === 'name' && node.file === undefined) return this.name(node.name);
    if (node.kind === 'member' && node.classes.length === 0) return member(this.operand(node.object), node.name);
    if (node.kind === 'binary') return this.binary(node);
    if (node.kind === 'unary') return this.unary(node);
    if (node.kind === 'call') return this.method(node);
    if (node.kind === 'index' && !this.isRust) return element(this.operand(node.object), this.operand(node.index));
    if (node.kind !== 'cast' || node.style) return cannotCompile();
    const to = node.type.resolved;
    if (to.kind !== 'base' || representationOf(to).format) cannotCompile();
    const operand = this.operand(node.operand);
    return referent(operand) === operand ? cast(operand, to) : cannotCompile();
  }

  private name(name: string): Operand {
    const { frame, origin } = this;
    const { block } = frame;
    if (/^(true|false|nullptr|NULL)$/.test(name)) return knownOperand(valueOfName(origin, name));
    if (name === 'errno') return compileFixed(valueOfName(origin, name), frame);
    if (this.isRust) {
      const value = evaluateTree({ kind: 'name', name }, origin, { sideEffects: false });
      if (value.symbol) return outOfThreadLocal(compileVariable(value.symbol, frame), value);
      return value.place.kind === 'none' && value.type.resolved.kind === 'base' ? knownOperand(value) : cannotCompile();
    }
    const { symbol, isFieldOfThis } = lookupName(
      origin.program.objfiles,
      name,
      { block },
      (found) => found.addrClass !== 'typedef' && isDeclared(found, frame),
    );
    const self = isFieldOfThis && block ? thisOf(block) : undefined;
    const operand = self
      ? member(compileVariable(self, frame), name)
      : compileVariable(symbol ?? cannotCompile(), frame);
    // The evaluator has the last word on what a name means, as it does for a lambda's `this`.
    const meant = valueOfName(origin, name);
    return isSameType(operand.type, meant.type) && (self || meant.symbol === symbol) ? operand : cannotCompile();
  }

  private method({ callee, inputs }: NodeOf<'call'>): Operand {
    if (callee.kind !== 'member' || callee.classes.length > 0 || inputs.length > 0) cannotCompile();
    const object = referent(this.operand(callee.object));
    if (callee.name === 'get' && isCell(object)) return outOfCells(object);
    return stringMethod(callee.isArrow ? pointee(object) : object, callee.name, this.isRust);
  }

  private unary({ operator, operand: node }: NodeOf<'unary'>): Operand {
    const operand = operator === '!' ? this.sign(node) : this.operand(node);
    if (operator === '*') return pointee(operand);
    if (isOverloaded(this.origin, operator, [operand.type])) cannotCompile();
    if (operator === '!') return truthValue(not(this.truth(node, operand)));
    return (operator === '-' || operator === '~') && !this.isRust ? invert(operator, operand) : cannotCompile();
  }

  private binary(node: NodeOf<'binary'>): Operand {
    const { operator, left, right } = node;
    const isLogical = operator === '&&' || operator === '||';
    const text = isComparison(operator) ? this.textComparison(node) : undefined;
    if (text) return text;
    if (this.isRust && !isLogical) {
      const operands = this.rustOperands(left, right);
      return stringEquality(operator, operands) ?? rustBinary(operator, ...operands);
    }
    const operandOf = (own: Node, other: Node): Operand =>
      isLogical || (isComparison(operator) && isZero(other)) ? this.sign(own) : this.operand(own);
    const [a, b] = [operandOf(left, right), operandOf(right, left)];
    const equality = stringEquality(operator, [a, b]);
    if (equality) return equality;
    if (isOverloaded(this.origin, operator, [a.type, b.type])) cannotCompile();
    if (operator === '&&') return truthValue(choose(this.truth(left, a), this.truth(right, b), constant(0)));
    if (operator === '||') return truthValue(choose(this.truth(left, a), constant(1), this.truth(right, b)));
    return isComparison(operator) ? compare(operator, a, b) : arithmetic(operator, a, b);
  }

  private rustOperands(left: Node, right: Node): [Operand, Operand] {
    if (openType(left) && !openType(right)) {
      const [b, a] = this.rustOperands(right, left);
      return [a, b];
    }
    const first = outOfCells(referent(this.operand(left)));
    if (!openType(right)) return [first, outOfCells(referent(this.operand(right)))];
    // The evaluator would do the arithmetic between float literals in the other operand's type.
    if (floatSize(first) && right.kind === 'binary') cannotCompile();
    return [first, adopt(this.valueOf(right), first)];
  }

  /** Undefined unless one operand is a string literal. */
  private textComparison({ operator, left, right }: NodeOf<'binary'>): Operand | undefined {
    const needsOrder = operator !== '==' && operator !== '!=';
    const order = this.orderOf(left, right, (string, text) => compareText(string, text, needsOrder));
    return order && compare(operator, truthValue(order), ZERO);
  }

  /** A call of the C library's `strcmp`, or of its `strncmp` with a literal. */
  private stringCall({ callee, inputs }: NodeOf<'call'>): Condition {
    const [, name] = (callee.kind === 'name' && /^(?:std)?(?:::)?(strn?cmp)$/.exec(callee.name)) || cannotCompile();
    if (inputs.length !== (name === 'strcmp' ? 2 : 3) || this.isRedefined(name)) cannotCompile();
    const [left, right, count] = inputs as [Node, Node, Node?];
    const limit = count && (isConstant(count) ? this.valueOf(count).toNumber() : cannotCompile());
    if (limit !== undefined && !(Number.isInteger(limit) && limit >= 0)) cannotCompile();
    const order = this.orderOf(left, right, (string, text) => compareCString(string, text, limit));
    return order ?? (count ? cannotCompile() : compareCStrings(this.operand(left), this.operand(right)));
  }

  /** Whether the name may mean something of the program's own here. */
  private isRedefined(name: string): boolean {
    const { block, objfile } = this.frame;
    if (readLocal(this.origin, name)) return true;
    const { symbol, isFieldOfThis } = lookupName(objfile ? [objfile] : [], name, { block });
    return isFieldOfThis || symbol !== undefined;
  }

  /** Orders two operands of which one is a string literal, given how to order a string against a literal. */
  private orderOf(left: Node, right: Node, order: (string: Operand, text: Buffer) => Condition): Condition | undefined {
    const [first, second] = [left, right].map(literalText);
    if (second) return order(this.operand(left), second);
    return first && apply('subtract', constant(0), order(this.operand(right), first));
  }
}

/** Undefined unless it is `==` or `!=` between two strings that know their lengths. */
function stringEquality(operator: string, operands: [Operand, Operand]): Operand | undefined {
  const difference = operator === '==' || operator === '!=' ? compareStrings(...operands) : undefined;
  return difference && compare(operator, truthValue(difference), ZERO);
}

function isZero(node: Node): boolean {
  return node.kind === 'literal' && node.content === 0n;
}

/** Whether it reads nothing from the program. */
function isConstant(node: Node): boolean {
  if (node.kind === 'unary') return /^[-+~!]$/.test(node.operator) && isConstant(node.operand);
  if (node.kind === 'cast') return node.type.resolved.kind === 'base' && isConstant(node.operand);
  return node.kind === 'binary' ? isConstant(node.left) && isConstant(node.right) : node.kind === 'literal';
}
