// What a signal alone does not tell about a crash.

/** What led to a signal. */
export type CrashCause =
  | { readonly kind: 'stack-overflow' }
  /** `message` is what `what()` gives, or the value that was thrown. */
  | { readonly kind: 'uncaught-exception'; readonly type: string; readonly message?: string }
  /** `message` is the condition that was false. */
  | { readonly kind: 'assertion'; readonly message?: string }
  | { readonly kind: 'panic'; readonly message?: string }
  /** A library, or code that the compiler added, has found the program at fault and ended it. */
  | { readonly kind: 'runtime-check'; readonly message: string };

const GLIBC_ASSERTION = /: Assertion `(.*)' failed\.\s*$/s;
/** In the name of a trap, the line break is still an escape. */
const LIBCXX_ASSERTION = /:\d+: (?:libc\+\+ Hardening )?assertion (.*) failed: (.*?)(?:\\n|\s)*$/s;

/** The cause for the words with which a library or a compiler's check ends the program. */
export function causeFromText(text: string): CrashCause {
  const [, condition, explanation] = LIBCXX_ASSERTION.exec(text) ?? GLIBC_ASSERTION.exec(text) ?? [];
  if (condition) return { kind: 'assertion', message: explanation ? `${condition} (${explanation})` : condition };
  return { kind: 'runtime-check', message: text.trim().replace(/^\*\*\* (.*) \*\*\*: terminated$/, '$1') };
}

export function describeCause(cause: CrashCause): string {
  if (cause.kind === 'stack-overflow') return 'stack overflow: the thread has used up its stack';
  if (cause.kind === 'runtime-check') return cause.message;
  const detail = cause.message === undefined ? '' : `: ${cause.message}`;
  if (cause.kind === 'uncaught-exception') return `uncaught exception ${cause.type}${detail}`;
  return (cause.kind === 'panic' ? 'panic' : 'assertion failed') + detail;
}
