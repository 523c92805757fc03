// Turns the user's breakpoints into traps, and decides what a hit of one of those traps means.
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { once } from '../../support/collections';
import { attempt } from '../../support/errors';
import { explainNoPlace, placesIn } from '../../symtab/lookup/decode-line';
import type { Indexing } from '../../symtab/loading/indexer';
import type { Objfile } from '../../symtab/objfile';
import type { Program } from '../../symtab/program';
import type { Sal } from '../../symtab/sal';
import { Breakpoint, type BreakpointHost, type BreakpointLocation } from './breakpoint';
import { exceptionAt, exceptionPlaces, type ExceptionInfo, explainNoRuntime } from '../exceptions/exceptions';
import type { ConditionInstaller } from '../conditions/target-conditions';
import { LineVisits } from './line-visits';
import { viewpointOf } from '../stepping/plan';
import type { ThreadStop } from '../stop';
import type { TrapSites } from './trap-sites';
import type { BreakpointOptions, Trigger } from './trigger';

export interface TriggerListener {
  changed(breakpoint: Trigger): void;
  logged(text: string): void;
}

/** The user's breakpoints on code, kept bound to whatever is loaded. */
export class BreakpointTable implements BreakpointHost {
  private readonly all = new Set<Breakpoint>();
  private readonly visits = new LineVisits();
  /** Stops at the sanitizers' reports, until the user sets a breakpoint of their own for those. */
  private readonly builtIn: Breakpoint;

  constructor(
    private readonly program: Program,
    private readonly sites: TrapSites,
    private readonly conditions: ConditionInstaller,
    private readonly listener: TriggerListener,
  ) {
    this.builtIn = new Breakpoint(this, { exception: 'sanitizer' }, {});
    this.all.add(this.builtIn);
  }

  /** The breakpoints that the user has set. */
  get listed(): Breakpoint[] {
    return [...this.all].filter((breakpoint) => breakpoint !== this.builtIn);
  }

  add(location: BreakpointLocation, options: BreakpointOptions): Breakpoint {
    const breakpoint = new Breakpoint(this, location, options);
    this.bind(breakpoint, this.program.objfiles);
    this.all.add(breakpoint);
    if ('exception' in location && location.exception === 'sanitizer') this.builtIn.delete();
    return breakpoint;
  }

  remove(breakpoint: Breakpoint): void {
    this.all.delete(breakpoint);
    this.unbind(breakpoint, () => true);
  }

  reconsider(breakpoint: Breakpoint): void {
    this.conditions.withdraw(breakpoint);
  }

  whyUnbound(breakpoint: Breakpoint): string {
    const { location } = breakpoint;
    if (!this.all.has(breakpoint) || this.program.objfiles.length === 0) return 'The breakpoint has been deleted.';
    return 'exception' in location
      ? explainNoRuntime(location.exception)
      : explainNoPlace(this.program.objfiles, location);
  }

  /** Starts to index `objfile` in the background, if the breakpoints need that before they can be bound in it. */
  prepare(objfile: Objfile): Indexing | undefined {
    for (const { location } of this.all) {
      const indexing = 'function' in location ? objfile.prepareFor(location) : undefined;
      if (indexing) return indexing;
    }
    return undefined;
  }

  objfilesChanged(added: readonly Objfile[], removed: readonly Objfile[]): void {
    const before = new Map([...this.all].map((breakpoint) => [breakpoint, breakpoint.places]));
    // All the old traps go first, since a new library may have taken their addresses.
    for (const breakpoint of this.all) this.unbind(breakpoint, (objfile) => removed.includes(objfile));
    for (const breakpoint of this.all) this.bind(breakpoint, added);
    for (const [breakpoint, places] of before) {
      if (places.length === breakpoint.places.length && places.every((place, at) => place === breakpoint.places[at]))
        continue;
      this.reconsider(breakpoint);
      if (breakpoint !== this.builtIn) this.listener.changed(breakpoint);
    }
  }

  /** A thread stands at a trap. Returns the stop that this calls for, if any. */
  reached(thread: Thread, pc: Address, hasMatched: boolean): ThreadStop | undefined {
    const breakpoints: Breakpoint[] = [];
    let problem: string | undefined;
    let exception: ExceptionInfo | undefined;
    const placeOf = ({ places }: Breakpoint): Sal => places.find((place) => place.pc === pc)!;
    for (const breakpoint of this.sites.ownersAt(pc).filter((owner) => owner instanceof Breakpoint)) {
      const { location, hitCount } = breakpoint;
      if (this.visits.continues(breakpoint, placeOf(breakpoint), thread)) continue;
      thread.view(viewpointOf(placeOf(breakpoint)));
      // C++ exceptions and Rust panics share the unwinder, so this hit may belong to the other language.
      const thrown = 'exception' in location ? exceptionAt(thread, location.exception, breakpoint.types) : undefined;
      if ('exception' in location && !thrown) continue;
      const verdict = breakpoint.reached(
        once(() => thread.newestFrame),
        hasMatched && this.conditions.isFor(breakpoint, pc),
      );
      if (breakpoint.hitCount > hitCount) this.visits.note(breakpoint, placeOf(breakpoint), thread);
      if (this.visits.isOpen(breakpoint)) this.conditions.withdraw(breakpoint);
      else this.conditions.update(breakpoint, placeOf(breakpoint), thread, verdict);
      if (verdict.action === 'log') this.listener.logged(verdict.text);
      if (verdict.action !== 'stop') continue;
      breakpoints.push(breakpoint);
      problem ??= verdict.problem;
      exception ??= thrown;
    }
    thread.view(breakpoints.length ? viewpointOf(placeOf(breakpoints[0])) : undefined);
    if (exception) return { reason: 'exception', thread, breakpoints, exception };
    return breakpoints.length ? { reason: 'breakpoint', thread, breakpoints, problem } : undefined;
  }

  private bind(breakpoint: Breakpoint, objfiles: readonly Objfile[]): void {
    const { location } = breakpoint;
    const warn = ({ message }: Error): [] => {
      this.program.warn(message);
      return [];
    };
    const arm = (place: Sal): Sal[] => {
      this.sites.add(place.pc, breakpoint);
      return [place];
    };
    const find = (objfile: Objfile): Sal[] =>
      'exception' in location ? exceptionPlaces(objfile, location.exception) : placesIn(objfile, location);
    const places = objfiles.flatMap((objfile) => attempt(() => find(objfile), warn));
    const armed = places.flatMap((place) => attempt(() => arm(place), warn));
    breakpoint.places = [...breakpoint.places, ...armed];
  }

  private unbind(breakpoint: Breakpoint, isLeaving: (objfile: Objfile) => boolean): void {
    for (const place of breakpoint.places) {
      if (place.isValid() && isLeaving(place.owner)) this.sites.remove(place.pc, breakpoint);
    }
    breakpoint.places = breakpoint.places.filter((place) => !isLeaving(place.owner));
  }
}
