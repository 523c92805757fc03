// The x86-64 registers, by the numbers that DWARF gives them (System V psABI, "DWARF Register Number Mapping").
import {
  FLOATING_POINT_SET,
  GENERAL_SET,
  type RegisterFile,
  type RegisterInfo,
  type RegisterSet,
  type Subregister,
} from '../registers';

// prettier-ignore
export const enum Register {
  rax, rdx, rcx, rbx, rsi, rdi, rbp, rsp, r8, r9, r10, r11, r12, r13, r14, r15, rip,
  xmm0 = 17, xmm1, st0 = 33, eflags = 49, fs_base = 58, mxcsr = 64, xmm16 = 67, k0 = 118,
}

/** `NT_X86_XSTATE`: the layout of the XSAVE instruction, which starts with that of FXSAVE. */
const EXTENDED_SET: RegisterSet = 0x202;

/** A register of the extended set may be stored in several parts. */
interface SplitRegister extends RegisterInfo {
  /** Lowest first. */
  readonly parts?: readonly Part[];
}

interface Part {
  readonly offset: number;
  readonly size: number;
  /** The offset counts from the state of AVX-512, whose place depends on the processor. */
  readonly isAvx512?: boolean;
}

/**
 * `user_regs_struct`, in order. In `orig_rax` the kernel notes the system call in progress, so that it can restart it.
 * DWARF has no number for that.
 */
// prettier-ignore
const GENERAL = {
  r15: 15, r14: 14, r13: 13, r12: 12, rbp: 6, rbx: 3, r11: 11, r10: 10, r9: 9, r8: 8, rax: 0, rcx: 2, rdx: 1, rsi: 4,
  rdi: 5, orig_rax: -1, rip: 16, cs: 51, eflags: 49, rsp: 7, ss: 52, fs_base: 58, gs_base: 59, ds: 53, es: 50, fs: 54, gs: 55,
};
const LISTED = 'rax rbx rcx rdx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 r15 rip eflags fs_base gs_base'.split(' ');
const ALIASES = { pc: 'rip', sp: 'rsp', fp: 'rbp' };

/** DWARF numbers only the SSE view of a vector register, so the wider views get numbers of our own. */
const FIRST_YMM = 1000;
const FIRST_ZMM = 1100;

const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

function general([name, number]: [string, number], index: number): RegisterInfo {
  let holds: RegisterInfo['holds'] = 'signed';
  if (name === 'rip') holds = 'code-address';
  else if (['rsp', 'rbp', 'fs_base', 'gs_base'].includes(name)) holds = 'data-address';
  return { name, number, set: GENERAL_SET, offset: index * 8, size: 8, holds };
}

/** `offset` is in the layout of the FXSAVE instruction. */
function legacy(name: string, number: number, offset: number, holds: RegisterInfo['holds'], size = 16): RegisterInfo {
  return { name, number, set: FLOATING_POINT_SET, offset, size, holds };
}

function extended(name: string, number: number, parts: readonly Part[]): SplitRegister {
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  const [holds, isOptional] = [size > 8 ? 'vector' : 'unsigned', parts.some(({ isAvx512 }) => isAvx512)] as const;
  return { name, number, set: EXTENDED_SET, offset: parts[0].offset, size, holds, isOptional, parts };
}

/** Each of the first 16 registers is stored as it grew: what SSE has, what AVX added, and what AVX-512 added. */
function vectorParts(index: number, size: number): Part[] {
  if (index >= 16) return [{ offset: 576 + (index - 16) * 64, size, isAvx512: true }];
  const lower = [160, 576].map((start) => ({ offset: start + index * 16, size: 16 }));
  return size === 32 ? lower : [...lower, { offset: 64 + index * 32, size: 32, isAvx512: true }];
}

const REGISTERS: readonly RegisterInfo[] = [
  ...Object.entries(GENERAL).map(general),
  ...range(16).map((at) => legacy(`xmm${at}`, Register.xmm0 + at, 160 + at * 16, 'vector')),
  ...range(8).map((at) => legacy(`st${at}`, Register.st0 + at, 32 + at * 16, 'long-double')),
  legacy('mxcsr', Register.mxcsr, 24, 'unsigned', 4),
  ...range(16).map((at) => extended(`xmm${at + 16}`, Register.xmm16 + at, vectorParts(at + 16, 16))),
  ...range(32).map((at) => extended(`ymm${at}`, FIRST_YMM + at, vectorParts(at, 32))),
  ...range(32).map((at) => extended(`zmm${at}`, FIRST_ZMM + at, vectorParts(at, 64))),
  ...range(8).map((at) => extended(`k${at}`, Register.k0 + at, [{ offset: at * 8, size: 8, isAvx512: true }])),
];

const BY_NUMBER = new Map(REGISTERS.map((register) => [register.number, register]));
const BY_NAME = new Map(REGISTERS.map((register) => [register.name, register]));
for (const [alias, name] of Object.entries(ALIASES)) BY_NAME.set(alias, BY_NAME.get(name)!);

export function registerInfo(number: number): RegisterInfo | undefined {
  return BY_NUMBER.get(number);
}

export function registerNamed(name: string): RegisterInfo | undefined {
  return BY_NAME.get(name);
}

export const CALLEE_SAVED: readonly number[] = [
  Register.rbx,
  Register.rbp,
  Register.r12,
  Register.r13,
  Register.r14,
  Register.r15,
];

export const registers: RegisterFile = {
  all: REGISTERS,
  listed: LISTED.map((name) => registerNamed(name)!),
  pc: Register.rip,
  sp: Register.rsp,
  threadPointer: Register.fs_base,
  calleeSaved: CALLEE_SAVED,
  sets: [GENERAL_SET, FLOATING_POINT_SET, EXTENDED_SET],
  generalSetSize: Object.keys(GENERAL).length * 8,
  numbered: registerInfo,
  named: registerNamed,
  subregisterNamed,
  widenedTo,
  read,
  replace,
  toResumeAt: (pc) =>
    new Map([
      [GENERAL.orig_rax, -1n],
      [Register.rip, pc],
    ]),
};

function subregisterNamed(name: string): Subregister | undefined {
  const partOf = (wholeName: string, size: number, offset = 0): Subregister | undefined => {
    const whole = registerNamed(wholeName);
    return whole && { whole, offset, size };
  };
  const [, numbered, suffix] = /^(r\d+)([dwb])$/.exec(name) ?? [];
  if (numbered) return partOf(numbered, { d: 4, w: 2 }[suffix] ?? 1);
  const [, letter, half] = /^([a-d])([lh])$/.exec(name) ?? [];
  if (letter) return partOf(`r${letter}x`, 1, half === 'h' ? 1 : 0);
  const [, prefix, stem, low] = /^(e?)([a-d]x|[sd]i|[sb]p)(l?)$/.exec(name) ?? [];
  if (!stem || (prefix && low)) return undefined;
  if (prefix) return partOf(`r${stem}`, 4);
  return partOf(`r${stem}`, low ? 1 : 2);
}

function widenedTo(number: number, size: number): number {
  const index = size > 16 ? /^xmm(\d+)$/.exec(registerInfo(number)?.name ?? '')?.[1] : undefined;
  return index === undefined ? number : (size > 32 ? FIRST_ZMM : FIRST_YMM) + Number(index);
}

/** Where an XSAVE area says which components the system has enabled, and which of them hold anything but zeros. */
const ENABLED_COMPONENTS = 464;
const COMPONENTS_IN_USE = 512;
const SSE_AND_AVX = 0b110;
const AVX_512 = 0b1110_0000;
/** The state of AVX-512 is the masks, the upper halves of 16 registers, and 16 more registers. */
const AVX_512_SIZE = 8 * 8 + 16 * 32 + 16 * 64;
/** It follows the state of AVX. Intel's processors leave room for MPX in between, and AMD's do not. */
const AVX_512_STARTS = [1088, 832];

/** Undefined on a processor without AVX-512. A core file does not say whose layout it has, but the set's size does. */
function avx512In(set: Buffer): Buffer | undefined {
  const start = AVX_512_STARTS.find((offset) => offset + AVX_512_SIZE <= set.length);
  return start && (set[ENABLED_COMPONENTS] & AVX_512) === AVX_512 ? set.subarray(start) : undefined;
}

/** The parts of a register within its set, lowest first. Undefined if the processor does not have it. */
function partsIn(set: Buffer, info: SplitRegister): Buffer[] | undefined {
  const parts = (info.parts ?? [info]).map(({ offset, size, isAvx512 }: Part) =>
    (isAvx512 ? (avx512In(set) ?? Buffer.alloc(0)) : set).subarray(offset, offset + size),
  );
  return parts.reduce((sum, { length }) => sum + length, 0) === info.size ? parts : undefined;
}

function read(set: Buffer, info: SplitRegister): Buffer | undefined {
  const { offset, size } = info;
  if (!info.parts) return offset + size <= set.length ? set.subarray(offset, offset + size) : undefined;
  const parts = partsIn(set, info);
  return parts && Buffer.concat(parts);
}

function replace(set: Buffer, info: SplitRegister, bytes: Buffer): Buffer {
  const copy = Buffer.from(set);
  let rest = bytes;
  for (const part of partsIn(copy, info) ?? []) rest = rest.subarray(rest.copy(part));
  // The processor loads zeros for a component that is not marked as in use.
  if (info.parts) copy[COMPONENTS_IN_USE] |= SSE_AND_AVX | (info.isOptional && avx512In(copy) ? AVX_512 : 0);
  return copy;
}
