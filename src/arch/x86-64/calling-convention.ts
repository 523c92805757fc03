// The calling convention of the System V psABI for x86-64 (§3.2.3).
import { type Address, wrap64 } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { readWord } from '../../support/memory';
import type {
  AbiScalar,
  AbiType,
  Argument,
  CallingConvention,
  PlacedArguments,
  ResultLayout,
  ResultPiece,
} from '../calling-convention';
import { Register, registerInfo } from './registers';

/** The class of an eightbyte, which is the ABI's word for each eight bytes of a value. `sse-up` continues a vector. */
type Class = 'none' | 'integer' | 'sse' | 'sse-up' | 'x87';

const ARGUMENT_REGISTERS = [Register.rdi, Register.rsi, Register.rdx, Register.rcx, Register.r8, Register.r9];
const VECTOR_ARGUMENTS = 8;
const RESULT_REGISTERS = { integer: [Register.rax, Register.rdx], float: [Register.xmm0, Register.xmm1] };
const RETURN_ADDRESS_SIZE = 8n;
const DIRECTION_FLAG = 0x400n;
/** Where the x87's status word and tags are in an FXSAVE area. Zeros there mean that its stack is empty. */
const X87_STATE = { start: 2, end: 5 };
/** In both C libraries the saved pc is the eighth word of a `jmp_buf`. */
const SAVED_PC = 56n;
/** The offset from the thread pointer of the secret with which glibc scrambles addresses. */
const POINTER_GUARD = 0x30n;

export const calls: CallingConvention = {
  argumentRegisters: ARGUMENT_REGISTERS,
  resultRegisters: RESULT_REGISTERS,
  resultAddress: { passedIn: Register.rdi, returnedIn: Register.rax },
  redZone: 128n,
  pushedByCall: RETURN_ADDRESS_SIZE,
  resultLayout,
  placeArguments,

  obstacleTo: ({ kind, size }) => (kind === 'vector' && size > 16 ? 'travels in an AVX register' : undefined),

  enter(entry, back) {
    const sp = back.sp - RETURN_ADDRESS_SIZE;
    return {
      registers: new Map([
        [Register.rip, entry],
        [Register.rsp, sp],
      ]),
      pushed: { address: sp, bytes: fromInteger(back.pc, 8) },
    };
  },

  resetModes(general, floatingPoint) {
    const { offset } = registerInfo(Register.eflags)!;
    general.writeBigUInt64LE(general.readBigUInt64LE(offset) & ~DIRECTION_FLAG, offset);
    floatingPoint.fill(0, X87_STATE.start, X87_STATE.end);
  },

  returnPointAtEntry: (memory, { sp }) => ({ pc: readWord(memory, sp), sp: sp + RETURN_ADDRESS_SIZE }),

  longJumpTarget(memory, frame, isMapped) {
    const saved = readWord(memory, (frame.word(Register.rdi) ?? 0n) + SAVED_PC);
    if (isMapped(saved)) return saved;
    const guard = readWord(memory, (frame.word(Register.fs_base) ?? 0n) + POINTER_GUARD);
    return wrap64((saved >> 17n) | (saved << 47n)) ^ guard;
  },
};

/** The classes of a type's eightbytes, or `memory` if it does not travel in registers. */
function classify({ size, scalars }: AbiType): Class[] | 'memory' {
  if (size > 16 || !scalars) return 'memory';
  const classes = new Array<Class>(Math.ceil(size / 8)).fill('none');
  for (const scalar of scalars) {
    const isMisaligned = scalar.offset % Math.min(scalar.size, 8) > 0;
    if (isMisaligned) return 'memory';
    for (let at = 0; at < scalar.size; at += 8) {
      const index = Math.floor((scalar.offset + at) / 8);
      const [known, own] = [classes[index] ?? 'none', classOf(scalar, at)];
      if (known !== 'none' && known !== own && (known === 'x87' || own === 'x87')) return 'memory';
      if (index < classes.length && known !== 'integer') classes[index] = own;
    }
  }
  return classes[0] !== 'sse' && classes[1] === 'sse-up' ? [classes[0], 'sse'] : classes;
}

/** The class of the eightbyte that starts `at` bytes into a scalar. */
function classOf({ kind }: AbiScalar, at: number): Class {
  if (kind === 'extended') return 'x87';
  if (kind === 'integer') return 'integer';
  return at === 0 ? 'sse' : 'sse-up';
}

/** Hands out the eightbytes of a type to the registers of each class, in order. */
function assign(size: number, classes: readonly Class[], next: (kind: 'integer' | 'sse') => number): ResultPiece[] {
  return classes.flatMap((kind, index) => {
    if (kind !== 'integer' && kind !== 'sse') return [];
    const [offset, width] = [index * 8, classes[index + 1] === 'sse-up' ? 16 : 8];
    return [{ register: next(kind), offset, size: Math.min(width, size - offset) }];
  });
}

function resultLayout(type: AbiType): ResultLayout {
  const inX87 = (index: number): ResultPiece => ({ register: Register.st0 + index, offset: index * 16, size: 16 });
  if (type.kind === 'complex' && type.scalars?.[0].kind === 'extended') return [inX87(0), inX87(1)];
  const classes = classify(type);
  if (classes === 'memory') return classes;
  if (classes[0] === 'x87') return [inX87(0)];
  const free = { integer: [...RESULT_REGISTERS.integer], sse: [...RESULT_REGISTERS.float] };
  return assign(type.size, classes, (kind) => free[kind].shift()!);
}

/** An argument goes wholly in registers, or wholly on the stack. */
function placeArguments(inputs: readonly Argument[], result?: Address): PlacedArguments {
  const registers = new Map<number, Buffer>();
  const free = {
    integer: [...ARGUMENT_REGISTERS],
    sse: Array.from({ length: VECTOR_ARGUMENTS }, (_, index) => Register.xmm0 + index),
  };
  if (result !== undefined) registers.set(free.integer.shift()!, fromInteger(result, 8));
  const fit = (classes: readonly Class[]): boolean =>
    !classes.includes('x87') &&
    (['integer', 'sse'] as const).every((kind) => classes.filter((own) => own === kind).length <= free[kind].length);

  let stack = Buffer.alloc(0);
  for (const { type, bytes } of inputs) {
    const classes = classify(type);
    if (classes !== 'memory' && fit(classes)) {
      for (const { register, offset, size } of assign(bytes.length, classes, (kind) => free[kind].shift()!))
        registers.set(register, bytes.subarray(offset, offset + size));
    } else {
      const alignment = Math.max(8, type.alignment);
      const gap = Math.ceil(stack.length / alignment) * alignment - stack.length;
      stack = Buffer.concat([stack, Buffer.alloc(gap), bytes]);
    }
  }
  // A variadic function learns from rax how many vector registers to save.
  registers.set(Register.rax, fromInteger(BigInt(VECTOR_ARGUMENTS - free.sse.length), 8));
  return { registers, stack };
}
