// Reading the memory of a program, whether it runs, has dumped core or is only a file.
import { type Address, hex } from './address';
import { DebuggerError } from './errors';

export interface Memory {
  /** As many of the bytes as are readable, which may be none. The caller does not change them. */
  readMemory(address: Address, length: number): Buffer;
  /** A sentence about an address that cannot be read, if there is more to say than that. */
  whyUnreadable?(address: Address): string | undefined;
}

export class MemoryError extends DebuggerError {
  constructor(
    readonly address: Address,
    memory?: Memory,
  ) {
    super(memory?.whyUnreadable?.(address) ?? `The memory at ${hex(address)} cannot be read.`);
  }
}

export function readExactly(memory: Memory, address: Address, length: number): Buffer {
  const bytes = memory.readMemory(address, length);
  if (bytes.length < length) throw new MemoryError(address + BigInt(bytes.length), memory);
  return bytes;
}

export function readWord(memory: Memory, address: Address): bigint {
  return readExactly(memory, address, 8).readBigUInt64LE();
}
