// Recognising what compilers use an instruction for, from its text in Intel syntax.
import type { Address } from '../../support/address';
import type { Instruction } from '../instruction-set';
import { textOf } from './instructions';
import { registerNamed } from './registers';

/** `mov edi, 0x401020`. Code that is not position-independent has its addresses as plain numbers. */
const ABSOLUTE_ADDRESS = /^(?:mov|lea) .*\b(0x[\da-f]{6,8})\]?$/;
/** `mov rdi, rbx` or `lea rdi, [rsp+8]`. */
const COPY_OR_ADDRESS = /^(?:mov r\w+, (r\w+)|lea r\w+, \[(r\w+)(?:([+-])(0x[\da-f]+|\d+))?\])$/;
/** `mov word ptr [rax+0x20], 4`. */
const CONSTANT_STORE = /^mov (?:byte|word|dword) ptr \[(?!rsp|rip)\w+\+(\w+)\], (0x[\da-f]+|\d+)$/;
/** `mov [rsp+8], rax` or `lea rax, [rsp+8]`. */
const WRITE_TO_FRAME = /^(?:\w+ (?:\w+ ptr )?|lea \w+, )\[r[sb]p(?:\+(\w+))?\]/;

export function addressUsedBy(instruction: Instruction): Address | undefined {
  const address = instruction.operandAddress ?? ABSOLUTE_ADDRESS.exec(textOf(instruction))?.[1];
  return address === undefined ? undefined : BigInt(address);
}

export function sourceCopiedBy(instruction: Instruction): { register: number; offset?: bigint } | undefined {
  const [, copied, base = copied, sign, offset = '0'] = COPY_OR_ADDRESS.exec(textOf(instruction)) ?? [];
  const register = registerNamed(base)?.number;
  if (register === undefined) return undefined;
  if (copied) return { register };
  return { register, offset: sign === '-' ? -BigInt(offset) : BigInt(offset) };
}

export function constantStoredBy(instruction: Instruction): { offset: number; value: number } | undefined {
  const match = instruction.mnemonic === 'mov' ? CONSTANT_STORE.exec(textOf(instruction)) : null;
  return match ? { offset: Number(match[1]), value: Number(match[2]) } : undefined;
}

export function frameSlotWrittenBy(instruction: Instruction): number | undefined {
  const match = WRITE_TO_FRAME.exec(textOf(instruction));
  return match ? Number(match[1] ?? 0) : undefined;
}
