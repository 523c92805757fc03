// Why a program has aborted. The functions that lead to `abort` tell the kind of failure, and where to find its text.
import { blockAt, type PhysicalFrame } from '../../frames/physical-frame';
import type { Thread } from '../../frames/thread';
import { attempt } from '../../support/errors';
import { readPath, readWord } from '../../target/target';
import { currentException } from '../exceptions/cpp-exception';
import { linkerNameAt } from '../exceptions/runtime-call';
import { panicMessageOf } from '../exceptions/rust-panic';
import { TERMINATING, THROWING } from '../exceptions/terminate';
import { isUserCode } from '../stepping/user-code';
import { addressPassedBy } from './call-arguments';
import { causeFromText, type CrashCause } from './cause';

type Explainer = (frame: PhysicalFrame, thread: Thread) => CrashCause | undefined;

/** Leaves room for a program's own terminate handler, or its handler of SIGABRT, above the function that gave up. */
const MOST_FRAMES = 40;

const PURE_VIRTUAL = /^__cxa_pure_virtual$/;
const RAISING = /^(__GI_)?(__)?(abort|raise)$/;

/** The functions that end a program, by their demangled names. The newest one on the stack gives the cause. */
const LAST_CALLS: readonly (readonly [RegExp, Explainer])[] = [
  [/^(__GI_)?(__)?abort$/, lastWordsOfGlibc],
  [/^(__GI_)?__assert_fail$/, (frame) => ({ kind: 'assertion', message: textPassedTo(frame, 0) })],
  [/^std::__glibcxx_assert_fail\(/, (frame) => ({ kind: 'assertion', message: textPassedTo(frame, 3) })],
  [/^std::(__\w+::)?__libcpp_verbose_abort\(/, lastWordsOfLibcxx],
  [/^__stack_chk_fail(_local)?$/, () => ({ kind: 'runtime-check', message: 'stack smashing detected' })],
  [PURE_VIRTUAL, () => ({ kind: 'runtime-check', message: 'a pure virtual method was called' })],
  [TERMINATING, terminated],
  [THROWING, terminated],
  // Rust's handler of SIGSEGV aborts only for a fault in the thread's guard page.
  [/^std::sys::.*\bstack_overflow::imp::signal_handler\b/, () => ({ kind: 'stack-overflow' })],
  [/^std::panicking::(rust_)?panic_with_hook\b/, panicked],
];

export function causeOfAbort(thread: Thread): CrashCause | undefined {
  let frame: PhysicalFrame | undefined = thread.stack.newest;
  let hasRaised = false;
  for (let count = 0; frame && count < MOST_FRAMES; count++) {
    const name: string = linkerNameAt(frame.program, frame.lookupPc) ?? '';
    // A signal from elsewhere may just happen to find one of the functions further up the stack.
    hasRaised ||= RAISING.test(name);
    const explain = hasRaised || count === 0 ? LAST_CALLS.find(([pattern]) => pattern.test(name))?.[1] : undefined;
    const cause = explain?.(frame, thread);
    if (cause) return cause;
    frame = frame.caller;
  }
  return undefined;
}

function textPassedTo({ caller, target }: PhysicalFrame, index: number): string | undefined {
  const address = caller && attempt(() => addressPassedBy(caller, index));
  return address ? readPath(target, address) || undefined : undefined;
}

/** Before glibc aborts, it keeps what it has printed in `__abort_msg`, after a length of four bytes. */
function lastWordsOfGlibc({ objfile, caller, target }: PhysicalFrame): CrashCause | undefined {
  // The message is an old one if the program has survived that abort, and now calls `abort` itself.
  if (!caller || caller.objfile !== objfile || isUserCode(blockAt(caller)?.instance)) return undefined;
  const pointer = objfile?.module.addressOf('__abort_msg');
  const record = pointer && attempt(() => readWord(target, pointer));
  const text = record ? readPath(target, record + 4n).trim() : '';
  return text ? causeFromText(text) : undefined;
}

/** A hardened libc++ passes its whole message after the format `%s`. */
function lastWordsOfLibcxx(frame: PhysicalFrame): CrashCause | undefined {
  const format = textPassedTo(frame, 0);
  const message = format?.trim() === '%s' ? textPassedTo(frame, 1) : format;
  return message && !/%[sd]/.test(message) ? causeFromText(message) : undefined;
}

function terminated({ caller, program }: PhysicalFrame, thread: Thread): CrashCause | undefined {
  // libstdc++ ends a call of a pure virtual method this way too, and that older frame tells more.
  const callers = [caller, caller?.caller].map((older) => older && linkerNameAt(program, older.lookupPc));
  if (callers.some((name) => PURE_VIRTUAL.test(name ?? ''))) return undefined;
  const exception = attempt(() => currentException(thread));
  if (!exception) return { kind: 'runtime-check', message: 'std::terminate was called' };
  return { kind: 'uncaught-exception', type: exception.type, message: attempt(() => exception.message()) };
}

/** The function's first argument is the panic's payload, which takes two registers. */
function panicked({ caller }: PhysicalFrame, thread: Thread): CrashCause {
  const read = (): string | undefined => {
    const [payload, methods] = [0, 1].map((index) => caller && addressPassedBy(caller, index));
    return payload && methods ? panicMessageOf(thread, payload, methods) : undefined;
  };
  return { kind: 'panic', message: attempt(read) };
}
