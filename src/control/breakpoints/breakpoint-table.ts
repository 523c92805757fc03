// Turns the user's breakpoints into traps, and decides what a hit of one of those traps means.
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { once } from '../../support/collections';
import { attempt } from '../../support/errors';
import { blocking } from '../../support/not-ready';
import { explainNoPlace, placesIn } from '../../symtab/lookup/decode-line';
import type { Objfile } from '../../symtab/objfile';
import type { Program } from '../../symtab/program';
import type { Sal } from '../../symtab/sal';
import { Binder, expectNamesIn } from './binder';
import { Breakpoint, type BreakpointHost, type BreakpointLocation } from './breakpoint';
import { exceptionAt, exceptionPlaces, type ExceptionInfo, explainNoRuntime } from '../exceptions/exceptions';
import type { ConditionInstaller } from '../conditions/target-conditions';
import { LineVisits } from './line-visits';
import { viewpointOf } from '../stepping/plan';
import type { ThreadStop } from '../stop';
import type { TrapSites } from './trap-sites';
import type { BreakpointOptions, Trigger, Verdict } from './trigger';

export interface TriggerListener {
  changed(breakpoint: Trigger): void;
  logged(text: string): void;
  /** A log message has asked for this moment to be kept. The stop is not shown. */
  kept(stop: ThreadStop, message: string): void;
}

/** Acts on a log message. One that is nothing but `{@keep}` prints no line. */
export function log(listener: TriggerListener, { text, keeps }: Verdict & { action: 'log' }, stop: ThreadStop): void {
  if (keeps) listener.kept(stop, text);
  if (text || !keeps) listener.logged(text);
}

/** The user's breakpoints on code, kept bound to whatever is loaded. */
export class BreakpointTable implements BreakpointHost {
  private readonly all = new Set<Breakpoint>();
  private readonly visits = new LineVisits();
  readonly binder = new Binder({
    find: (breakpoint, objfile) => {
      const places = this.find(breakpoint, objfile);
      expectNamesIn(breakpoint.options, places.at(0));
      return places;
    },
    bind: (breakpoint, places) => this.bind(breakpoint, places),
    warn: (message) => this.program.warn(message),
  });
  /** During `inBackground`, the breakpoints that have been added. */
  private batch?: Set<Breakpoint>;
  /** During `objfilesChanged`, the breakpoints whose places have changed. */
  private changed?: Set<Breakpoint>;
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
    const { objfiles } = this.program;
    if (this.batch?.add(breakpoint)) this.binder.add(breakpoint, objfiles);
    else
      this.arm(
        breakpoint,
        blocking(() => objfiles.flatMap((objfile) => this.find(breakpoint, objfile))),
      );
    this.all.add(breakpoint);
    if ('exception' in location && location.exception === 'sanitizer') this.builtIn.delete();
    return breakpoint;
  }

  /**
   * Runs `work`, in which adding a breakpoint never blocks. One that needs a large file unpacked or indexed is bound
   * later, and `binder.binding` is set until then.
   */
  inBackground(work: () => void): void {
    this.batch = new Set();
    try {
      work();
      this.binder.search();
    } finally {
      this.batch = undefined;
    }
  }

  remove(breakpoint: Breakpoint): void {
    this.all.delete(breakpoint);
    this.binder.drop(breakpoint);
    this.unbind(breakpoint, () => true);
  }

  reconsider(breakpoint: Breakpoint): void {
    this.conditions.withdraw(breakpoint);
  }

  whyUnbound(breakpoint: Breakpoint): string {
    const { location } = breakpoint;
    if (!this.all.has(breakpoint) || this.program.objfiles.length === 0) return 'The breakpoint has been deleted.';
    if ('exception' in location) return explainNoRuntime(location.exception);
    return this.binder.excuseFor(breakpoint) ?? explainNoPlace(this.program.objfiles, location);
  }

  objfilesChanged(added: readonly Objfile[], removed: readonly Objfile[]): void {
    const changed = (this.changed = new Set<Breakpoint>());
    // All the old traps go first, since a new library may have taken their addresses.
    for (const breakpoint of this.all) {
      const { length } = breakpoint.places;
      this.unbind(breakpoint, (objfile) => removed.includes(objfile));
      if (breakpoint.places.length < length) changed.add(breakpoint);
      this.binder.add(breakpoint, added);
    }
    this.binder.search();
    this.changed = undefined;
    for (const breakpoint of this.all) if (changed.has(breakpoint)) this.announce(breakpoint);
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
      if (verdict.action === 'log')
        log(this.listener, verdict, { reason: 'breakpoint', thread, breakpoints: [breakpoint] });
      if (verdict.action !== 'stop') continue;
      breakpoints.push(breakpoint);
      problem ??= verdict.problem;
      exception ??= thrown;
    }
    thread.view(breakpoints.length ? viewpointOf(placeOf(breakpoints[0])) : undefined);
    if (exception) return { reason: 'exception', thread, breakpoints, exception };
    return breakpoints.length ? { reason: 'breakpoint', thread, breakpoints, problem } : undefined;
  }

  private find({ location }: Breakpoint, objfile: Objfile): Sal[] {
    const find = (): Sal[] =>
      'exception' in location ? exceptionPlaces(objfile, location.exception) : placesIn(objfile, location);
    return attempt(find, ({ message }) => void this.program.warn(message)) ?? [];
  }

  private bind(breakpoint: Breakpoint, places: readonly Sal[]): void {
    if (!this.arm(breakpoint, places) || this.batch?.has(breakpoint)) return;
    if (this.changed) this.changed.add(breakpoint);
    else this.announce(breakpoint);
  }

  /** Returns whether the breakpoint has got any new trap. */
  private arm(breakpoint: Breakpoint, places: readonly Sal[]): boolean {
    const arm = (place: Sal): Sal => {
      this.sites.add(place.pc, breakpoint);
      return place;
    };
    const armed = places.flatMap(
      (place) =>
        attempt(
          () => arm(place),
          ({ message }) => void this.program.warn(message),
        ) ?? [],
    );
    if (armed.length > 0) breakpoint.places = [...breakpoint.places, ...armed];
    return armed.length > 0;
  }

  private announce(breakpoint: Breakpoint): void {
    this.reconsider(breakpoint);
    if (breakpoint !== this.builtIn) this.listener.changed(breakpoint);
  }

  private unbind(breakpoint: Breakpoint, isLeaving: (objfile: Objfile) => boolean): void {
    for (const place of breakpoint.places) {
      if (place.isValid() && isLeaving(place.owner)) this.sites.remove(place.pc, breakpoint);
    }
    breakpoint.places = breakpoint.places.filter((place) => !isLeaving(place.owner));
  }
}
