// A loop's start runs on into its test, and the test is also where each later round enters the line. Both have a trap,
// so only the hit that came before tells whether the line has been entered again.
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { cached } from '../../support/collections';
import { LinePlace } from '../../symtab/lines/line-search';
import type { Sal } from '../../symtab/sal';
import type { Breakpoint } from './breakpoint';

export class LineVisits {
  /** For each call in progress, the place that was hit last, if another place may continue it. */
  private readonly open = new WeakMap<Breakpoint, Map<string, Address>>();

  /** Whether a hit only carries on the one before it. Either way, that one is over. */
  continues(breakpoint: Breakpoint, place: Sal, thread: Thread): boolean {
    const calls = this.open.get(breakpoint);
    if (!calls?.size) return false;
    const call = callOf(thread);
    const last = calls.get(call);
    calls.delete(call);
    const isSameEntry = place instanceof LinePlace && last !== undefined && place.continues.includes(last);
    if (isSameEntry) this.note(breakpoint, place, thread);
    return isSameEntry;
  }

  /** Remembers a hit that has counted. */
  note(breakpoint: Breakpoint, place: Sal, thread: Thread): void {
    if (place instanceof LinePlace && place.isContinued)
      cached(this.open, breakpoint, () => new Map<string, Address>()).set(callOf(thread), place.pc);
  }

  /** While it is, the helper must report every hit, whatever the condition says. */
  isOpen(breakpoint: Breakpoint): boolean {
    return Boolean(this.open.get(breakpoint)?.size);
  }
}

function callOf({ id, machine }: Thread): string {
  return `${id} ${machine.cfa} ${machine.returnAddress}`;
}
