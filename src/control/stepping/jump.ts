// Making another line the next to run.
import type { Thread } from '../../frames/thread';
import { fromInteger } from '../../support/bytes';
import { fail } from '../../support/errors';
import { isOptimized } from '../../symtab/lines/prologue';
import type { Sal } from '../../symtab/sal';
import { viewpointOf } from './plan';

/** Moves a thread to whichever of `places` is in its own function. Anywhere else its frame would make no sense. */
export function jump(thread: Thread, places: readonly Sal[]): void {
  const { name, block } = thread.newestFrame;
  const body = block?.outermost;
  const own = places.filter(({ pc }) => body?.contains(pc));
  const place = own.find(({ instance }) => instance === block?.instance) ?? own.at(0);
  if (!body || !place) fail(`A thread can jump only within the function that it is in, which is ${name}.`);
  if (isOptimized(body))
    fail(`${name} is optimised, so another line would find its registers wrong; build it with -O0 to jump.`);
  const { target } = thread.physical;
  for (const [register, value] of target.architecture.registers.toResumeAt(place.pc))
    target.writeRegister(thread.id, register, fromInteger(value, 8));
  thread.view(viewpointOf(place));
}
