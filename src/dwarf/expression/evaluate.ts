// Evaluates DWARF expressions and location descriptions (DWARF 5 §2.5, §2.6). The evaluator does no I/O of its own.
import type { Cursor } from '../../elf/cursor';
import { type Address, hex } from '../../support/address';
import { fromInteger, toUnsigned } from '../../support/bytes';
import { At, Op } from '../constants';
import { Die, type Unit } from '../info';
import type { Expression } from '../lists';
import type { Location, Piece, SimpleLocation } from './location';
import { ExpressionStack } from './stack';
import { GENERIC, numberOf, OptimizedOut, type StackType, stackTypeOf } from './stack-value';

/** What an expression can ask about the program. Each throws OptimizedOut where the answer is lost. */
export interface Machine {
  /** What to add to the file's addresses. */
  readonly bias: bigint;
  memory(address: Address, size: number): Buffer;
  register(register: number): Buffer;
  frameBase(): Address;
  cfa(): Address;
  threadLocalAddress(offset: bigint): Address;
  /** What the caller passed in a register, or for the parameter that an entry describes. */
  entryValue(parameter: number | Die): bigint;
  variableValue(variable: Die): bigint;
}

const MOST_STEPS = 100_000;
const NOWHERE: SimpleLocation = { kind: 'optimized-out' };

/** Evaluates a location description. `pushed` starts the stack, as the address of a member's object does. */
export function evaluateLocation(expression: Expression, machine: Machine, pushed?: bigint): Location {
  return new Evaluation(expression, machine, pushed).run();
}

/** Evaluates an expression that computes a number or an address. */
export function evaluateNumber(expression: Expression, machine: Machine, pushed?: bigint): bigint {
  const location = evaluateLocation(expression, machine, pushed);
  if (location.kind === 'memory') return location.address;
  if (location.kind === 'value') return toUnsigned(location.bytes);
  if (location.kind === 'register') return toUnsigned(machine.register(location.register));
  throw new OptimizedOut();
}

/** The register that an expression consists of, if it is nothing more. */
export function soleRegister({ code }: Expression): number | undefined {
  return readSoleRegister(code.fork())?.register;
}

/** `type` is the offset in the unit of the type that the register is read as, or 0 for the generic one. */
function readSoleRegister(code: Cursor): { register: number; type: number } | undefined {
  const op: Op = code.done ? Op.nop : code.u8();
  const isTyped = op === Op.regval_type || op === Op.GNU_regval_type;
  const isInOpcode = op >= Op.reg0 && op <= Op.reg31;
  if (!isTyped && !isInOpcode && op !== Op.regx) return undefined;
  const register = isInOpcode ? op - Op.reg0 : code.uleb();
  const type = isTyped ? code.uleb() : 0;
  return code.done ? { register, type } : undefined;
}

class Evaluation {
  private readonly code: Cursor;
  private readonly stack: ExpressionStack;
  private readonly pieces: Piece[] = [];
  /** Set by the operations that name a location outright, instead of leaving an address on the stack. */
  private named?: SimpleLocation;

  constructor(
    private readonly expression: Expression,
    private readonly machine: Machine,
    private readonly pushed?: bigint,
  ) {
    this.code = expression.code.fork();
    this.stack = new ExpressionStack(this.code);
    if (pushed !== undefined) this.stack.push(pushed);
  }

  run(): Location {
    for (let steps = 0; !this.code.done; steps++) {
      if (steps > MOST_STEPS) this.code.fail('an expression never ends');
      this.execute(this.code.u8());
    }
    return this.pieces.length ? { kind: 'pieces', pieces: this.pieces } : this.takeLocation();
  }

  private execute(op: Op): void {
    const { code, machine, stack } = this;
    if (op >= Op.lit0 && op <= Op.lit31) return stack.push(op - Op.lit0);
    if (op >= Op.reg0 && op <= Op.reg31) return this.name({ kind: 'register', register: op - Op.reg0 });
    if (op >= Op.breg0 && op <= Op.breg31) return this.pushRegister(op - Op.breg0, code.bigSleb());
    switch (op) {
      case Op.nop:
      case Op.GNU_uninit:
        return;

      case Op.addr:
        return stack.push(code.big64() + machine.bias);
      case Op.addrx:
      case Op.GNU_addr_index:
        return stack.push(this.unit.addressEntry(code.uleb()).big64() + machine.bias);
      case Op.constx:
      case Op.GNU_const_index:
        return stack.push(this.unit.addressEntry(code.uleb()).big64());
      case Op.const1u:
        return stack.push(code.u8());
      case Op.const1s:
        return stack.push(code.s8());
      case Op.const2u:
        return stack.push(code.u16());
      case Op.const2s:
        return stack.push(code.s16());
      case Op.const4u:
        return stack.push(code.u32());
      case Op.const4s:
        return stack.push(code.s32());
      case Op.const8u:
      case Op.const8s:
        return stack.push(code.big64());
      case Op.constu:
        return stack.push(code.bigUleb());
      case Op.consts:
        return stack.push(code.bigSleb());
      case Op.const_type:
      case Op.GNU_const_type: {
        const type = this.readType();
        return stack.pushBits(toUnsigned(code.take(code.u8())), type);
      }

      case Op.bregx:
        return this.pushRegister(code.uleb(), code.bigSleb());
      case Op.regval_type:
      case Op.GNU_regval_type: {
        const [register, type] = [code.uleb(), this.readType()];
        return stack.pushBits(
          this.ask(() => toUnsigned(machine.register(register))),
          type,
        );
      }
      case Op.fbreg:
        return stack.push(code.bigSleb() + this.ask(() => machine.frameBase()));
      case Op.call_frame_cfa:
        return stack.push(this.ask(() => machine.cfa()));
      case Op.push_object_address:
        return stack.push(this.pushed ?? code.fail('there is no object'));
      case Op.deref:
        return this.dereference(8, GENERIC);
      case Op.deref_size:
        return this.dereference(code.u8(), GENERIC);
      case Op.deref_type:
      case Op.GNU_deref_type:
        return this.dereference(code.u8(), this.readType());
      case Op.form_tls_address:
      case Op.GNU_push_tls_address: {
        const offset = stack.pop().bits;
        return code.done ? this.name({ kind: 'thread-local', offset }) : stack.push(machine.threadLocalAddress(offset));
      }
      case Op.entry_value:
      case Op.GNU_entry_value:
        return this.pushEntryValue(code.slice(code.uleb()));
      case Op.GNU_parameter_ref: {
        const parameter = this.dieInUnit(code.u32());
        return stack.push(this.ask(() => machine.entryValue(parameter)));
      }
      case Op.GNU_variable_value: {
        const variable = this.readReference();
        return stack.push(this.ask(() => machine.variableValue(variable)));
      }

      case Op.convert:
      case Op.GNU_convert:
        return stack.push(numberOf(stack.pop()), this.readType());
      case Op.reinterpret:
      case Op.GNU_reinterpret:
        return stack.pushBits(stack.pop().bits, this.readType());

      case Op.skip:
        return this.jump(code.s16(), true);
      case Op.bra:
        return this.jump(code.s16(), stack.pop().bits !== 0n);

      case Op.regx:
        return this.name({ kind: 'register', register: code.uleb() });
      case Op.implicit_value:
        return this.name({ kind: 'value', bytes: code.take(code.uleb()) });
      case Op.stack_value: {
        const { bits, type } = stack.pop();
        return this.name({ kind: 'value', bytes: fromInteger(bits, type.size) });
      }
      case Op.implicit_pointer:
      case Op.GNU_implicit_pointer:
        return this.name({ kind: 'implicit-pointer', target: this.readReference(), offset: code.sleb() });
      case Op.piece:
        return this.endPiece(code.uleb() * 8, 0);
      case Op.bit_piece:
        return this.endPiece(code.uleb(), code.uleb());
      default:
        if (!stack.execute(op, this.isLost)) code.fail(`expression operation ${hex(op)} is unknown`, code.position - 1);
    }
  }

  private get unit(): Unit {
    return this.expression.unit ?? this.code.fail('an operation needs a unit, and has none');
  }

  private get isLost(): boolean {
    return this.named === NOWHERE;
  }

  /** Asks the machine for a value. If it is optimized out, only the present piece is lost, and we go on with a zero. */
  private ask(question: () => bigint): bigint {
    try {
      return this.isLost ? 0n : question();
    } catch (error) {
      if (!(error instanceof OptimizedOut)) throw error;
      this.named = NOWHERE;
      return 0n;
    }
  }

  private name(location: SimpleLocation): void {
    if (!this.isLost) this.named = location;
  }

  private takeLocation(): SimpleLocation {
    const location =
      this.named ?? (this.stack.values.length ? { kind: 'memory', address: this.stack.pop().bits } : NOWHERE);
    this.named = undefined;
    this.stack.values.length = 0;
    return location;
  }

  private endPiece(bitSize: number, bitOffset: number): void {
    this.pieces.push({ location: this.takeLocation(), bitSize, bitOffset });
  }

  private pushRegister(register: number, offset: bigint): void {
    this.stack.push(this.ask(() => toUnsigned(this.machine.register(register))) + offset);
  }

  private pushEntryValue(inner: Cursor): void {
    const sole = readSoleRegister(inner);
    if (!sole) {
      this.named = NOWHERE;
      return this.stack.push(0);
    }
    const bits = this.ask(() => this.machine.entryValue(sole.register));
    this.stack.pushBits(bits, this.typeAt(sole.type));
  }

  private dereference(size: number, type: StackType): void {
    const address = this.stack.pop().bits;
    this.stack.pushBits(
      this.ask(() => toUnsigned(this.machine.memory(address, size))),
      type,
    );
  }

  private jump(distance: number, isTaken: boolean): void {
    if (this.isLost && distance < 0) throw new OptimizedOut();
    if (isTaken) this.code.position += distance;
    const { position, end } = this.code;
    if (position < this.expression.code.position || position > end) this.code.fail('a jump leaves its expression');
  }

  private readType(): StackType {
    return this.typeAt(this.code.uleb());
  }

  private typeAt(offset: number): StackType {
    const die = offset ? this.dieInUnit(offset) : undefined;
    return die?.has(At.encoding) ? stackTypeOf(die) : GENERIC;
  }

  private dieInUnit(offset: number): Die {
    return new Die(this.unit, this.unit.offset + offset);
  }

  private readReference(): Die {
    return this.unit.dieInSection(this.code.unsigned(this.unit.version === 2 ? 8 : this.unit.offsetSize));
  }
}
