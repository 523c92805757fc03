// Building the expression that reaches a part of a variable from the variable's own.
import type { Variable } from '../variables/variable';

/** A variable whose parts are being listed. */
export interface Parent extends Variable {
  /**
   * What to write before `.member` or `[index]`, if not `expression`. Rust looks through a reference there, so the
   * members of `*r` are `r.x`. Every other use needs the `*`.
   */
  readonly receiver?: string;
}

/** A member's name as an expression can have it: in quotes, unless it is an identifier. */
export function quoted(name: string): string {
  return /^[\p{L}\w]+$/u.test(name) ? name : `'${name.replace(/['\\]/g, '\\$&')}'`;
}

/** `*variable` */
export function dereferenced({ expression }: Variable): string | undefined {
  return expression && `*${operand(expression)}`;
}

/** The variable followed by a postfix operator, such as `.x` or `[2]`. */
export function suffixed({ expression, receiver = expression }: Parent, suffix: string): string | undefined {
  return receiver && operand(receiver) + suffix;
}

/** Puts an expression in parentheses, unless it has only names and postfix operators. */
function operand(expression: string): string {
  let outline = expression.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/g, 'x');
  for (let before; outline !== before;) [before, outline] = [outline, outline.replace(/\([^()]*\)|\[[^[\]]*\]/g, '¤')];
  return /^(?!¤[\w$¤])([\p{L}\w$:#.¤]|->)+$/u.test(outline) ? expression : `(${expression})`;
}
