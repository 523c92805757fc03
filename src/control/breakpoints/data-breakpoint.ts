// A data breakpoint, as the library shows it.
import type { DataTarget } from './data-target';
import { type BreakpointOptions, Trigger } from './trigger';

/** A breakpoint's options, and which accesses count. */
export interface DataBreakpointOptions extends BreakpointOptions {
  /** `write` by default. */
  readonly access?: 'write' | 'readWrite';
}

/** A breakpoint on memory. It is deleted once its variable no longer exists. */
export class DataBreakpoint extends Trigger {
  readonly access: 'write' | 'readWrite';
  /** How the memory is watched. Page protection is the slower way. */
  method: 'debug-registers' | 'page-protection' = 'page-protection';
  /** @internal */
  endedBecause?: string;

  /** @internal */
  constructor(
    private readonly remove: (breakpoint: DataBreakpoint) => void,
    readonly target: DataTarget,
    options: DataBreakpointOptions,
  ) {
    super(options);
    this.access = options.access ?? 'write';
  }

  get verified(): boolean {
    return this.endedBecause === undefined;
  }

  get message(): string | undefined {
    return this.endedBecause && `The data breakpoint on ${this.target.name} has ended, because ${this.endedBecause}.`;
  }

  delete(): void {
    this.remove(this);
  }

  override toString(): string {
    return `data breakpoint ${this.id} on ${this.target.name}${this.verified ? '' : ' (ended)'}`;
  }
}
