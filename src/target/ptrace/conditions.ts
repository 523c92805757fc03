// Conditions that the helper evaluates. A trap that has one also gets a displaced-step buffer of its own: a copy of
// its instruction followed by a jump back. A thread that is sent through that buffer passes the trap in one stop.
import type { Condition } from '../../arch/condition';
import type { Address } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import { toBytecode } from '../conditions/bytecode';
import type { Module } from '../linker/module';
import type { Process } from '../process';
import type { TargetCondition, TargetConditions } from '../runnable-process';
import type { Connection } from './connection';
import type { Patches } from './patches';
import { Request } from './protocol';
import type { Scratch } from './scratch';

export class PtraceConditions implements TargetConditions {
  mayPatch = true;
  /** The filled buffer that goes with each condition's code. One that is made for one trap is never set on another. */
  private readonly filled = new WeakMap<Condition, Address | undefined>();
  /** Room for code is scarce, so an address keeps its buffer from one breakpoint to the next. */
  private readonly reserved = new WeakMap<Module, Map<Address, Address | undefined>>();

  constructor(
    private readonly connection: Connection,
    private readonly process: Process & { readonly scratch: Scratch },
    private readonly patches: Patches,
  ) {}

  set(address: Address, { code, skip, halts, surroundings }: TargetCondition): void {
    const buffer = cached(this.filled, code, () => attempt(() => this.fillBuffer(address)));
    const flags = [halts, this.mayPatch].map(Number);
    this.connection.post(Request.setCondition, address, BigInt(skip), buffer ?? 0n, ...flags, toBytecode(code));
    this.patches.offerIfHot(address, code, surroundings);
  }

  clear(address: Address): void {
    this.connection.post(Request.clearCondition, address);
  }

  /** Undefined if there is no room, or if the instruction cannot run elsewhere. */
  private fillBuffer(pc: Address): Address | undefined {
    const { process } = this;
    const { modules } = process.moduleList;
    const module = modules.find((candidate) => candidate.contains(pc)) ?? modules[0];
    const buffers = cached(this.reserved, module, () => new Map<Address, Address | undefined>());
    const buffer = cached(buffers, pc, () => process.scratch.code(module));
    const code = buffer === undefined ? undefined : process.architecture.instructions.displace(process, pc, buffer);
    if (!code || buffer === undefined) return undefined;
    process.writeMemory(buffer, code);
    return buffer;
  }
}
