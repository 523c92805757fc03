import { type Address, wrap64 } from '../support/address';
import { fromInteger, toUnsigned } from '../support/bytes';
import { attempt, fail } from '../support/errors';
import type { Block } from '../symtab/block';
import type { Objfile } from '../symtab/objfile';
import type { Program } from '../symtab/program';
import { CALLEE_SAVED, Register } from '../arch/x86-64/registers';
import { readExactly, readWord, type Target } from '../target/target';
import { registersKeptAcross } from './unwinding/kept-registers';
import { isPlanted } from './unwinding/return-address';
import { type Unwinding, unwind } from './unwinding/unwind';

/** Where a frame's register is now. One with no home is lost. */
export type RegisterHome =
  | { readonly kind: 'live'; readonly register: number }
  | { readonly kind: 'memory'; readonly address: Address }
  | { readonly kind: 'value'; readonly value: bigint };

/** By register. */
export type RegisterHomes = readonly (RegisterHome | undefined)[];

const MOST_NESTED_SIGNALS = 1000;

/** One real call on a thread's stack. Several Frames share one where calls were inlined. */
export class MachineFrame {
  readonly pc: Address;
  /** False in the newest frame, after a signal, and where no call has left the return address. */
  readonly isInCall: boolean;
  /** An address within the instruction in progress. A return address is past it, and may be past the function. */
  readonly lookupPc: Address;
  readonly objfile: Objfile | undefined;
  private unwinding?: Unwinding;
  private older?: { frame: MachineFrame | undefined };
  private kept?: ReadonlySet<number>;

  /** The newest frame has no `homes`: all its registers are live. The others have the frame that returns to them. */
  constructor(
    readonly program: Program,
    readonly threadId: number,
    private readonly homes?: RegisterHomes,
    private readonly callee?: MachineFrame,
    private readonly signalsBelow = 0,
  ) {
    this.pc = this.word(Register.rip) ?? 0n;
    const isReturnedTo = callee !== undefined && !callee.isSignalTrampoline;
    this.isInCall = isReturnedTo && !isPlanted(callee, this.pc);
    // The stack ends at a frame that has made no call, such as the one at the top of a fiber's.
    if (isReturnedTo && !this.isInCall) this.unwinding = { isSignalFrame: false };
    this.lookupPc = this.isInCall ? this.pc - 1n : this.pc;
    this.objfile = program.objfileForPc(this.lookupPc);
  }

  get target(): Target {
    return this.program.host.target;
  }

  get sp(): Address {
    return this.word(Register.rsp) ?? 0n;
  }

  /** The canonical frame address, which stays the same for the whole of a call. Undefined if it cannot be found. */
  get cfa(): Address | undefined {
    return this.unwound.cfa;
  }

  get returnAddress(): Address | undefined {
    const home = this.unwound.homes?.[Register.rip];
    return home?.kind === 'memory' ? attempt(() => readWord(this.target, home.address)) : undefined;
  }

  get isSignalTrampoline(): boolean {
    return this.unwound.isSignalFrame;
  }

  get caller(): MachineFrame | undefined {
    return (this.older ??= { frame: this.findCaller() }).frame;
  }

  homeOf(register: number): RegisterHome | undefined {
    if (!this.homes || register === Register.fs_base) return { kind: 'live', register };
    return this.homes[register] ?? this.keptHomeOf(register);
  }

  /** Undefined if the calls made since may have overwritten it. */
  readRegister(register: number): Buffer | undefined {
    const home = this.homeOf(register);
    if (home?.kind === 'live') return this.target.readRegister(this.threadId, home.register);
    return home && (home.kind === 'memory' ? readExactly(this.target, home.address, 8) : fromInteger(home.value, 8));
  }

  word(register: number): bigint | undefined {
    const home = this.homeOf(register);
    if (home?.kind === 'value') return wrap64(home.value);
    const bytes = this.readRegister(register);
    return bytes && toUnsigned(bytes);
  }

  writeRegister(register: number, bytes: Buffer): void {
    const home = this.homeOf(register);
    if (home?.kind === 'live') this.target.writeRegister(this.threadId, home.register, bytes);
    else if (home?.kind === 'memory') this.target.writeMemory(home.address, bytes);
    else fail('This frame has no saved copy of the register, so it cannot be changed.');
  }

  private get unwound(): Unwinding {
    return (this.unwinding ??= unwind(this));
  }

  /** A scratch register that the compiler has relied on is still where the callees have it. */
  private keptHomeOf(register: number): RegisterHome | undefined {
    const { objfile } = this;
    if (!objfile || !this.isInCall || register === Register.rip || CALLEE_SAVED.includes(register)) return undefined;
    this.kept ??= registersKeptAcross(objfile, objfile.module.toFileAddress(this.pc));
    if (!this.kept.has(register)) return undefined;
    // The compiler can know that only of functions in the same file.
    for (let frame = this.callee; frame?.objfile === objfile; frame = frame.callee) {
      if (!frame.isInCall || frame.homes?.[register]) return frame.homeOf(register);
    }
    return undefined;
  }

  private findCaller(): MachineFrame | undefined {
    const { homes, isSignalFrame } = this.unwound;
    const returnAddress = homes?.[Register.rip];
    if (
      !returnAddress ||
      (returnAddress.kind === 'memory' && this.target.readMemory(returnAddress.address, 8).length < 8)
    )
      return undefined;
    const caller = new MachineFrame(
      this.program,
      this.threadId,
      homes,
      this,
      this.signalsBelow + Number(isSignalFrame),
    );
    // Stacks grow down, which rules out cycles. Only a signal can have moved to another stack, or come from address 0.
    if (isSignalFrame) return this.signalsBelow < MOST_NESTED_SIGNALS ? caller : undefined;
    const isOlder = caller.pc !== 0n && caller.sp >= this.sp + (this.isInCall ? 1n : 0n);
    return isOlder && this.target.readMemory(caller.sp - 1n, 1).length > 0 ? caller : undefined;
  }
}

export function blockAt({ objfile, lookupPc }: MachineFrame): Block | undefined {
  return objfile?.blockAt(objfile.module.toFileAddress(lookupPc));
}
