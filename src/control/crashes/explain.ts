// Finds out why a thread has got a signal. It reads the stack and memory, so it also works on core files.
import type { Thread } from '../../frames/thread';
import { attempt } from '../../support/errors';
import type { SignalInfo } from '../signals';
import { causeOfAbort } from './abort';
import { type CrashCause, describeCause } from './cause';
import { causeOfTrap } from './compiler-trap';
import { isStackOverflow } from './stack-overflow';

/** The signal with its cause, in the description too. It stays as it is if no cause is found. */
export function explainSignal(thread: Thread, signal: SignalInfo): SignalInfo {
  const cause = attempt(() => causeOf(thread, signal));
  return cause ? { ...signal, cause, description: `${signal.name}: ${describeCause(cause)}` } : signal;
}

function causeOf(thread: Thread, { name, address }: SignalInfo): CrashCause | undefined {
  if (name === 'SIGILL' || name === 'SIGTRAP') return causeOfTrap(thread.newestFrame);
  if (name === 'SIGSEGV' && address !== undefined)
    return isStackOverflow(thread.stack.newest, address) ? { kind: 'stack-overflow' } : undefined;
  // musl ends a program with a privileged instruction, which raises a SIGSEGV that has no address.
  return name === 'SIGABRT' || name === 'SIGSEGV' ? causeOfAbort(thread) : undefined;
}
