// What each command of the Debug Console is given, and what it returns.
import type { Frame, Inspection, Suffixed, Value } from '../../../src/index';
import type { Context } from '../context';

/** One typed command, taken apart. */
export interface Invocation {
  /** What follows the slash in `p/x` or `x/8xw`. */
  readonly format: string | undefined;
  /** The rest of the line. */
  readonly argument: string;
  readonly context: Context;
  /** The frame that is selected in the editor. */
  readonly frame: Frame | undefined;
  readonly inspection: Inspection;
  /** Evaluates an expression, with its suffixes, in that frame. */
  evaluate(line: Suffixed): Promise<Evaluated>;
}

/** A value that the editor can unfold, with the expression that gave it. */
export interface Evaluated {
  readonly line: Suffixed;
  readonly value: Value;
}

/** A value, or lines of text. */
export type Answer = Evaluated | string[];

export interface Command {
  /** Each way to write it. The first is the one that `help` and completions show. */
  readonly names: readonly string[];
  /** For `help`: what may follow the name, and what the command does. */
  readonly usage?: string;
  readonly summary: string;
  readonly takesFormat?: boolean;
  readonly run: (invocation: Invocation) => Answer | Promise<Answer>;
}
