// The stack of a DWARF expression, with the operations that need nothing but the stack (DWARF 5 §2.5.1.3, §2.5.1.4).
import type { Cursor } from '../../elf/cursor';
import { Op } from '../constants';
import { binary, type StackType, type StackValue, stackValue, unary } from './stack-value';

// prettier-ignore
const BINARY_OPERATIONS: ReadonlySet<Op> = new Set([
  Op.and, Op.div, Op.minus, Op.mod, Op.mul, Op.or, Op.plus, Op.shl, Op.shr, Op.shra, Op.xor,
  Op.eq, Op.ge, Op.gt, Op.le, Op.lt, Op.ne,
]);

export class ExpressionStack {
  readonly values: StackValue[] = [];

  /** Operands are read from `code`, and errors name its position. */
  constructor(private readonly code: Cursor) {}

  /** Pushes a number of the generic type, or converts it to `type`. */
  push(value: bigint | number, type?: StackType): void {
    this.values.push(stackValue(value, type));
  }

  /** Pushes the value of `type` that has this representation. */
  pushBits(bits: bigint, type: StackType): void {
    this.values.push({ bits: BigInt.asUintN(type.size * 8, bits), type });
  }

  pop(): StackValue {
    return this.values.pop() ?? this.peek(0);
  }

  /**
   * Runs an operation that rearranges the stack or computes on it. Returns false if `op` is not one of those.
   * If `isLost`, the values are only placeholders, so we do no arithmetic on them that could fail.
   */
  execute(op: Op, isLost: boolean): boolean {
    const { code, values } = this;
    if (BINARY_OPERATIONS.has(op)) {
      const [right, left] = [this.pop(), this.pop()];
      values.push(isLost ? left : binary(op, left, right));
      return true;
    }
    switch (op) {
      case Op.dup:
        values.push(this.peek(0));
        return true;
      case Op.over:
        values.push(this.peek(1));
        return true;
      case Op.pick:
        values.push(this.peek(code.u8()));
        return true;
      case Op.drop:
        this.pop();
        return true;
      case Op.swap:
        values.push(this.pop(), this.pop());
        return true;
      case Op.rot: {
        const [top, second, third] = [this.pop(), this.pop(), this.pop()];
        values.push(top, third, second);
        return true;
      }
      case Op.abs:
      case Op.neg:
      case Op.not:
        values.push(unary(op, this.pop()));
        return true;
      case Op.plus_uconst: {
        const { bits, type } = this.pop();
        this.pushBits(bits + code.bigUleb(), type);
        return true;
      }
      default:
        return false;
    }
  }

  private peek(depth: number): StackValue {
    return this.values.at(-1 - depth) ?? this.code.fail("an expression's stack runs empty");
  }
}
