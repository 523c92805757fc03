// A breakpoint on code, as the library shows it.
import { fail } from '../../support/errors';
import { type CodeLocation, formatLocation } from '../../symtab/lookup/code-location';
import type { Sal } from '../../symtab/sal';
import type { ExceptionFilter } from '../exceptions/exceptions';
import { TypeFilter } from '../exceptions/type-filter';
import { type BreakpointOptions, Trigger } from './trigger';

/**
 * A place in the code, or the raising or catching of an exception. For C++, `types` narrows that to a list of types,
 * separated by commas, and the classes derived from them. A `!` before a type leaves it out.
 */
export type BreakpointLocation = CodeLocation | { readonly exception: ExceptionFilter; readonly types?: string };

/** What a Breakpoint needs from the table that holds it. @internal */
export interface BreakpointHost {
  remove(breakpoint: Breakpoint): void;
  reconsider(breakpoint: Breakpoint): void;
  whyUnbound(breakpoint: Breakpoint): string;
}

/** A breakpoint on code: a line, a function, an address, or the runtime's handling of an exception. */
export class Breakpoint extends Trigger {
  /** @internal */
  places: readonly Sal[] = [];
  /** @internal */
  readonly types?: TypeFilter;

  /** @internal */
  constructor(
    private readonly host: BreakpointHost,
    readonly location: BreakpointLocation,
    options: BreakpointOptions,
  ) {
    super(options);
    if (!('exception' in location) || !location.types?.trim()) return;
    if (!location.exception.startsWith('cpp_'))
      fail(`The filter ${location.exception} takes no types; leave them out.`);
    this.types = new TypeFilter(location.types);
  }

  /** @internal */
  override get haltsAll(): boolean {
    return !this.types && super.haltsAll;
  }

  /** Where its traps are. It has none while it waits for a library to be loaded. */
  get locations(): readonly Sal[] {
    return this.places;
  }

  get verified(): boolean {
    return this.places.length > 0;
  }

  get message(): string | undefined {
    return this.verified ? undefined : this.host.whyUnbound(this);
  }

  delete(): void {
    this.host.remove(this);
  }

  override toString(): string {
    const { location } = this;
    const where = 'exception' in location ? `on ${location.exception}` : `at ${formatLocation(location)}`;
    return `breakpoint ${this.id} ${where}${this.verified ? '' : ' (pending)'}`;
  }

  protected override optionsChanged(): void {
    this.host.reconsider(this);
  }
}
