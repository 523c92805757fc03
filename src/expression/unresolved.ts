import { DebuggerError } from '../support/errors';

/** A name or a call that has no one meaning, as opposed to a value that cannot be had. Such an operand has no type. */
export class Unresolved extends DebuggerError {}

export function unresolved(message: string): never {
  throw new Unresolved(message);
}
