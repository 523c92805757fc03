// What signals are called, what they mean, and which of them stop the program.
import { constants } from 'node:os';
import { type Address, hex } from '../support/address';
import { fail } from '../support/errors';
import type { CrashCause } from './crashes/cause';

/** `stop` shows the signal and then delivers it, `pass` only delivers it, and `ignore` does neither. */
export type SignalAction = 'stop' | 'pass' | 'ignore';

/** The signal that stopped the program. */
export interface SignalInfo {
  readonly name: string;
  readonly number: number;
  /** Its name and cause, such as `SIGSEGV: no memory is mapped at 0x0`. */
  readonly description: string;
  /** For a fault, the address that the kernel blames. */
  readonly address?: Address;
  /** What led to it, if the stack and the memory tell. */
  readonly cause?: CrashCause;
}

const LAST_SIGNAL = 64;
const FIRST_REAL_TIME = 32;
const SI_KERNEL = 0x80;
/**
 * The signals that programs use in their ordinary work. The real-time signals are routine too: the C library's threads
 * use some.
 */
const ROUTINE = ['SIGALRM', 'SIGCHLD', 'SIGCONT', 'SIGIO', 'SIGPROF', 'SIGURG', 'SIGVTALRM', 'SIGWINCH'];

/** The causes of faults by `si_code`, counted from 1 (see sigaction(2)). Each is followed by the address. */
const FAULTS: Record<string, string[] | undefined> = {
  SIGSEGV: ['no memory is mapped at', 'this kind of access is not permitted at'],
  SIGBUS: ['a misaligned access to', 'there is no file or memory behind', 'a hardware error at'],
  SIGFPE: [
    'an integer division by zero at',
    'an integer overflow at',
    'a floating-point division by zero at',
    'a floating-point overflow at',
    'a floating-point underflow at',
    'an inexact floating-point result at',
    'an invalid floating-point operation at',
  ],
  SIGILL: ['an illegal instruction at', 'an illegal instruction at'],
};

const STOPPING = 'unless it handles this, the program next waits for SIGCONT, or for Pause and then Continue';

const MEANINGS: Record<string, string | undefined> = {
  SIGABRT: 'the program aborted',
  SIGINT: 'the program was interrupted',
  SIGPIPE: 'a write to a pipe or socket that nobody reads',
  SIGTERM: 'the program was asked to end',
  SIGTRAP: 'a breakpoint in the program itself',
  SIGSYS: 'a forbidden system call',
  SIGSTOP: STOPPING,
  SIGTSTP: STOPPING,
  SIGTTIN: STOPPING,
  SIGTTOU: STOPPING,
};

/** Of two names for one signal, the first is kept. */
const NAMES = new Map(
  Object.entries(constants.signals)
    .toReversed()
    .map(([name, number]) => [number, name]),
);

export function signalName(number: number): string {
  return NAMES.get(number) ?? `SIG${number}`;
}

export function describeSignal(number: number, code: number, address: Address): SignalInfo {
  const name = signalName(number);
  const fault = code > 0 ? FAULTS[name]?.[code - 1] : undefined;
  if (fault) return { name, number, address, description: `${name}: ${fault} ${hex(address)}` };
  const isProtectionFault = code === SI_KERNEL && (name === 'SIGSEGV' || name === 'SIGBUS');
  const cause = isProtectionFault
    ? 'a general protection fault, such as the use of an impossible address'
    : (MEANINGS[name] ?? `sent by ${code > 0 ? 'the kernel' : 'a process'}`);
  return { name, number, description: `${name}: ${cause}` };
}

/**
 * The action for each signal: the user's `signals` setting, and otherwise `pass` for routine ones and `stop` for the
 * rest.
 */
export class SignalPolicy {
  private readonly numbers = Array.from({ length: LAST_SIGNAL }, (_, index) => index + 1);
  private readonly chosen = new Map<number, SignalAction>();

  constructor(settings: Readonly<Record<string, SignalAction>> = {}) {
    for (const [name, action] of Object.entries(settings)) {
      const number = this.numbers.find(
        (candidate) => signalName(candidate) === name.toUpperCase().replace(/^(SIG)?/, 'SIG'),
      );
      this.chosen.set(number ?? fail(`"signals" names ${name}, which is not a signal.`), action);
    }
  }

  choose(number: number, action: SignalAction): void {
    this.chosen.set(number, action);
  }

  /** Whether the user has named the signal. */
  isChosen(number: number): boolean {
    return this.chosen.has(number);
  }

  actionFor(number: number): SignalAction {
    return (
      this.chosen.get(number) ?? (number >= FIRST_REAL_TIME || ROUTINE.includes(signalName(number)) ? 'pass' : 'stop')
    );
  }

  /** The signals that are treated in this way. */
  having(action: SignalAction): number[] {
    return this.numbers.filter((number) => this.actionFor(number) === action);
  }
}
