// What breakpoints on code and on data have in common: a condition, a hit count and a log message.
import { evaluate, isTruthy } from '../../expression/evaluate';
import { applySuffixes, splitSuffixes } from '../../expression/suffixes';
import type { Frame } from '../../frames/frame';
import { attempt, fail } from '../../support/errors';
import type { Value } from '../../values/value';

/** What decides whether a hit stops the program. */
export interface BreakpointOptions {
  /** An expression. The program stops only where it is true, or cannot be evaluated. */
  readonly condition?: string;
  /** `7`, `>= 7` or `% 7`: which of the hits that meet the condition count. */
  readonly hitCondition?: string;
  /** Logged instead of stopping, with each `{expression}` replaced by its value. `{@keep}` adds the hit to the history. */
  readonly logMessage?: string;
}

export type Verdict =
  | { readonly action: 'pass' }
  | { readonly action: 'log'; readonly text: string; readonly keeps: boolean }
  | { readonly action: 'stop'; readonly problem?: string };

/** Given the hits so far, how many more go by before one counts. */
type Schedule = (hits: number) => number;

/** In a log message: an escaped brace, or an expression in braces. @internal */
export const LOG_PLACEHOLDER = /\\([{}])|\{([^{}]+)\}/g;

/** In a log message, in place of an expression: keep this moment in the history. @internal */
export const KEEP = /^\s*@keep\s*$/;

const NEVER = Number.MAX_SAFE_INTEGER;

let lastId = 0;

/** The base of Breakpoint and DataBreakpoint. */
export abstract class Trigger {
  readonly id = ++lastId;
  /** How often it was reached with its condition true, as of the last stop. */
  hitCount = 0;
  private schedule: Schedule;

  protected constructor(private settings: BreakpointOptions) {
    this.schedule = parseHitCondition(settings.hitCondition);
  }

  /** Whether it can be hit now. */
  abstract get verified(): boolean;
  /** Why it cannot be hit, if it is not verified. */
  abstract get message(): string | undefined;
  abstract delete(): void;

  get options(): BreakpointOptions {
    return this.settings;
  }

  set options(settings: BreakpointOptions) {
    this.schedule = parseHitCondition(settings.hitCondition);
    this.settings = settings;
    this.optionsChanged();
  }

  /** How many more hits go by before one counts. @internal */
  get hitsToSkip(): number {
    return this.schedule(this.hitCount);
  }

  /** Whether its log message has `{@keep}`. @internal */
  get keeps(): boolean {
    const placeholders = this.settings.logMessage?.matchAll(LOG_PLACEHOLDER) ?? [];
    return [...placeholders].some(([, , written]) => KEEP.test(written));
  }

  /**
   * Whether a hit halts all threads at once. It does if every hit is a stop. It also does for `{@keep}`, so that the
   * condition, the message and the kept stop are all of one moment.
   * @internal
   */
  get haltsAll(): boolean {
    const { condition, hitCondition, logMessage } = this.settings;
    return logMessage ? this.keeps : !condition?.trim() && !hitCondition?.trim();
  }

  /** Counts a hit, and decides what comes of it. `isMet` says that the condition was already found true. @internal */
  reached(frame: () => Frame, isMet = false): Verdict {
    const { condition, logMessage } = this.settings;
    const valueOf = (expression: string): Value =>
      evaluate(expression, { program: frame().thread.host.program, frame: frame() });
    const truth =
      isMet ||
      !condition?.trim() ||
      attempt(
        () => isTruthy(valueOf(condition)),
        (error) => error,
      );
    // The other threads run on during a hit, and one of them may end the process. What fails then is no news.
    const isExiting = (): boolean =>
      attempt(() => frame().thread.host.program.host.target.hasLostMemory?.() ?? false) ?? true;
    if (truth instanceof Error) {
      if (isExiting()) return { action: 'pass' };
      return { action: 'stop', problem: `The condition "${condition}" could not be evaluated. ${truth.message}` };
    }
    if (!truth || this.schedule(this.hitCount++) > 0) return { action: 'pass' };
    if (!logMessage) return { action: 'stop' };
    const { keeps } = this;
    const textOf = (written: string): string => {
      if (KEEP.test(written)) return '';
      const line = splitSuffixes(written);
      const count = (): Value | undefined => (line.count === undefined ? undefined : valueOf(line.count));
      return attempt(
        () => String(applySuffixes(valueOf(line.expression), line, count())),
        ({ message }) => `<${message}>`,
      );
    };
    const text = logMessage.replace(
      LOG_PLACEHOLDER,
      (_, brace: string | undefined, expression: string) => brace ?? textOf(expression),
    );
    // A value that cannot be read, or a part of one, is shown as its reason in angle brackets.
    return text.includes('<') && isExiting()
      ? { action: 'pass' }
      : { action: 'log', text: keeps ? text.trim() : text, keeps };
  }

  protected optionsChanged(): void {}
}

function parseHitCondition(text: string | undefined): Schedule {
  if (!text?.trim()) return () => 0;
  const [, operator, digits] = /^\s*(>=|<=|==|>|<|=|%|)\s*(\d{1,15})\s*$/.exec(text) ?? [];
  const count = Number(digits);
  if (!digits || (operator === '%' && count === 0)) fail(`"${text}" is not a hit count; write 7, >= 7 or % 7.`);
  if (operator === '%') return (hits) => count - 1 - (hits % count);
  const [first, last] = countingHits(operator, count);
  return (hits) => (hits >= last ? NEVER : Math.max(0, first - 1 - hits));
}

/** The first and the last hit that count, where hits are numbered from 1. */
function countingHits(operator: string, count: number): [first: number, last: number] {
  if (operator === '>') return [count + 1, Infinity];
  if (operator === '>=') return [count, Infinity];
  if (operator === '<') return [1, count - 1];
  return operator === '<=' ? [1, count] : [count, count];
}
