// The frames that are really on a thread's stack, and their registers.
import type { Architecture } from '../arch/architecture';
import type { RegisterHome, RegisterHomes, Unwinding } from '../arch/unwinding';
import { type Address, wrap64 } from '../support/address';
import { fromInteger, toUnsigned } from '../support/bytes';
import { attempt, fail } from '../support/errors';
import type { Block } from '../symtab/block';
import type { Objfile } from '../symtab/objfile';
import type { Program } from '../symtab/program';
import { readExactly, type Target } from '../target/target';
import { registersKeptAcross } from './unwinding/kept-registers';
import { isPlanted } from './unwinding/return-address';
import { unwind } from './unwinding/unwind';

const MOST_NESTED_SIGNALS = 1000;

/** One real call on a thread's stack. Several Frames share one where calls were inlined. */
export class PhysicalFrame {
  readonly architecture: Architecture;
  readonly pc: Address;
  /** False in the newest frame, after a signal, and where no call has left the return address. */
  readonly isInCall: boolean;
  /** An address within the instruction in progress. A return address is past it, and may be past the function. */
  readonly lookupPc: Address;
  readonly objfile: Objfile | undefined;
  private unwinding?: Unwinding;
  private older?: { frame: PhysicalFrame | undefined };
  private returnsTo?: Address;
  private kept?: ReadonlySet<number>;

  /** The newest frame has no `homes`, because all its registers are live. `callee` is the frame that returns to this. */
  constructor(
    readonly program: Program,
    readonly threadId: number,
    private readonly homes?: RegisterHomes,
    private readonly callee?: PhysicalFrame,
    private readonly signalsBelow = 0,
  ) {
    this.architecture = this.target.architecture;
    this.pc = this.word(this.architecture.registers.pc) ?? 0n;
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
    return this.word(this.architecture.registers.sp) ?? 0n;
  }

  /** The canonical frame address, which stays the same for the whole of a call. Undefined if it cannot be found. */
  get cfa(): Address | undefined {
    return this.unwound.cfa;
  }

  get returnAddress(): Address | undefined {
    const home = this.unwound.homes?.[this.architecture.registers.pc];
    return (this.returnsTo ??= attempt(() => this.wordAt(home)));
  }

  get isSignalTrampoline(): boolean {
    return this.unwound.isSignalFrame;
  }

  get caller(): PhysicalFrame | undefined {
    return (this.older ??= { frame: this.findCaller() }).frame;
  }

  homeOf(register: number): RegisterHome | undefined {
    if (!this.homes || register === this.architecture.registers.threadPointer) return { kind: 'live', register };
    return this.homes[register] ?? this.keptHomeOf(register);
  }

  /** Undefined if the calls made since may have overwritten it. */
  readRegister(register: number): Buffer | undefined {
    return this.bytesAt(this.homeOf(register));
  }

  /** As `readRegister`, for a register that holds an integer or an address. */
  word(register: number): bigint | undefined {
    return this.wordAt(this.homeOf(register));
  }

  /** An integer or pointer argument, counting from 0, for a frame that is at the first instruction of its function. */
  argument(index: number): bigint | undefined {
    return this.word(this.architecture.calls.argumentRegisters[index]);
  }

  writeRegister(register: number, bytes: Buffer): void {
    const home = this.homeOf(register);
    if (home?.kind === 'live') this.target.writeRegister(this.threadId, home.register, bytes);
    else if (home?.kind === 'memory') this.target.writeMemory(home.address, bytes);
    else fail('This frame has no saved copy of the register, so it cannot be changed.');
  }

  private bytesAt(home: RegisterHome | undefined): Buffer | undefined {
    if (home?.kind === 'live') return this.target.readRegister(this.threadId, home.register);
    return home && (home.kind === 'memory' ? readExactly(this.target, home.address, 8) : fromInteger(home.value, 8));
  }

  private wordAt(home: RegisterHome | undefined): bigint | undefined {
    if (home?.kind === 'value') return wrap64(home.value);
    const bytes = this.bytesAt(home);
    return bytes && toUnsigned(bytes);
  }

  private get unwound(): Unwinding {
    return (this.unwinding ??= unwind(this));
  }

  /** GCC may keep a value in a scratch register across a call. That register is then found through the newer frames. */
  private keptHomeOf(register: number): RegisterHome | undefined {
    const { objfile } = this;
    const { pc, calleeSaved } = this.architecture.registers;
    if (!objfile || !this.isInCall || register === pc || calleeSaved.includes(register)) return undefined;
    this.kept ??= registersKeptAcross(objfile, objfile.module.toFileAddress(this.pc));
    if (!this.kept.has(register)) return undefined;
    // The compiler can know that a callee leaves the register alone only if both are in the same objfile.
    for (let frame = this.callee; frame?.objfile === objfile; frame = frame.callee) {
      if (!frame.isInCall || frame.homes?.[register]) return frame.homeOf(register);
    }
    return undefined;
  }

  private findCaller(): PhysicalFrame | undefined {
    const { homes, isSignalFrame } = this.unwound;
    const returnAddress = homes?.[this.architecture.registers.pc];
    if (
      !returnAddress ||
      (returnAddress.kind === 'memory' && this.target.readMemory(returnAddress.address, 8).length < 8)
    )
      return undefined;
    const caller = new PhysicalFrame(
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

/** The innermost block around a frame's pc, which may belong to an inlined call. */
export function blockAt({ objfile, lookupPc }: PhysicalFrame): Block | undefined {
  return objfile?.blockAt(objfile.module.toFileAddress(lookupPc));
}
