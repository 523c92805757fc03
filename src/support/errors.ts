// The errors that users see, and the two ways to swallow a failure on purpose.
import { NotReady } from './not-ready';
import { trace } from './trace';

/** A failure to show to the user as it is. Its message is a whole sentence that names the thing and the cause. */
export class DebuggerError extends Error {
  override name = 'DebuggerError';
}

/** Damage, or something we do not know, at one place in a file. */
export class FormatError extends DebuggerError {
  override name = 'FormatError';

  constructor(where: { file: string; name: string }, offset: number, problem: string) {
    super(`${where.file} is damaged or unsupported in ${where.name} at offset 0x${offset.toString(16)}: ${problem}.`);
  }
}

/** Use of an object whose objfile was unloaded, or of a frame that has returned. */
export class InvalidObjectError extends DebuggerError {
  override name = 'InvalidObjectError';

  constructor(what: string, because: string) {
    super(`This ${what} is invalid: ${because}.`);
  }
}

/** `throw`, for use within an expression. */
export function fail(message: string): never {
  throw new DebuggerError(message);
}

/** Receives a warning: something that the user should know, but that does not stop the work. */
export type Warn = (message: string) => void;

/**
 * Swallows a failure on purpose, and sends its reason to the trace. Use it in a `catch`, or as a promise's handler.
 * NotReady is no failure, and passes through.
 * @internal
 */
export function ignore(error: unknown): undefined {
  if (error instanceof NotReady) throw error;
  trace(`recovered from: ${messageOf(error)}`);
}

/**
 * Runs `work`. If that throws a DebuggerError, the reason goes to the trace, and the result is what `recover` makes of
 * the error, or undefined. Any other error is a bug, and passes through.
 */
export function attempt<T>(work: () => T): T | undefined;
export function attempt<T, U>(work: () => T, recover: (error: DebuggerError) => U): T | U;
export function attempt<T, U>(work: () => T, recover?: (error: DebuggerError) => U): T | U | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof DebuggerError)) throw error;
    ignore(error);
    return recover?.(error);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'does not exist',
  EACCES: 'cannot be read: permission is denied',
  EISDIR: 'is a folder, not a file',
  ELOOP: 'is a loop of symbolic links',
};

/** Turns an error from `node:fs` into a sentence about `subject`. */
export function fileError(subject: string, error: unknown): DebuggerError {
  const problem = FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''];
  return new DebuggerError(`${subject} ${problem ?? `cannot be read: ${messageOf(error)}`}.`);
}
