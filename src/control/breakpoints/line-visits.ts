// Counts one hit for each time that a line is entered. The line of a `for` loop has two traps: one on its start, and
// one on its test, where each later round enters the line. The first round passes both, so a hit on the test counts
// only if the hit before it was not on the start.
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { cached } from '../../support/collections';
import { LinePlace } from '../../symtab/lines/line-search';
import type { Sal } from '../../symtab/sal';
import type { Breakpoint } from './breakpoint';

export class LineVisits {
  /** For each call in progress, the place that was hit last, if another place may continue it. */
  private readonly open = new WeakMap<Breakpoint, Map<string, Address>>();

  /** Whether this hit belongs to the same visit of the line as the last one in this call. It forgets that last hit. */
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

  /** Whether some call is in the middle of a visit. The engine must then see every hit, whatever the condition says. */
  isOpen(breakpoint: Breakpoint): boolean {
    return Boolean(this.open.get(breakpoint)?.size);
  }
}

function callOf({ id, physical }: Thread): string {
  return `${id} ${physical.cfa} ${physical.returnAddress}`;
}
