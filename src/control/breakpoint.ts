import { evaluate } from '../expression/evaluate';
import type { Frame } from '../frames/frame';
import { attempt, fail } from '../support/errors';
import { type CodeLocation, formatLocation } from '../symtab/decode-line';
import type { Sal } from '../symtab/sal';
import { isTrue } from '../values/convert';
import type { Value } from '../values/value';

export interface BreakpointOptions {
  /** An expression. The program stops only where it is true, or cannot be evaluated. */
  readonly condition?: string;
  /** `7`, `>= 7` or `% 7`: which of the hits that meet the condition count. */
  readonly hitCondition?: string;
  /** Logged instead of stopping, with each `{expression}` replaced by its value. */
  readonly logMessage?: string;
}

/** What a Breakpoint needs from the table that holds it. @internal */
export interface BreakpointHost {
  remove(breakpoint: Breakpoint): void;
  whyUnbound(breakpoint: Breakpoint): string;
}

export type Verdict =
  | { readonly action: 'pass' }
  | { readonly action: 'log'; readonly text: string }
  | { readonly action: 'stop'; readonly problem?: string };

export class Breakpoint {
  /** How often it was reached with its condition true. */
  hitCount = 0;
  /** @internal */
  places: readonly Sal[] = [];
  private counts: (hits: number) => boolean;

  /** @internal */
  constructor(
    private readonly host: BreakpointHost,
    readonly id: number,
    readonly location: CodeLocation,
    private settings: BreakpointOptions,
  ) {
    this.counts = parseHitCondition(settings.hitCondition);
  }

  /** Where its traps are. It has none while it waits for a library to be loaded. */
  get locations(): readonly Sal[] {
    return this.places;
  }

  get verified(): boolean {
    return this.places.length > 0;
  }

  /** Why it has no location. */
  get message(): string | undefined {
    return this.verified ? undefined : this.host.whyUnbound(this);
  }

  get options(): BreakpointOptions {
    return this.settings;
  }

  set options(settings: BreakpointOptions) {
    this.counts = parseHitCondition(settings.hitCondition);
    this.settings = settings;
  }

  delete(): void {
    this.host.remove(this);
  }

  toString(): string {
    return `breakpoint ${this.id} at ${formatLocation(this.location)}${this.verified ? '' : ' (pending)'}`;
  }

  /** Counts a hit, and decides what comes of it. @internal */
  reached(frame: () => Frame): Verdict {
    const { condition, logMessage } = this.settings;
    const valueOf = (expression: string): Value =>
      evaluate(expression, { program: frame().thread.host.program, frame: frame() }, { sideEffects: false });
    const isMet =
      !condition?.trim() ||
      attempt(
        () => isTrue(valueOf(condition)),
        (error) => error,
      );
    if (isMet instanceof Error)
      return { action: 'stop', problem: `The condition "${condition}" could not be evaluated. ${isMet.message}` };
    if (!isMet || !this.counts(++this.hitCount)) return { action: 'pass' };
    if (!logMessage) return { action: 'stop' };
    const text = logMessage.replace(
      /\\([{}])|\{([^{}]+)\}/g,
      (_, brace: string | undefined, expression: string) =>
        brace ??
        attempt(
          () => valueOf(expression).toString(),
          ({ message }) => `<${message}>`,
        ),
    );
    return { action: 'log', text };
  }
}

function parseHitCondition(text: string | undefined): (hits: number) => boolean {
  if (!text?.trim()) return () => true;
  const [, operator, digits] = /^\s*(>=|<=|==|>|<|=|%|)\s*(\d+)\s*$/.exec(text) ?? [];
  const count = Number(digits);
  if (!digits || (operator === '%' && count === 0)) fail(`"${text}" is not a hit count; write 7, >= 7 or % 7.`);
  if (operator === '%') return (hits) => hits % count === 0;
  const allowsEqual = operator === '' || operator.endsWith('=');
  return (hits) => (hits === count ? allowsEqual : operator.startsWith(hits > count ? '>' : '<'));
}
