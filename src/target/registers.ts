// The x86-64 registers, by the numbers that DWARF gives them (System V psABI, "DWARF Register Number Mapping").

// prettier-ignore
export const enum Register {
  rax, rdx, rcx, rbx, rsi, rdi, rbp, rsp, r8, r9, r10, r11, r12, r13, r14, r15, rip,
  xmm0 = 17, xmm1, st0 = 33, st1, eflags = 49, fs_base = 58, gs_base, mxcsr = 64,
}

/** The kernel's register sets, by their ELF note types. */
export const enum RegisterSet {
  general = 1,
  floatingPoint = 2,
  /** The layout of XSAVE, which starts with that of FXSAVE. */
  extended = 0x202,
}

export interface RegisterInfo {
  readonly name: string;
  readonly number: number;
  readonly set: RegisterSet;
  readonly offset: number;
  readonly size: number;
  /** For an AVX register, where its upper half is. Its lower half is the SSE register at `offset`. */
  readonly upperOffset?: number;
}

/** `user_regs_struct`, in order. `orig_rax` is the kernel's alone, so it gets a number that DWARF leaves free. */
// prettier-ignore
const GENERAL = {
  r15: 15, r14: 14, r13: 13, r12: 12, rbp: 6, rbx: 3, r11: 11, r10: 10, r9: 9, r8: 8, rax: 0, rcx: 2, rdx: 1, rsi: 4,
  rdi: 5, orig_rax: -1, rip: 16, cs: 51, eflags: 49, rsp: 7, ss: 52, fs_base: 58, gs_base: 59, ds: 53, es: 50, fs: 54, gs: 55,
};

/** DWARF gives these no numbers apart from the SSE registers. */
const FIRST_YMM = 1000;

const series = (
  count: number,
  make: (index: number) => Omit<RegisterInfo, 'set'>,
  set = RegisterSet.floatingPoint,
): RegisterInfo[] => Array.from({ length: count }, (_, index) => ({ ...make(index), set }));

export const REGISTERS: readonly RegisterInfo[] = [
  ...Object.entries(GENERAL).map(([name, number], at) => ({
    name,
    number,
    set: RegisterSet.general,
    offset: at * 8,
    size: 8,
  })),
  // The layout of the FXSAVE instruction.
  ...series(16, (at) => ({ name: `xmm${at}`, number: Register.xmm0 + at, offset: 160 + at * 16, size: 16 })),
  ...series(8, (at) => ({ name: `st${at}`, number: Register.st0 + at, offset: 32 + at * 16, size: 16 })),
  ...series(1, () => ({ name: 'mxcsr', number: Register.mxcsr, offset: 24, size: 4 })),
  ...series(
    16,
    (at) => ({ name: `ymm${at}`, number: FIRST_YMM + at, offset: 160 + at * 16, size: 32, upperOffset: 576 + at * 16 }),
    RegisterSet.extended,
  ),
];

const BY_NUMBER = new Map(REGISTERS.map((register) => [register.number, register]));

export function registerInfo(number: number): RegisterInfo | undefined {
  return BY_NUMBER.get(number);
}

/** What a function must hand back as it got it. Any other register is lost once a call has been made. */
export const CALLEE_SAVED: readonly number[] = [
  Register.rbx,
  Register.rbp,
  Register.r12,
  Register.r13,
  Register.r14,
  Register.r15,
];

const ALIASES: Record<string, string | undefined> = { pc: 'rip', sp: 'rsp', fp: 'rbp' };

export function registerNamed(name: string): RegisterInfo | undefined {
  return REGISTERS.find((register) => register.name === (ALIASES[name] ?? name));
}

/** Where integers and pointers are passed, in order. */
export const ARGUMENT_REGISTERS: readonly number[] = [
  Register.rdi,
  Register.rsi,
  Register.rdx,
  Register.rcx,
  Register.r8,
  Register.r9,
];

/** The kernel's own note of the system call in progress, by which it restarts one. */
export const CURRENT_SYSTEM_CALL = GENERAL.orig_rax;
export const GENERAL_SET_SIZE = Object.keys(GENERAL).length * 8;

/** The parts of a register within its set. Undefined if the set is too short, as it is on a processor without AVX. */
function partsIn(set: Buffer, { offset, size, upperOffset }: RegisterInfo): Buffer[] | undefined {
  const parts = upperOffset
    ? [offset, upperOffset].map((at) => set.subarray(at, at + size / 2))
    : [set.subarray(offset, offset + size)];
  return parts.reduce((sum, { length }) => sum + length, 0) === size ? parts : undefined;
}

export function registerIn(set: Buffer, info: RegisterInfo): Buffer | undefined {
  const { offset, size, upperOffset } = info;
  if (!upperOffset) return offset + size <= set.length ? set.subarray(offset, offset + size) : undefined;
  const parts = partsIn(set, info);
  return parts && Buffer.concat(parts);
}

/** A copy of `set` with one register changed. */
export function withRegister(set: Buffer, info: RegisterInfo, bytes: Buffer): Buffer {
  const copy = Buffer.from(set);
  partsIn(copy, info)?.forEach((part, index) => bytes.subarray(index * part.length).copy(part));
  // The header marks the SSE and AVX state as in use, without which it would be taken for zeros.
  if (info.set === RegisterSet.extended) copy[512] |= 0b110;
  return copy;
}

/** How far below the stack pointer a function may keep data without moving it. */
export const RED_ZONE = 128n;
