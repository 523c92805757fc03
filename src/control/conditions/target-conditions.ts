// Hands a breakpoint's condition and hit count to the back end, which then passes most hits without the engine.
import type { Condition } from '../../arch/condition';
import type { Surroundings } from '../../arch/patching';
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { trace } from '../../support/trace';
import type { Sal } from '../../symtab/sal';
import type { RunnableProcess } from '../../target/runnable-process';
import { constant } from '../../target/conditions/tree';
import type { Breakpoint } from '../breakpoints/breakpoint';
import { compileCondition } from './compile-condition';
import { surroundingsOf } from './surroundings';
import type { TrapSites } from '../breakpoints/trap-sites';
import type { BreakpointOptions, Verdict } from '../breakpoints/trigger';

interface Prepared {
  readonly breakpoint: Breakpoint;
  readonly place: Sal;
  readonly options: BreakpointOptions;
  /** Undefined for a condition that only the engine can evaluate. */
  readonly code: Condition | undefined;
}

export class ConditionInstaller {
  private readonly prepared = new Map<Address, Prepared>();

  constructor(
    private readonly process: RunnableProcess,
    private readonly sites: TrapSites,
  ) {
    process.events.on('skipped', (address, count) => {
      const breakpoint = this.prepared.get(address)?.breakpoint;
      if (breakpoint) breakpoint.hitCount += count;
    });
  }

  /** Whether a match that the back end reports at `pc` comes from this breakpoint's present condition. */
  isFor(breakpoint: Breakpoint, pc: Address): boolean {
    const prepared = this.prepared.get(pc);
    return prepared?.breakpoint === breakpoint && prepared.options === breakpoint.options;
  }

  /**
   * Call it after each hit that the engine has seen. Compiling needs a frame, so it waits for the first hit that does
   * not stop.
   */
  update(breakpoint: Breakpoint, place: Sal, thread: Thread, verdict: Verdict): void {
    if (!this.process.conditions) return;
    const { pc } = place;
    if (!this.isFor(breakpoint, pc) || this.prepared.get(pc)?.place !== place) {
      if (verdict.action !== 'pass' || 'exception' in breakpoint.location || this.sites.ownersAt(pc).length > 1) return;
      this.prepared.set(pc, { breakpoint, place, options: breakpoint.options, code: this.compile(breakpoint, thread) });
    }
    const { code } = this.prepared.get(pc)!;
    // Each trap counts for itself, so several places need the engine to add up their hits.
    const skip = breakpoint.places.length === 1 ? breakpoint.hitsToSkip : 0;
    const { logMessage, hitCondition } = breakpoint.options;
    const halts = logMessage ? breakpoint.keeps : breakpoint.places.length === 1 || !hitCondition;
    const surroundings = (): Surroundings => surroundingsOf(place, thread.newestFrame.block?.outermost);
    if (code) this.sites.setCondition(pc, { code, skip, halts, surroundings });
  }

  /** Makes every hit of the breakpoint come to the engine again. */
  withdraw({ places }: Breakpoint): void {
    for (const { pc } of places) this.sites.reconsider(pc);
  }

  /** Undefined for a condition that only the engine can evaluate. */
  private compile({ id, options }: Breakpoint, thread: Thread): Condition | undefined {
    const source = options.condition?.trim();
    if (!source) return constant(1);
    const code = attempt(() => compileCondition(source, thread.newestFrame));
    if (!code) trace(`The condition of breakpoint ${id} cannot be compiled, so the engine evaluates it at each hit.`);
    return code;
  }
}
