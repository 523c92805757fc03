// Compiles a breakpoint's condition to bytecode for the back end. It refuses whatever might give another result there
// than in the evaluator, which then decides each hit.
import { isOverloaded } from '../../expression/cpp/candidates/operator-lookup';
import { evaluateTree, parseIn } from '../../expression/evaluate';
import { languageOf, valueOfName } from '../../expression/names';
import { isOpenWith } from '../../expression/rust/inference';
import type { Node, NodeOf } from '../../expression/syntax/syntax-tree';
import type { Frame } from '../../frames/frame';
import { isDeclared } from '../../frames/visibility';
import { lookupName, thisOf } from '../../symtab/lookup/lookup';
import { representationOf } from '../../symtab/types/type';
import { isSameType, pathToMember } from '../../symtab/types/type-relations';
import { apply, choose, type Code, constant, narrow, not, Operation, plus } from '../../target/conditions/bytecode';
import type { Origin } from '../../values/origin';
import { arithmetic, compare, integerOf, truthOf, truthValue } from './compile-operators';
import { compileFixed, compileVariable, knownOperand, type Operand, cannotCompile } from './compile-variable';

/** `frame` is any one that stands at the breakpoint. It throws for what only the engine can evaluate. */
export function compileCondition(source: string, frame: Frame): Code {
  const compiler = new Compiler(frame);
  return compiler.truth(parseIn(source, compiler.origin));
}

class Compiler {
  readonly origin: Origin;
  /** Rust's arithmetic is not C's, so there only comparisons are compiled. */
  private readonly isRust: boolean;

  constructor(private readonly frame: Frame) {
    this.origin = { program: frame.thread.host.program, frame };
    this.isRust = languageOf(this.origin) === 'rust';
  }

  truth(node: Node, operand = this.operand(node)): Code {
    const type = operand.type.resolved;
    const isBoolean =
      node.kind === 'binary' || node.kind === 'unary' || (type.kind === 'base' && type.encoding === 'boolean');
    return this.isRust && !isBoolean ? cannotCompile() : truthOf(operand);
  }

  private operand(node: Node): Operand {
    if (isOpenWith(node, '!', '<<')) cannotCompile();
    const operand = isConstant(node)
      ? knownOperand(evaluateTree(node, this.origin, { sideEffects: false }))
      : this.compile(node);
    const type = operand.type.resolved;
    const { isBigEndian, format } = representationOf(type);
    if (isBigEndian || format) cannotCompile();
    return type.kind === 'pointer' && type.isReference ? pointee(operand) : operand;
  }

  private compile(node: Node): Operand {
    if (node.kind === 'name' && node.file === undefined) return this.name(node.name);
    if (node.kind === 'member' && node.classes.length === 0) return member(this.operand(node.object), node.name);
    if (node.kind === 'binary') return this.binary(node);
    if (node.kind === 'unary' && node.operator === '!') return this.negation(node.operand);
    if (node.kind === 'unary' && node.operator === '*' && !this.isRust) return pointee(this.operand(node.operand));
    if (node.kind === 'index' && !this.isRust) return element(this.operand(node.object), this.operand(node.index));
    const to = node.kind === 'cast' && !node.style && !this.isRust ? node.type.resolved : undefined;
    if (node.kind !== 'cast' || to?.kind !== 'base' || !to.isInteger || to.encoding === 'boolean')
      return cannotCompile();
    return {
      gives: 'value',
      type: to,
      code: narrow(integerOf(this.operand(node.operand)).code, to.size * 8, to.isSigned),
    };
  }

  private name(name: string): Operand {
    const { frame, origin } = this;
    const { block } = frame;
    if (/^(true|false|nullptr|NULL)$/.test(name)) return knownOperand(valueOfName(origin, name));
    if (name === 'errno') return compileFixed(valueOfName(origin, name), frame);
    if (this.isRust) {
      const value = evaluateTree({ kind: 'name', name }, origin, { sideEffects: false });
      if (value.symbol) return compileVariable(value.symbol, frame);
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

  private negation(node: Node): Operand {
    const operand = this.operand(node);
    return isOverloaded(this.origin, '!', [operand.type])
      ? cannotCompile()
      : truthValue(not(this.truth(node, operand)));
  }

  private binary({ operator, left, right }: NodeOf<'binary'>): Operand {
    const [a, b] = [this.operand(left), this.operand(right)];
    if (isOverloaded(this.origin, operator, [a.type, b.type])) cannotCompile();
    if (operator === '&&') return truthValue(choose(this.truth(left, a), this.truth(right, b), constant(0n)));
    if (operator === '||') return truthValue(choose(this.truth(left, a), constant(1n), this.truth(right, b)));
    if (this.isRust && ![a, b].every(isPlainInRust)) cannotCompile();
    return compare(operator, a, b) ?? (this.isRust ? cannotCompile() : arithmetic(operator, a, b));
  }
}

/** Whether it reads nothing from the program. */
function isConstant(node: Node): boolean {
  if (node.kind === 'unary') return /^[-+~!]$/.test(node.operator) && isConstant(node.operand);
  if (node.kind === 'cast') return node.type.resolved.kind === 'base' && isConstant(node.operand);
  return node.kind === 'binary' ? isConstant(node.left) && isConstant(node.right) : node.kind === 'literal';
}

/**
 * In Rust a literal takes the other operand's type. For one that is small and not negative, C's rules give the same.
 */
function isPlainInRust(operand: Operand): boolean {
  const type = operand.type.resolved;
  const literal = operand.gives === 'value' ? operand.known?.toNumber() : undefined;
  return type.kind === 'base' && type.isInteger && (literal === undefined || (literal >= 0 && literal < 2 ** 31));
}

function pointee(pointer: Operand): Operand {
  const type = pointer.type.resolved;
  return type.kind === 'pointer'
    ? { gives: 'address', type: type.target, code: integerOf(pointer).code }
    : cannotCompile();
}

function element(sequence: Operand, index: Operand): Operand {
  const type = sequence.type.resolved;
  const first =
    type.kind === 'array' && sequence.gives === 'address' ? { ...sequence, type: type.target } : pointee(sequence);
  const offset = apply(Operation.multiply, integerOf(index).code, constant(BigInt(first.type.size ?? cannotCompile())));
  return { gives: 'address', type: first.type, code: apply(Operation.add, first.code, offset) };
}

function member(owner: Operand, name: string): Operand {
  const object = owner.type.resolved.kind === 'pointer' ? pointee(owner) : owner;
  const type = object.type.resolved;
  const path = (type.kind === 'struct' && object.gives === 'address' && pathToMember(type, name)) || cannotCompile();
  const bitOffset = path.reduce((sum, field) => sum + (field.bitOffset ?? cannotCompile()), 0);
  const { type: memberType, bitSize, isBigEndian } = path[path.length - 1];
  if (isBigEndian) cannotCompile();
  const bits = bitSize === undefined ? undefined : { offset: bitOffset % 8, size: bitSize };
  return { gives: 'address', type: memberType, code: plus(object.code, Math.floor(bitOffset / 8)), bits };
}
