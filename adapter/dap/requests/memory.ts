// Reading, writing and disassembling memory.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { type Address, DebuggerError, disassemble, hex, printable } from '../../../src/index';
import type { Context } from '../context';
import { MemoryViews } from '../events/memory-changes';
import type { Body, Feature } from '../feature';

const LONGEST_READ = 16 << 20;
const MOST_INSTRUCTIONS = 100_000;

export const memory: Feature = {
  capabilities: { supportsReadMemoryRequest: true, supportsWriteMemoryRequest: true, supportsDisassembleRequest: true },
  requests: {
    readMemory(
      { memoryReference, offset, count }: DebugProtocol.ReadMemoryArguments,
      context: Context,
    ): Body<DebugProtocol.ReadMemoryResponse> {
      const address = addressOf(memoryReference, offset);
      const wanted = Math.min(integerIn(count, 'count', 0, Infinity), LONGEST_READ);
      const bytes = context.session.readMemory(address, wanted);
      context.state(MemoryViews).read(memoryReference, offset ?? 0, wanted);
      return {
        address: hex(address),
        data: bytes.toString('base64'),
        unreadableBytes: wanted - bytes.length || undefined,
      };
    },

    writeMemory(
      { memoryReference, offset, data, allowPartial }: DebugProtocol.WriteMemoryArguments,
      context: Context,
    ): Body<DebugProtocol.WriteMemoryResponse> {
      const { session } = context;
      const [address, given] = [addressOf(memoryReference, offset), Buffer.from(data, 'base64')];
      const bytes = allowPartial
        ? given.subarray(0, session.readMemory(address, given.length).length || undefined)
        : given;
      session.writeMemory(address, bytes);
      context.state(MemoryViews).written(memoryReference, offset ?? 0, bytes.length);
      context.invalidate('variables');
      return { bytesWritten: bytes.length };
    },

    disassemble(
      args: DebugProtocol.DisassembleArguments,
      { session, client }: Context,
    ): Body<DebugProtocol.DisassembleResponse> {
      const count = integerIn(args.instructionCount, 'instructionCount', 0, MOST_INSTRUCTIONS);
      const offset = integerIn(args.instructionOffset ?? 0, 'instructionOffset', -MOST_INSTRUCTIONS, MOST_INSTRUCTIONS);
      const instructions = disassemble(session.program, addressOf(args.memoryReference, args.offset), count, offset);
      return {
        instructions: instructions.map(
          ({ address, bytes, text, symbol, sal }): DebugProtocol.DisassembledInstruction => {
            const { source, line, column } = client.position(sal);
            return {
              address: hex(BigInt.asUintN(64, address)),
              instructionBytes: bytes.toString('hex').replace(/..(?!$)/g, '$& '),
              instruction: printable(text),
              symbol: symbol && printable(symbol.name),
              location: source,
              line,
              column,
              presentationHint: bytes.length ? 'normal' : 'invalid',
            };
          },
        ),
      };
    },
  },
};

export function addressOf(reference: string, offset = 0): Address {
  if (!/^(0x[\da-f]+|\d+)$/i.test(reference)) throw new DebuggerError(`"${reference}" is not an address.`);
  return BigInt.asUintN(64, BigInt(reference) + BigInt(integerIn(offset, 'offset', -Infinity, Infinity)));
}

function integerIn(value: number, name: string, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new DebuggerError(`"${name}" cannot be ${value}.`);
}
