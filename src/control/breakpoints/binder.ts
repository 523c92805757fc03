// Looks for breakpoints' places in objfiles, in the background where that needs a large file unpacked or indexed.
import { basename } from 'node:path';
import { cached, first } from '../../support/collections';
import { attempt, messageOf, type Warn } from '../../support/errors';
import { blocking, whenReady } from '../../support/not-ready';
import { IndexingCancelled } from '../../symtab/loading/background';
import { lookupName } from '../../symtab/lookup/lookup';
import type { Objfile } from '../../symtab/objfile';
import type { Sal } from '../../symtab/sal';
import type { Breakpoint } from './breakpoint';
import { type BreakpointOptions, LOG_PLACEHOLDER } from './trigger';

const LITERAL = /"(\\.|[^"\\])*"|'(\\.|[^'\\])'/g;
/** A name that is neither a member nor a register, nor one of the commonest keywords. */
const NAME = /(?<![\w.$]|->)(?!(true|false|nullptr|NULL|sizeof)\b)[A-Za-z_]\w*(::\w+)*/g;

export interface BinderHost {
  /** Only reads, so it can be cut short and called again. */
  find(breakpoint: Breakpoint, objfile: Objfile): Sal[];
  /** Gets the places that have been found for a breakpoint since the last call, which may be none. */
  bind(breakpoint: Breakpoint, places: readonly Sal[]): void;
  readonly warn: Warn;
}

export class Binder {
  /** Set while the search waits. The program must not run meanwhile, or it might pass a breakpoint. */
  binding?: Promise<void>;
  /** The objfiles in which each breakpoint has yet to be looked for. */
  private readonly unsearched = new Map<Breakpoint, Set<Objfile>>();
  /** For each breakpoint, why an objfile was left unsearched. */
  private readonly givenUp = new WeakMap<Breakpoint, string>();
  private searched?: Objfile;
  /** Ends the wait once the breakpoint that it is for has gone. */
  private waiting?: AbortController;

  constructor(private readonly host: BinderHost) {}

  /** Notes that a breakpoint has to be looked for in these objfiles. `search` does it. */
  add(breakpoint: Breakpoint, objfiles: readonly Objfile[]): void {
    const own = cached(this.unsearched, breakpoint, () => new Set<Objfile>());
    for (const objfile of objfiles) own.add(objfile);
  }

  drop(breakpoint: Breakpoint): void {
    if (first(this.unsearched.keys()) === breakpoint) this.waiting?.abort();
    this.unsearched.delete(breakpoint);
  }

  dropAll(): void {
    this.waiting?.abort();
    this.unsearched.clear();
  }

  /** Why a breakpoint has not been looked for everywhere, if it has not. */
  excuseFor(breakpoint: Breakpoint): string | undefined {
    return this.unsearched.has(breakpoint)
      ? 'The debug information is still being read.'
      : this.givenUp.get(breakpoint);
  }

  /** Does all that can be done at once, and leaves `binding` set if the rest has to wait. */
  search(): void {
    if (this.binding || this.unsearched.size === 0) return;
    const { signal } = (this.waiting = new AbortController());
    const rest = whenReady(() => this.searchAll(), { cancelled: signal });
    if (!(rest instanceof Promise)) return;
    this.binding = rest
      .catch((error: unknown) => signal.aborted || this.giveUp(error))
      .then(() => {
        this.binding = undefined;
        this.search();
        return this.binding;
      });
  }

  private searchAll(): void {
    for (const [breakpoint, objfiles] of this.unsearched) {
      const places: Sal[] = [];
      try {
        for (const objfile of objfiles) {
          this.searched = objfile;
          if (objfile.isValid()) places.push(...this.host.find(breakpoint, objfile));
          objfiles.delete(objfile);
        }
        this.unsearched.delete(breakpoint);
      } finally {
        // Listeners hear of the places only once, so they must not be cut short.
        blocking(() => this.host.bind(breakpoint, places));
      }
    }
  }

  /** The user has cancelled the reading of an objfile, so no line or function is looked for in it. */
  private giveUp(error: unknown): void {
    const { searched } = this;
    if (!searched?.isValid()) return;
    const cause = error instanceof IndexingCancelled ? 'reading its debug information was cancelled' : messageOf(error);
    const place = `${basename(searched.filename)}, because ${cause}`;
    const waiter = first(this.unsearched.keys());
    for (const [breakpoint, objfiles] of this.unsearched) {
      const needsSymbols = breakpoint === waiter || 'file' in breakpoint.location || 'function' in breakpoint.location;
      if (needsSymbols && objfiles.delete(searched))
        this.givenUp.set(breakpoint, `It was not looked for in ${place}; set it again to do that.`);
    }
    this.host.warn(`Breakpoints were not looked for in ${place}.`);
  }
}

/**
 * Looks up the names in a breakpoint's condition and log message, and so has the indexes built that they need. A hit
 * cannot wait for those without blocking, since evaluating may have side effects.
 */
export function expectNamesIn({ condition, logMessage }: BreakpointOptions, place: Sal | undefined): void {
  const logged = [...(logMessage ?? '').matchAll(LOG_PLACEHOLDER)].map((match) => match.at(2));
  const names = [condition, ...logged].join(' ').replace(LITERAL, '').match(NAME);
  if (!names || !place) return;
  const { owner } = place;
  const block = attempt(() => owner.blockAt(owner.module.toFileAddress(place.pc)));
  for (const name of names) if (block) attempt(() => lookupName([owner], name, { block }));
}
