// The x86-64 registers, by the numbers that DWARF gives them (System V psABI, "DWARF Register Number Mapping").

// prettier-ignore
export const enum Register {
  rax, rdx, rcx, rbx, rsi, rdi, rbp, rsp, r8, r9, r10, r11, r12, r13, r14, r15, rip,
  xmm0 = 17, xmm1, st0 = 33, st1, eflags = 49, fs_base = 58, gs_base, mxcsr = 64, xmm16 = 67, k0 = 118,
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
  /** For a register of the extended set, where its bytes are. */
  readonly parts?: readonly Part[];
}

interface Part {
  readonly offset: number;
  readonly size: number;
  /** The offset counts from the state of AVX-512, whose place depends on the processor. */
  readonly isAvx512?: boolean;
}

/** `user_regs_struct`, in order. `orig_rax` is the kernel's alone, so it gets a number that DWARF leaves free. */
// prettier-ignore
const GENERAL = {
  r15: 15, r14: 14, r13: 13, r12: 12, rbp: 6, rbx: 3, r11: 11, r10: 10, r9: 9, r8: 8, rax: 0, rcx: 2, rdx: 1, rsi: 4,
  rdi: 5, orig_rax: -1, rip: 16, cs: 51, eflags: 49, rsp: 7, ss: 52, fs_base: 58, gs_base: 59, ds: 53, es: 50, fs: 54, gs: 55,
};

/** DWARF gives these no numbers apart from the SSE registers. */
const FIRST_YMM = 1000;
const FIRST_ZMM = 1100;

const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

const series = (count: number, make: (index: number) => Omit<RegisterInfo, 'set'>): RegisterInfo[] =>
  range(count).map((index) => ({ ...make(index), set: RegisterSet.floatingPoint }));

function extended(name: string, number: number, parts: readonly Part[]): RegisterInfo {
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  return { name, number, set: RegisterSet.extended, offset: parts[0].offset, size, parts };
}

/** Each of the first 16 registers is stored as it grew: what SSE has, what AVX added, and what AVX-512 added. */
function vectorParts(index: number, size: number): Part[] {
  if (index >= 16) return [{ offset: 576 + (index - 16) * 64, size, isAvx512: true }];
  const lower = [160, 576].map((start) => ({ offset: start + index * 16, size: 16 }));
  return size === 32 ? lower : [...lower, { offset: 64 + index * 32, size: 32, isAvx512: true }];
}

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
  ...range(16).map((at) => extended(`xmm${at + 16}`, Register.xmm16 + at, vectorParts(at + 16, 16))),
  ...range(32).map((at) => extended(`ymm${at}`, FIRST_YMM + at, vectorParts(at, 32))),
  ...range(32).map((at) => extended(`zmm${at}`, FIRST_ZMM + at, vectorParts(at, 64))),
  ...range(8).map((at) => extended(`k${at}`, Register.k0 + at, [{ offset: at * 8, size: 8, isAvx512: true }])),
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

/** Where an XSAVE area says which components the system has enabled, and which of them hold anything but zeros. */
const ENABLED_COMPONENTS = 464;
const COMPONENTS_IN_USE = 512;
const SSE_AND_AVX = 0b110;
const AVX_512 = 0b1110_0000;
/** The state of AVX-512 is the masks, the upper halves of 16 registers, and 16 more registers. */
const AVX_512_SIZE = 8 * 8 + 16 * 32 + 16 * 64;
/** It follows that of AVX. Intel's processors leave room for MPX in between, and AMD's do not. */
const AVX_512_STARTS = [1088, 832];

/** Undefined on a processor without AVX-512. A core does not say whose layout it has, but its size does. */
function avx512In(set: Buffer): Buffer | undefined {
  const start = AVX_512_STARTS.find((offset) => offset + AVX_512_SIZE <= set.length);
  return start && (set[ENABLED_COMPONENTS] & AVX_512) === AVX_512 ? set.subarray(start) : undefined;
}

/** The parts of a register within its set, lowest first. Undefined if the processor does not have it. */
function partsIn(set: Buffer, info: RegisterInfo): Buffer[] | undefined {
  const parts = (info.parts ?? [info]).map(({ offset, size, isAvx512 }: Part) =>
    (isAvx512 ? (avx512In(set) ?? Buffer.alloc(0)) : set).subarray(offset, offset + size),
  );
  return parts.reduce((sum, { length }) => sum + length, 0) === info.size ? parts : undefined;
}

export function registerIn(set: Buffer, info: RegisterInfo): Buffer | undefined {
  const { offset, size } = info;
  if (!info.parts) return offset + size <= set.length ? set.subarray(offset, offset + size) : undefined;
  const parts = partsIn(set, info);
  return parts && Buffer.concat(parts);
}

/** A copy of `set` with one register changed. */
export function withRegister(set: Buffer, info: RegisterInfo, bytes: Buffer): Buffer {
  const copy = Buffer.from(set);
  let rest = bytes;
  for (const part of partsIn(copy, info) ?? []) rest = rest.subarray(rest.copy(part));
  if (info.parts) copy[COMPONENTS_IN_USE] |= SSE_AND_AVX | (needsAvx512(info) && avx512In(copy) ? AVX_512 : 0);
  return copy;
}

export function needsAvx512({ parts }: RegisterInfo): boolean {
  return parts?.some(({ isAvx512 }) => isAvx512) ?? false;
}

/** DWARF has one number for a vector register, however wide the value in it is. */
export function registerFor(number: number, size: number): number {
  const index = size > 16 ? /^xmm(\d+)$/.exec(registerInfo(number)?.name ?? '')?.[1] : undefined;
  return index === undefined ? number : (size > 32 ? FIRST_ZMM : FIRST_YMM) + Number(index);
}

/** How far below the stack pointer a function may keep data without moving it. */
export const RED_ZONE = 128n;
