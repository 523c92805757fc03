// The error for a name or a call that cannot be resolved.
import { DebuggerError } from '../support/errors';

/**
 * A name or a call has no meaning, or several. Unlike a value that merely cannot be read, such an operand does not even
 * have a type.
 */
export class Unresolved extends DebuggerError {}

export function unresolved(message: string): never {
  throw new Unresolved(message);
}
