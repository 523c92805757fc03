// Decoding machine code. The decoder is a megabyte of WebAssembly, so it is loaded on first use.
import { createRequire } from 'node:module';
import type * as Iced from 'iced-x86';
import type { Address } from '../support/address';
import { once } from '../support/collections';
import type { Memory } from './target';

export type Flow = 'next' | 'jump' | 'branch' | 'indirect-jump' | 'call' | 'indirect-call' | 'return' | 'halt';

export interface Instruction {
  readonly address: Address;
  readonly bytes: Buffer;
  readonly next: Address;
  /** In Intel syntax, such as `add rsp, 0x18`. */
  readonly text: string;
  readonly flow: Flow;
  /** Where a direct jump, branch or call goes. */
  readonly target?: Address;
  /** The address of a memory operand that is relative to the instruction pointer. */
  readonly operandAddress?: Address;
  /** How many bytes of memory it touches at once, if it names any. */
  readonly accessSize: number;
}

export const LONGEST_INSTRUCTION = 15;

/** By iced-x86's FlowControl. Interrupts and transactions go on to the next instruction. */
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

const library = once(() => {
  const iced = createRequire(__filename)('./iced_x86.js') as typeof Iced;
  const formatter = new iced.Formatter(iced.FormatterSyntax.Intel);
  Object.assign(formatter, {
    hexPrefix: '0x',
    hexSuffix: '',
    uppercaseHex: false,
    spaceAfterOperandSeparator: true,
    branchLeadingZeros: false,
    showBranchSize: false,
    ripRelativeAddresses: true,
  });
  return { iced, formatter };
});

/** Undefined where the memory cannot be read. Bytes that are no instruction decode as one byte, `(bad)`. */
export function decodeAt(memory: Memory, address: Address): Instruction | undefined {
  const code = memory.readMemory(address, LONGEST_INSTRUCTION);
  if (code.length === 0) return undefined;
  const { iced, formatter } = library();
  return inspect({ bytes: code, address }, (decoded) => {
    const length = decoded.isInvalid ? 1 : decoded.length;
    const text = decoded.isInvalid ? '(bad)' : formatter.format(decoded);
    return {
      address,
      bytes: code.subarray(0, length),
      next: address + BigInt(length),
      text,
      flow: text === 'syscall' ? 'next' : text === 'hlt' ? 'halt' : FLOWS[decoded.flowControl],
      target: decoded.nearBranchTarget || undefined,
      operandAddress: decoded.isIpRelMemoryOperand ? decoded.ipRelMemoryAddress : undefined,
      accessSize: iced.MemorySizeExt.size(decoded.memorySize),
    };
  });
}

/** Where in an instruction's bytes the displacement of its memory operand is. */
export function displacementOffset(instruction: Instruction): number {
  return inspect(instruction, (decoded, decoder) =>
    freeing(decoder.getConstantOffsets(decoded), (offsets) => offsets.displacementOffset),
  );
}

export function writesMemory(instruction: Instruction): boolean {
  const { InstructionInfoFactory, OpAccess } = library().iced;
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

function inspect<T>(
  { bytes, address }: Pick<Instruction, 'bytes' | 'address'>,
  use: (decoded: Iced.Instruction, decoder: Iced.Decoder) => T,
): T {
  const { Decoder, DecoderOptions } = library().iced;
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
