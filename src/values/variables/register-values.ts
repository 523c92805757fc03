// Registers as values.
import type { Frame } from '../../frames/frame';
import { attempt } from '../../support/errors';
import { LONG, LONG_DOUBLE, standardTypedef, UNSIGNED, UNSIGNED_LONG, VOID } from '../../symtab/types/builtin-types';
import { arrayOf, FunctionType, pointerTo, type Type } from '../../symtab/types/type';
import { needsAvx512, type RegisterInfo, registerNamed, REGISTERS, RegisterSet } from '../../arch/x86-64/registers';
import { Value } from '../value';
import type { Row, Variable } from './variable';

// prettier-ignore
const GENERAL = ['rax', 'rbx', 'rcx', 'rdx', 'rsi', 'rdi', 'rbp', 'rsp', 'r8', 'r9', 'r10', 'r11', 'r12', 'r13', 'r14', 'r15', 'rip', 'eflags', 'fs_base', 'gs_base'];
const CODE = pointerTo(
  new FunctionType(
    () => VOID,
    () => ({ parameters: [], isVariadic: false, noParameters: '' }),
  ),
);

function typeOf({ name, size }: RegisterInfo): Type {
  if (name === 'rip') return CODE;
  if (/^(r[sb]p|[fg]s_base)$/.test(name)) return pointerTo(VOID);
  if (name.startsWith('st')) return LONG_DOUBLE;
  if (name.startsWith('k')) return UNSIGNED_LONG;
  return size === 4 ? UNSIGNED : size === 8 ? LONG : arrayOf(UNSIGNED_LONG, size / 8);
}

/** The general register that `name` is a part of, with the part's size and offset. */
function partNamed(name: string): [whole: string, size: number, offset: number] | undefined {
  const [, numbered, suffix] = /^(r\d+)([dwb])$/.exec(name) ?? [];
  if (numbered) return [numbered, suffix === 'd' ? 4 : suffix === 'w' ? 2 : 1, 0];
  const [, letter, half] = /^([a-d])([lh])$/.exec(name) ?? [];
  if (letter) return [`r${letter}x`, 1, half === 'h' ? 1 : 0];
  const [, prefix, stem, low] = /^(e?)([a-d]x|[sd]i|[sb]p)(l?)$/.exec(name) ?? [];
  return stem && !(prefix && low) ? [`r${stem}`, prefix ? 4 : low ? 1 : 2, 0] : undefined;
}

export function readRegister(frame: Frame, name: string): Value | undefined {
  const part = registerNamed(name) ? undefined : partNamed(name);
  if (part) return readRegister(frame, part[0])?.part(standardTypedef(`int${part[1] * 8}_t`)!, part[2]);
  const info = registerNamed(name);
  if (!info || !isPresent(frame, info)) return undefined;
  return new Value({ program: frame.thread.host.program, frame }, typeOf(info), {
    kind: 'register',
    frame,
    pc: frame.pc,
    register: info.number,
    offset: 0,
  });
}

function isPresent({ thread }: Frame, info: RegisterInfo): boolean {
  return !needsAvx512(info) || attempt(() => thread.machine.readRegister(info.number)) !== undefined;
}

export function registersOf(frame: Frame): Row[] {
  const variables = (names: string[]): Variable[] =>
    names.map((name) => ({ name, expression: `$${name}`, value: readRegister(frame, name)! }));
  const others = (): string[] =>
    REGISTERS.filter((info) => info.set !== RegisterSet.general && isPresent(frame, info)).map(({ name }) => name);
  return [...variables(GENERAL), { name: 'Floating-point', summary: '', rows: () => variables(others()) }];
}
