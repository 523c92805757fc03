import type { Thread } from '../frames/thread';
import type { Address } from '../support/address';
import { once } from '../support/collections';
import { attempt } from '../support/errors';
import { type CodeLocation, explainNoPlace, placesIn } from '../symtab/decode-line';
import type { Objfile } from '../symtab/objfile';
import type { Program } from '../symtab/program';
import { Breakpoint, type BreakpointHost, type BreakpointOptions } from './breakpoint';
import { viewpointOf } from './plan';
import type { ThreadStop } from './stop';
import type { TrapSites } from './trap-sites';

export interface BreakpointListener {
  changed(breakpoint: Breakpoint): void;
  logged(text: string): void;
}

/** The user's breakpoints, kept bound to whatever is loaded. */
export class BreakpointTable implements BreakpointHost {
  readonly all = new Set<Breakpoint>();
  private lastId = 0;

  constructor(
    private readonly program: Program,
    private readonly sites: TrapSites,
    private readonly listener: BreakpointListener,
  ) {}

  add(location: CodeLocation, options: BreakpointOptions): Breakpoint {
    const breakpoint = new Breakpoint(this, ++this.lastId, location, options);
    this.bind(breakpoint, this.program.objfiles);
    this.all.add(breakpoint);
    return breakpoint;
  }

  remove(breakpoint: Breakpoint): void {
    this.all.delete(breakpoint);
    this.unbind(breakpoint, () => true);
  }

  whyUnbound(breakpoint: Breakpoint): string {
    const isAlive = this.all.has(breakpoint) && this.program.objfiles.length > 0;
    return isAlive ? explainNoPlace(this.program.objfiles, breakpoint.location) : 'The breakpoint has been deleted.';
  }

  objfilesChanged(added: readonly Objfile[], removed: readonly Objfile[]): void {
    const before = new Map([...this.all].map((breakpoint) => [breakpoint, breakpoint.places]));
    // All the old traps go first, since a new library may have taken their addresses.
    for (const breakpoint of this.all) this.unbind(breakpoint, (objfile) => removed.includes(objfile));
    for (const breakpoint of this.all) this.bind(breakpoint, added);
    for (const [breakpoint, places] of before) {
      if (
        places.length !== breakpoint.places.length ||
        places.some((place, index) => place !== breakpoint.places[index])
      )
        this.listener.changed(breakpoint);
    }
  }

  /** A thread stands at a trap. Returns the stop that this calls for, if any. */
  reached(thread: Thread, pc: Address): ThreadStop | undefined {
    const breakpoints: Breakpoint[] = [];
    let problem: string | undefined;
    const view = (breakpoint: Breakpoint): void =>
      thread.view(viewpointOf(breakpoint.places.find((place) => place.pc === pc)!));
    for (const breakpoint of this.sites.ownersAt(pc).filter((owner) => owner instanceof Breakpoint)) {
      view(breakpoint);
      const verdict = breakpoint.reached(once(() => thread.newestFrame));
      if (verdict.action === 'log') this.listener.logged(verdict.text);
      if (verdict.action !== 'stop') continue;
      breakpoints.push(breakpoint);
      problem ??= verdict.problem;
    }
    if (breakpoints.length) view(breakpoints[0]);
    else thread.view(undefined);
    return breakpoints.length ? { reason: 'breakpoint', thread, breakpoints, problem } : undefined;
  }

  private bind(breakpoint: Breakpoint, objfiles: readonly Objfile[]): void {
    const warn = ({ message }: Error): [] => (this.program.warn(message), []);
    const places = objfiles.flatMap((objfile) => attempt(() => placesIn(objfile, breakpoint.location), warn));
    const armed = places.flatMap((place) => attempt(() => (this.sites.add(place.pc, breakpoint), [place]), warn));
    breakpoint.places = [...breakpoint.places, ...armed];
  }

  private unbind(breakpoint: Breakpoint, isLeaving: (objfile: Objfile) => boolean): void {
    for (const place of breakpoint.places)
      if (place.isValid() && isLeaving(place.owner)) this.sites.remove(place.pc, breakpoint);
    breakpoint.places = breakpoint.places.filter((place) => !isLeaving(place.owner));
  }
}
