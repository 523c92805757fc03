// Turns a DWARF location description into condition trees. It follows the expression as the evaluator does, with trees
// on the stack instead of numbers. It refuses branches, floats, and values that only a caller's frame has.
import type { Condition, Operator } from '../../arch/condition';
import { At, Op } from '../../dwarf/constants';
import { GENERIC, type StackType, stackTypeOf } from '../../dwarf/expression/stack-value';
import { Die } from '../../dwarf/info';
import { type Expression, locationAt } from '../../dwarf/lists';
import type { Cursor } from '../../elf/cursor';
import type { Frame } from '../../frames/frame';
import { toUnsigned } from '../../support/bytes';
import { apply, constant, load, narrow, plus, register } from '../../target/conditions/tree';
import { cannotCompile, type Located, type Piece } from './operand';

interface Entry {
  /** Extended to a word, as its type says. */
  readonly code: Condition;
  readonly type: StackType;
}

/** These give the same low bits in a type of any width. */
// prettier-ignore
const IN_ANY_TYPE: Partial<Record<Op, Operator>> = {
  [Op.plus]: 'add', [Op.minus]: 'subtract', [Op.mul]: 'multiply', [Op.and]: 'and', [Op.or]: 'or', [Op.xor]: 'xor',
  [Op.shl]: 'shiftLeft',
};
// prettier-ignore
const IN_GENERIC_TYPE: Partial<Record<Op, Operator>> = {
  [Op.div]: 'divide', [Op.mod]: 'remainderUnsigned', [Op.shr]: 'shiftRightUnsigned', [Op.shra]: 'shiftRight',
};
// prettier-ignore
const CONSTANTS: Partial<Record<Op, (code: Cursor) => number | bigint>> = {
  [Op.const1u]: (code) => code.u8(), [Op.const1s]: (code) => code.s8(),
  [Op.const2u]: (code) => code.u16(), [Op.const2s]: (code) => code.s16(),
  [Op.const4u]: (code) => code.u32(), [Op.const4s]: (code) => code.s32(),
  [Op.const8u]: (code) => code.big64(), [Op.const8s]: (code) => code.big64(),
  [Op.constu]: (code) => code.bigUleb(), [Op.consts]: (code) => code.bigSleb(),
};

/** The pieces that have a location. A description of the whole is one piece, without an end. */
export function compileLocation(holder: Die, frame: Frame, attribute = At.location): Piece[] {
  const expression = locationAt(holder, attribute, pcOf(frame)) ?? cannotCompile();
  return new Translation(expression, frame, attribute === At.frame_base).run();
}

/** Reads a register. It refuses the pc, because the trap may have moved it. */
export function registerOf(frame: Frame, number: number): Condition {
  const { registers } = frame.state.physical.architecture;
  return (number === registers.pc ? undefined : register(registers.numbered(number))) ?? cannotCompile();
}

class Translation {
  private readonly code: Cursor;
  private readonly stack: Entry[] = [];
  private readonly pieces: Piece[] = [];
  /** Where the next piece starts. */
  private offset = 0;
  /** Set by the operations that give the value itself, instead of leaving its address on the stack. */
  private value?: Condition;

  constructor(
    private readonly expression: Expression,
    private readonly frame: Frame,
    private readonly isFrameBase: boolean,
  ) {
    this.code = expression.code.fork();
  }

  run(): Piece[] {
    while (!this.code.done) this.execute(this.code.u8());
    if (this.offset === 0) this.endPiece(Infinity);
    return this.pieces;
  }

  private execute(op: Op): void {
    const { code, frame, stack } = this;
    if (op >= Op.lit0 && op <= Op.lit31) return this.push(constant(op - Op.lit0));
    if (op >= Op.reg0 && op <= Op.reg31) return void (this.value = registerOf(frame, op - Op.reg0));
    if (op >= Op.breg0 && op <= Op.breg31) return this.push(plus(registerOf(frame, op - Op.breg0), code.bigSleb()));
    const read = CONSTANTS[op];
    if (read) return this.push(constant(read(code)));
    switch (op) {
      case Op.addr:
        return this.push(constant(code.big64() + (frame.objfile ?? cannotCompile()).module.bias));
      case Op.fbreg:
        return this.push(plus(this.isFrameBase ? cannotCompile() : frameBase(frame), code.bigSleb()));
      case Op.call_frame_cfa:
        return this.push(frameAddress(frame));
      case Op.deref:
      case Op.deref_size: {
        const size = op === Op.deref ? 8 : code.u8();
        return this.push(size > 0 && size <= 8 ? load(this.pop().code, size) : cannotCompile());
      }
      case Op.plus_uconst:
        return this.change((operand) => plus(operand, code.bigUleb()));
      case Op.neg:
      case Op.not:
        return this.change((operand) => apply('subtract', constant(op === Op.neg ? 0 : -1), operand));
      case Op.convert:
      case Op.GNU_convert:
        return this.push(this.pop().code, this.typeAt(code.uleb()));
      case Op.dup:
      case Op.over:
        return void stack.push(stack.at(op === Op.dup ? -1 : -2) ?? cannotCompile());
      case Op.swap:
        return void stack.push(this.pop(), this.pop());
      case Op.stack_value: {
        const top = this.pop();
        return void (this.value = narrow(top.code, top.type.size * 8, false));
      }
      case Op.implicit_value: {
        const bytes = code.take(code.uleb());
        return void (this.value = bytes.length <= 8 ? constant(toUnsigned(bytes)) : cannotCompile());
      }
      case Op.piece:
        return this.endPiece(code.uleb());
      default: {
        const [right, left] = [this.pop(), this.pop()];
        const operator = IN_ANY_TYPE[op] ?? (left.type === GENERIC ? IN_GENERIC_TYPE[op] : undefined);
        return this.push(apply(operator ?? cannotCompile(), left.code, right.code), left.type);
      }
    }
  }

  private push(code: Condition, type = GENERIC): void {
    this.stack.push({ code: narrow(code, type.size * 8, type.kind === 'signed'), type });
  }

  private pop(): Entry {
    return this.stack.pop() ?? cannotCompile();
  }

  private change(compute: (operand: Condition) => Condition): void {
    const { code, type } = this.pop();
    this.push(compute(code), type);
  }

  private endPiece(size: number): void {
    const { offset, value } = this;
    const address = this.stack.splice(0).at(-1)?.code;
    const located: Located | undefined = value
      ? { gives: 'value', code: value }
      : address && { gives: 'address', code: address };
    if (located) this.pieces.push({ ...located, offset, size });
    this.offset += size;
    this.value = undefined;
  }

  private typeAt(offset: number): StackType {
    const unit = this.expression.unit ?? cannotCompile();
    const type = offset ? stackTypeOf(new Die(unit, unit.offset + offset)) : GENERIC;
    return type.kind === 'float' || type.size < 1 || type.size > 8 ? cannotCompile() : type;
  }
}

function pcOf({ objfile, pc }: Frame): number {
  return objfile?.module.toFileAddress(pc) ?? cannotCompile();
}

function frameBase(frame: Frame): Condition {
  const holder = frame.block?.outermost.die?.holderOf(At.frame_base) ?? cannotCompile();
  return compileLocation(holder, frame, At.frame_base).at(0)?.code ?? cannotCompile();
}

function frameAddress(frame: Frame): Condition {
  const rule = frame.objfile?.frameRulesAt(pcOf(frame))?.cfa ?? cannotCompile();
  return rule.code ? cannotCompile() : plus(registerOf(frame, rule.register), rule.offset);
}
