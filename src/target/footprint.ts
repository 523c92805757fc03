// The memory that a piece of work has read, by which one can tell later that the work would give the same result.
import type { Architecture } from '../arch/architecture';
import type { Address } from '../support/address';
import type { CallOutcome, InferiorCall } from './inferior-call';
import type { Module } from './linker/module';
import type { Memory, Target, ThreadLocalStorage } from './target';

/** Stretches of memory, with the bytes that they had. */
export type Footprint = readonly { readonly address: Address; readonly bytes: Buffer }[];

/** Work that reads more often than this, or more, is done again instead of being remembered. */
const MOST_READS = 2000;
const MOST_BYTES = 1 << 15;
/** Reads that are this close are kept as one stretch, which is quicker to compare. */
const WIDEST_GAP = 8n;

export function isUnchanged(footprint: Footprint, memory: Memory): boolean {
  return footprint.every(({ address, bytes }) => bytes.equals(memory.readMemory(address, bytes.length)));
}

/** Stands in for a target, passes every call on, and notes what is read. */
export class Recorder implements Target {
  /** Undefined once the work has depended on more than readable memory. */
  private reads?: { start: Address; end: Address }[] = [];

  constructor(private readonly target: Target) {}

  /** Ends the recording. Undefined if memory alone does not decide the result. */
  finish(): Footprint | undefined {
    const { reads } = this;
    this.reads = undefined;
    if (!reads) return undefined;
    const stretches: typeof reads = [];
    for (const read of reads.sort((a, b) => Number(a.start - b.start))) {
      const last = stretches.at(-1);
      if (!last || read.start > last.end + WIDEST_GAP) stretches.push(read);
      else if (read.end > last.end) last.end = read.end;
    }
    if (stretches.reduce((sum, { start, end }) => sum + (end - start), 0n) > MOST_BYTES) return undefined;
    // The bytes are copied, because a slice would keep a whole message from the helper alive.
    return stretches.map(({ start, end }) => ({
      address: start,
      bytes: Buffer.from(this.target.readMemory(start, Number(end - start))),
    }));
  }

  readMemory(address: Address, length: number): Buffer {
    const { reads } = this;
    // A read that throws ends the recording too.
    this.reads = undefined;
    const bytes = this.target.readMemory(address, length);
    if (reads && bytes.length === length && reads.length < MOST_READS) {
      reads.push({ start: address, end: address + BigInt(length) });
      this.reads = reads;
    }
    return bytes;
  }

  get architecture(): Architecture {
    return this.target.architecture;
  }

  get supportsThreadLocals(): boolean {
    return this.target.supportsThreadLocals;
  }

  /** Whoever asks is about to use something that was read before the recording began, such as an unwound stack. */
  get generation(): number {
    return this.unrecorded.generation;
  }

  get refusalToChange(): string | undefined {
    return this.target.refusalToChange;
  }

  whyUnreadable(address: Address): string | undefined {
    return this.unrecorded.whyUnreadable?.(address);
  }

  hasLostMemory(): boolean {
    return this.unrecorded.hasLostMemory?.() ?? false;
  }

  writeMemory(address: Address, bytes: Buffer): void {
    this.unrecorded.writeMemory(address, bytes);
  }

  readRegister(threadId: number, register: number): Buffer | undefined {
    return this.unrecorded.readRegister(threadId, register);
  }

  writeRegister(threadId: number, register: number, bytes: Buffer): void {
    this.unrecorded.writeRegister(threadId, register, bytes);
  }

  readThreadLocal(threadId: number | undefined, module: Module, offset: number, size: number): ThreadLocalStorage {
    return this.unrecorded.readThreadLocal(threadId, module, offset, size);
  }

  allocate(size: number): Address {
    return this.unrecorded.allocate(size);
  }

  callFunction(call: InferiorCall): CallOutcome {
    return this.unrecorded.callFunction(call);
  }

  /** The target, for a use that a footprint cannot describe. */
  private get unrecorded(): Target {
    this.reads = undefined;
    return this.target;
  }
}
