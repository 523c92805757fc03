import { type Address, wrap64 } from '../support/address';
import { fromInteger, toUnsigned } from '../support/bytes';
import { attempt, fail } from '../support/errors';
import type { Objfile } from '../symtab/objfile';
import type { Program } from '../symtab/program';
import { Register } from '../target/registers';
import { readExactly, readWord, type Target } from '../target/target';
import { type Unwinding, unwind } from './unwind';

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
  /** An address within the instruction in progress. A return address is past it, and may be past the function. */
  readonly lookupPc: Address;
  readonly objfile: Objfile | undefined;
  private unwinding?: Unwinding;
  private older?: { frame: MachineFrame | undefined };

  /** The newest frame has no `homes`: all its registers are live. `isInCall` is false there, and after a signal. */
  constructor(
    readonly program: Program,
    readonly threadId: number,
    private readonly homes?: RegisterHomes,
    readonly isInCall = false,
    private readonly signalsBelow = 0,
  ) {
    this.pc = this.word(Register.rip) ?? 0n;
    this.lookupPc = isInCall ? this.pc - 1n : this.pc;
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
    return this.homes && register !== Register.fs_base ? this.homes[register] : { kind: 'live', register };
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
      !isSignalFrame,
      this.signalsBelow + Number(isSignalFrame),
    );
    // Stacks grow down, which rules out cycles. Only a signal can have moved to another stack, or come from address 0.
    if (isSignalFrame) return this.signalsBelow < MOST_NESTED_SIGNALS ? caller : undefined;
    const isOlder = caller.pc !== 0n && caller.sp >= this.sp + (this.isInCall ? 1n : 0n);
    return isOlder && this.target.readMemory(caller.sp - 1n, 1).length > 0 ? caller : undefined;
  }
}
