// Decoding machine code. The decoder is a megabyte of WebAssembly, so it is loaded on first use.
import { createRequire } from 'node:module';
import type * as Iced from 'iced-x86';
import type { Address } from '../../support/address';
import { once } from '../../support/collections';
import type { Memory } from '../../support/memory';
import type { Flow, Instruction, RegisterUse } from '../instruction-set';
import { registerNamed } from './registers';

export interface X86Instruction extends Instruction {
  /** Whether it is a string instruction with a `rep` prefix. */
  readonly repeats: boolean;
}

export const LONGEST_INSTRUCTION = 15;

/** iced-x86 takes `syscall` for a call, and `hlt` for an ordinary instruction. */
const SPECIAL_FLOWS: Record<string, Flow | undefined> = { syscall: 'next', hlt: 'halt' };

/** Indexed by iced-x86's FlowControl. Interrupts and transactions go on to the next instruction. */
const FLOWS: Flow[] = [
  'next',
  'jump',
  'indirect-jump',
  'branch',
  'return',
  'call',
  'indirect-call',
  'next',
  'next',
  'halt',
];

/** The build puts the library beside the engine's bundle, without the large enum `Code`. */
const library = once(() => createRequire(__filename)('./iced_x86.js') as Omit<typeof Iced, 'Code'>);

/** The formatter is made on first use too, because its tables take as long to unpack as the library does to load. */
const formatter = once(() => {
  const { Formatter, FormatterSyntax } = library();
  return Object.assign(new Formatter(FormatterSyntax.Intel), {
    hexPrefix: '0x',
    hexSuffix: '',
    uppercaseHex: false,
    spaceAfterOperandSeparator: true,
    branchLeadingZeros: false,
    showBranchSize: false,
    ripRelativeAddresses: true,
  });
});

export function decodeAt(memory: Memory, address: Address): X86Instruction | undefined {
  const code = memory.readMemory(address, LONGEST_INSTRUCTION);
  if (code.length === 0) return undefined;
  const { MemorySizeExt, Mnemonic } = library();
  return inspect({ bytes: code, address }, (decoded) => {
    const length = decoded.isInvalid ? 1 : decoded.length;
    const mnemonic = Mnemonic[decoded.mnemonic].toLowerCase();
    return {
      address,
      bytes: code.subarray(0, length),
      next: address + BigInt(length),
      mnemonic,
      repeats: decoded.isStringInstruction && (decoded.hasRepPrefix || decoded.hasRepnePrefix),
      flow: SPECIAL_FLOWS[mnemonic] ?? FLOWS[decoded.flowControl],
      target: decoded.nearBranchTarget || undefined,
      operandAddress: decoded.isIpRelMemoryOperand ? decoded.ipRelMemoryAddress : undefined,
      accessSize: MemorySizeExt.size(decoded.memorySize),
    };
  });
}

/** In Intel syntax, such as `add rsp, 0x18`. */
export function textOf(instruction: Instruction): string {
  return inspect(instruction, (decoded) => (decoded.isInvalid ? '(bad)' : formatter().format(decoded)));
}

/** Where in an instruction's bytes the displacement of its memory operand is. */
export function displacementOffset(instruction: Instruction): number {
  return inspect(instruction, (decoded, decoder) =>
    freeing(decoder.getConstantOffsets(decoded), (offsets) => offsets.displacementOffset),
  );
}

export function writesMemory(instruction: Instruction): boolean {
  const { InstructionInfoFactory, OpAccess } = library();
  const writes = [OpAccess.Write, OpAccess.CondWrite, OpAccess.ReadWrite, OpAccess.ReadCondWrite];
  return inspect(instruction, (decoded) =>
    freeing(new InstructionInfoFactory(), (factory) =>
      freeing(factory.info(decoded), (info) =>
        (info.usedMemory() as Iced.UsedMemory[])
          .map((used) => freeing(used, ({ access }) => writes.includes(access)))
          .includes(true),
      ),
    ),
  );
}

/** These keep the upper part of a vector register, so they seem to read it. Compilers treat them as plain writes. */
const MERGING = /^v?(cvt|sqrts|rounds|movlp)/;

export function registerUseOf(instruction: Instruction): RegisterUse {
  const { InstructionInfoFactory, OpAccess, Register, RegisterExt } = library();
  const numberOf = (register: Iced.Register): number | undefined =>
    registerNamed(Register[RegisterExt.fullRegister(register)].toLowerCase().replace('zmm', 'xmm'))?.number;
  return inspect(instruction, (decoded) => {
    const used = freeing(new InstructionInfoFactory(), (factory) =>
      freeing(factory.info(decoded), (info) =>
        (info.usedRegisters() as Iced.UsedRegister[]).map((each) =>
          freeing(each, ({ register, access }) => ({ number: numberOf(register), access: OpAccess[access] })),
        ),
      ),
    );
    const withAccess = (pattern: RegExp): number[] =>
      used.flatMap(({ number, access }) => (number !== undefined && pattern.test(access) ? [number] : []));
    const writes = withAccess(/Write/);
    const first = numberOf(decoded.op0Register);
    return {
      reads: withAccess(MERGING.test(instruction.mnemonic) ? /^Read$/ : /Read|^CondWrite/),
      writes,
      destination: writes.find((register) => register === first),
      mayOnlyMoveStack: instruction.mnemonic === 'push' || instruction.mnemonic === 'pop',
    };
  });
}

function inspect<T>(
  { bytes, address }: Pick<Instruction, 'bytes' | 'address'>,
  use: (decoded: Iced.Instruction, decoder: Iced.Decoder) => T,
): T {
  const { Decoder, DecoderOptions } = library();
  return freeing(new Decoder(64, bytes, DecoderOptions.None), (decoder) => {
    decoder.ip = address;
    return freeing(decoder.decode(), (decoded) => use(decoded, decoder));
  });
}

/** The library's objects live in WebAssembly memory, which no garbage collector sees. */
function freeing<O extends { free(): void }, T>(object: O, use: (object: O) => T): T {
  try {
    return use(object);
  } finally {
    object.free();
  }
}
