// Turns a condition tree into x86-64 code. Each node leaves its value in rax. The code also uses rcx, rdx, the flags
// and, for floating point, xmm14 and xmm15. The stack pointer stands still: intermediate values wait in slots above it.
import type { Address } from '../../../support/address';
import { fail } from '../../../support/errors';
import type { Condition, Conversion, Operator } from '../../condition';
import type { RegisterInfo } from '../../registers';
import { Register } from '../registers';
import { type Assembler, type Label, When } from './assembler';

/** The stack frame in which the condition runs. */
export interface ConditionFrame {
  /** How far the stack pointer is below the program's own. */
  readonly depth: number;
  /** Where above the stack pointer the program's value of a register is, if the code changes that register. */
  offsetOf(register: RegisterInfo): number | undefined;
}

/** The general registers, in the order of their numbers in an instruction. */
const ENCODED = 'rax rcx rdx rbx rsp rbp rsi rdi r8 r9 r10 r11 r12 r13 r14 r15'.split(' ');
const [RAX, RCX, RDX] = [0, 1, 2];
/** Linux gives a program no higher address unless it asks for one. */
const END_OF_MEMORY = 1n << 47n;

const MOVE_TO_XMM14 = '66 4c 0f 6e f0'; // movq xmm14, rax
const MOVE_FROM_XMM14 = '66 4c 0f 7e f0'; // movq rax, xmm14
const WIDEN_AL = '0f b6 c0'; // movzx eax, al

/** These take their operands from rax and rcx. */
const ON_INTEGERS: Partial<Record<Operator, string>> = {
  add: '48 01 c8',
  subtract: '48 29 c8',
  multiply: '48 0f af c1',
  and: '48 21 c8',
  or: '48 09 c8',
  xor: '48 31 c8',
  shiftLeft: '48 d3 e0',
  shiftRight: '48 d3 f8',
  shiftRightUnsigned: '48 d3 e8',
  divide: '48 99  48 f7 f9', // cqo; idiv rcx
  divideUnsigned: '31 d2  48 f7 f1', // xor edx, edx; div rcx
  remainder: '48 99  48 f7 f9  48 89 d0', // as divide; mov rax, rdx
  remainderUnsigned: '31 d2  48 f7 f1  48 89 d0',
  equal: `48 39 c8  0f 94 c0 ${WIDEN_AL}`, // cmp rax, rcx; sete al
  less: `48 39 c8  0f 9c c0 ${WIDEN_AL}`, // setl
  lessUnsigned: `48 39 c8  0f 92 c0 ${WIDEN_AL}`, // setb
};

/** These take their operands from xmm14 and xmm15. A comparison with a NaN sets the carry and parity flags. */
const ON_DOUBLES: Partial<Record<Operator, string>> = {
  doubleEqual: `66 45 0f 2e fe  0f 94 c0  0f 9b c1  20 c8 ${WIDEN_AL}`, // ucomisd xmm15, xmm14; sete al; setnp cl; and
  doubleLess: `66 45 0f 2e fe  0f 97 c0 ${WIDEN_AL}`, // seta
  doubleAtMost: `66 45 0f 2e fe  0f 93 c0 ${WIDEN_AL}`, // setae
  doubleAdd: `f2 45 0f 58 f7 ${MOVE_FROM_XMM14}`,
  doubleSubtract: `f2 45 0f 5c f7 ${MOVE_FROM_XMM14}`,
  doubleMultiply: `f2 45 0f 59 f7 ${MOVE_FROM_XMM14}`,
  doubleDivide: `f2 45 0f 5e f7 ${MOVE_FROM_XMM14}`,
};

const CONVERTED: Record<Conversion, string> = {
  floatToDouble: `${MOVE_TO_XMM14} f3 45 0f 5a f6 ${MOVE_FROM_XMM14}`, // cvtss2sd
  doubleToFloat: `${MOVE_TO_XMM14} f2 45 0f 5a f6  66 44 0f 7e f0`, // cvtsd2ss; movd eax, xmm14
  integerToDouble: `f2 4c 0f 2a f0 ${MOVE_FROM_XMM14}`, // cvtsi2sd xmm14, rax
  doubleToInteger: `${MOVE_TO_XMM14} f2 49 0f 2c c6`, // cvttsd2si rax, xmm14
};

/** Each loads `[rax]` into rax, by size. */
const LOADS: Record<number, string | undefined> = { 1: '0f b6 00', 2: '0f b7 00', 4: '8b 00', 8: '48 8b 00' };

function operandsOf(node: Condition): Condition[] {
  if (node.kind === 'apply') return [node.left, node.right];
  if (node.kind === 'choose') return [node.test, node.yes, node.no];
  if (node.kind === 'compareMemory') return [node.left, node.right, node.length];
  if ('address' in node) return [node.address];
  return 'operand' in node ? [node.operand] : [];
}

export function usesFloats(node: Condition): boolean {
  return (
    node.kind === 'convert' ||
    (node.kind === 'apply' && node.operator in ON_DOUBLES) ||
    operandsOf(node).some(usesFloats)
  );
}

/** How many words of the frame the code needs for intermediate values. */
export function slotCount(node: Condition): number {
  if (node.kind === 'compareMemory') return 3 + Math.max(...operandsOf(node).map(slotCount));
  if (node.kind !== 'apply') return Math.max(0, ...operandsOf(node).map(slotCount));
  return Math.max(slotCount(node.left), node.right.kind === 'constant' ? 0 : 1 + slotCount(node.right));
}

export class ConditionCode {
  /** The code jumps to `undecided` if it has no answer. That includes a load from below `lowest`. */
  constructor(
    private readonly code: Assembler,
    private readonly frame: ConditionFrame,
    private readonly undecided: Label,
    private readonly lowest: Address,
  ) {}

  /** `slot` is the first one that holds no value. */
  evaluate(node: Condition, slot = 0): void {
    const { code } = this;
    const [first] = operandsOf(node) as [Condition?];
    if (first) this.evaluate(first, slot);
    switch (node.kind) {
      case 'constant':
        return this.constant(RAX, node.value);
      case 'register':
        return this.register(node.register);
      case 'undecided':
        return void code.jump(this.undecided);
      case 'load':
        return this.load(node.size);
      case 'narrow':
        return this.narrow(node);
      case 'fits':
        code.emit('48 89 c1'); // mov rcx, rax
        this.narrow(node);
        return void code.emit('48 39 c8').jumpIf(When.notZero, this.undecided); // cmp rax, rcx
      case 'convert':
        code.emit(CONVERTED[node.conversion]);
        // A double that is out of range gives -2^63, which is the only number that overflows when 1 is subtracted.
        if (node.conversion === 'doubleToInteger') code.emit('48 83 f8 01').jumpIf(When.overflow, this.undecided);
        return;
      case 'apply':
        this.rightOperand(node.right, slot);
        return this.apply(node.operator);
      case 'choose':
        return this.choose(node.yes, node.no, slot);
      case 'compareBytes':
        return this.compareBytes(node.bytes);
      case 'compareMemory':
        return this.compareMemory(node, slot);
    }
  }

  private constant(register: number, value: bigint): void {
    if (value < 1n << 32n) this.code.emit([0xb8 | register]).integer(value, 4);
    else this.code.emit([0x48, 0xb8 | register]).integer(value, 8);
  }

  private register(register: RegisterInfo): void {
    const { code, frame } = this;
    const [saved, general] = [frame.offsetOf(register), ENCODED.indexOf(register.name)];
    const vector = register.number - Register.xmm0;
    if (saved !== undefined) code.onStack('48 8b', RAX, saved);
    else if (register.name === 'rsp') code.onStack('48 8d', RAX, frame.depth);
    // The ABI has the thread pointer point to a copy of itself: mov rax, fs:[0].
    else if (register.name === 'fs_base') code.emit('64 48 8b 04 25').integer(0, 4);
    else if (general >= 0) code.emit([0x48 | ((general >> 3) << 2), 0x89, 0xc0 | ((general & 7) << 3)]);
    else if (vector >= 0 && vector < 16)
      code.emit([0x66, 0x48 | ((vector >> 3) << 2), 0x0f, 0x7e, 0xc0 | ((vector & 7) << 3)]);
    else fail(`Generated code cannot read the register ${register.name}.`);
  }

  /**
   * A fault while SIGSEGV is blocked costs the program its handler, which the helper then has to put back. Most bad
   * pointers lie outside all mappings, so we catch those before they fault.
   */
  private checkAddress(): void {
    this.constant(RCX, BigInt.asUintN(64, -this.lowest));
    this.code.emit('48 01 c1  48 ba').integer(END_OF_MEMORY - this.lowest, 8); // add rcx, rax; mov rdx, …
    this.code.emit('48 39 d1').jumpIf(When.aboveOrEqual, this.undecided); // cmp rcx, rdx
  }

  private load(size: number): void {
    const { code } = this;
    this.checkAddress();
    const whole = LOADS[size];
    if (whole) return void code.emit(whole);
    // A bit field may take an odd number of bytes, and the next byte may not be mapped.
    for (let at = size - 1; at >= 0; at--) {
      code.emit('48 c1 e1 08  8a 48').integer(at, 1); // shl rcx, 8; mov cl, [rax + at]
    }
    code.emit('48 89 c8'); // mov rax, rcx
    this.narrow({ bits: size * 8, isSigned: false });
  }

  private narrow({ bits, isSigned }: { readonly bits: number; readonly isSigned: boolean }): void {
    this.code.emit('48 c1 e0').integer(64 - bits, 1); // shl rax
    this.code.emit(isSigned ? '48 c1 f8' : '48 c1 e8').integer(64 - bits, 1); // sar rax, or shr rax
  }

  /** Evaluates a node into rcx, and keeps rax. */
  private rightOperand(node: Condition, slot: number): void {
    if (node.kind === 'constant') return this.constant(RCX, node.value);
    this.code.onStack('48 89', RAX, slot * 8);
    this.evaluate(node, slot + 1);
    this.code.emit('48 89 c1').onStack('48 8b', RAX, slot * 8);
  }

  private apply(operator: Operator): void {
    const { code, undecided } = this;
    if (operator.startsWith('shift')) code.emit('48 83 f9 40').jumpIf(When.aboveOrEqual, undecided); // cmp rcx, 64
    if (/^(divide|remainder)/.test(operator)) {
      const divide: Label = {};
      code.emit('48 85 c9').jumpIf(When.zero, undecided); // test rcx, rcx
      code.emit('48 83 f9 ff').jumpIf(When.notZero, divide); // cmp rcx, -1
      code.emit('48 83 f8 01').jumpIf(When.overflow, undecided).place(divide); // cmp rax, 1
    }
    code.emit(ON_INTEGERS[operator] ?? `${MOVE_TO_XMM14} 66 4c 0f 6e f9 ${ON_DOUBLES[operator]}`); // movq xmm15, rcx
  }

  private choose(yes: Condition, no: Condition, slot: number): void {
    const [otherwise, end]: Label[] = [{}, {}];
    this.code.emit('48 85 c0').jumpIf(When.zero, otherwise); // test rax, rax
    this.evaluate(yes, slot);
    this.code.jump(end).place(otherwise);
    this.evaluate(no, slot);
    this.code.place(end);
  }

  private compareBytes(bytes: Buffer): void {
    const { code } = this;
    const end: Label = {};
    if (bytes.length === 0) return this.constant(RAX, 0n);
    this.checkAddress();
    code.emit('48 89 c1'); // mov rcx, rax
    for (const [at, byte] of bytes.entries()) {
      code.emit('0f b6 81').integer(at, 4); // movzx eax, byte [rcx + at]
      code.emit('48 2d').integer(byte, 4).jumpIf(When.notZero, end); // sub rax, byte
    }
    code.place(end);
  }

  private compareMemory({ right, length, endsAtNull }: Condition & { kind: 'compareMemory' }, slot: number): void {
    const { code } = this;
    const [leftAt, rightAt, countAt] = [0, 1, 2].map((index) => (slot + index) * 8);
    const [again, end]: Label[] = [{}, {}];
    this.checkAddress();
    code.onStack('48 89', RAX, leftAt);
    this.evaluate(right, slot + 1);
    this.checkAddress();
    code.onStack('48 89', RAX, rightAt);
    this.evaluate(length, slot + 2);
    code.onStack('48 89', RAX, countAt).onStack('48 8b', RCX, leftAt).onStack('48 8b', RDX, rightAt);
    code.emit('31 c0').place(again); // xor eax, eax
    code.onStack('48 83', 5, countAt).integer(1, 1); // sub [count], 1
    code.jumpIf(When.below, endsAtNull ? this.undecided : end);
    // With no register to spare, the right byte waits in the slot of the left address.
    code.emit('0f b6 02').onStack('48 89', RAX, leftAt); // movzx eax, byte [rdx]
    code.emit('0f b6 01').onStack('48 2b', RAX, leftAt).jumpIf(When.notZero, end); // movzx eax, byte [rcx]; sub
    if (endsAtNull) code.emit('80 39 00').jumpIf(When.zero, end); // cmp byte [rcx], 0
    code.emit('48 ff c1  48 ff c2').jump(again).place(end); // inc rcx; inc rdx
  }
}
