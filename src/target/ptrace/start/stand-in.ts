// The user's shell takes our process for the program, so we pass on to the program the signals that are meant for it.
import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { attempt } from '../../../support/errors';
import type { PtraceProcess } from '../ptrace-process';

/** The signals that would end or stop us, and that Node lets us handle. */
const SIGNALS = 'HUP INT QUIT ABRT USR1 USR2 ALRM TERM STKFLT XCPU VTALRM PROF IO PWR SYS TRAP TSTP TTIN TTOU'
  .split(' ')
  .map((name) => `SIG${name}` as NodeJS.Signals);

/**
 * We share the program's process group, and get what the terminal or the program sends to that. A signal for us alone
 * comes from someone who means the program, such as `timeout`. Either way it is for the program to act on.
 */
export function standInFor({ signals, events }: PtraceProcess): void {
  const relay = (name: NodeJS.Signals): void =>
    attempt(() => {
      const signal = constants.signals[name];
      if (!signals.wasSentToGroup(signal)) signals.send(signal);
    });
  for (const name of SIGNALS) process.on(name, relay);
  // As Node exits, it resets the modes of a terminal that it still has, and so would undo what the program did to them.
  events.once('exit', () => process.once('exit', () => [0, 1, 2].forEach((descriptor) => closeSync(descriptor))));
}
