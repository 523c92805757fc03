// Handing a breakpoint's condition and hit count to the helper, which then passes most hits without us.
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import type { Sal } from '../../symtab/sal';
import type { LiveProcess } from '../../target/ptrace/ptrace-process';
import type { Module } from '../../target/linker/module';
import { padCode } from '../../arch/x86-64/displaced-step';
import type { Breakpoint } from '../breakpoints/breakpoint';
import { compileCondition } from './compile-condition';
import type { TrapSites } from '../breakpoints/trap-sites';
import type { BreakpointOptions, Verdict } from '../breakpoints/trigger';

interface Prepared {
  readonly breakpoint: Breakpoint;
  readonly place: Sal;
  readonly options: BreakpointOptions;
  /** Undefined for a condition that only the engine can evaluate. */
  readonly condition: Buffer | undefined;
  readonly pad: Address | undefined;
}

export class Filters {
  private readonly prepared = new Map<Address, Prepared>();
  /** Room for code is scarce, so a place keeps its pad from one breakpoint to the next. */
  private readonly pads = new WeakMap<Module, Map<Address, Address | undefined>>();

  constructor(
    private readonly process: LiveProcess,
    private readonly sites: TrapSites,
  ) {
    process.events.on('skipped', (address, count) => {
      const breakpoint = this.prepared.get(address)?.breakpoint;
      if (breakpoint) breakpoint.hitCount += count;
    });
  }

  /** Whether a match that the helper reports at `pc` is one of this breakpoint's present condition. */
  isFor(breakpoint: Breakpoint, pc: Address): boolean {
    const prepared = this.prepared.get(pc);
    return prepared?.breakpoint === breakpoint && prepared.options === breakpoint.options;
  }

  /** After each hit that the engine has seen. The first that leads nowhere gives a frame to compile the condition in. */
  update(breakpoint: Breakpoint, place: Sal, thread: Thread, verdict: Verdict): void {
    const { pc } = place;
    if (!this.isFor(breakpoint, pc) || this.prepared.get(pc)?.place !== place) {
      if (verdict.action !== 'pass' || 'exception' in breakpoint.location || this.sites.ownersAt(pc).length > 1) return;
      this.prepared.set(pc, this.prepare(breakpoint, place, thread));
    }
    const { condition, pad } = this.prepared.get(pc)!;
    // Each trap counts for itself, so several places need the engine to add up their hits.
    const skip = breakpoint.places.length === 1 ? breakpoint.hitsToSkip : 0;
    const { logMessage, hitCondition } = breakpoint.options;
    const halts = !logMessage && (breakpoint.places.length === 1 || !hitCondition);
    if (condition) this.sites.filter(pc, { condition, skip, pad, halts });
  }

  withdraw({ places }: Breakpoint): void {
    for (const { pc } of places) this.sites.reconsider(pc);
  }

  private prepare(breakpoint: Breakpoint, place: Sal, thread: Thread): Prepared {
    const { options } = breakpoint;
    const source = options.condition?.trim();
    const condition = source ? attempt(() => compileCondition(source, thread.newestFrame)) : Buffer.alloc(0);
    return { breakpoint, place, options, condition, pad: condition && attempt(() => this.makePad(place)) };
  }

  private makePad({ pc, owner: { module } }: Sal): Address | undefined {
    const { process } = this;
    const pads = cached(this.pads, module, () => new Map<Address, Address | undefined>());
    const pad = cached(pads, pc, () => process.scratch.code(module));
    const code = pad === undefined ? undefined : padCode(process, pc, pad);
    if (!code || pad === undefined) return undefined;
    process.writeMemory(pad, code);
    return pad;
  }
}
