// Stepping by one machine instruction.
import type { Thread } from '../../frames/thread';
import { leaveTo } from './leave';
import { ONE_INSTRUCTION, type Plan } from './plan';

export function* stepInstruction(thread: Thread, entersCalls: boolean): Plan {
  const { pc, sp, target } = thread.physical;
  const instruction = entersCalls ? undefined : target.architecture.instructions.decode(target, pc);
  if (instruction?.flow === 'call' || instruction?.flow === 'indirect-call')
    yield* leaveTo(thread, { pc: instruction.next, sp });
  else yield ONE_INSTRUCTION;
  return {};
}
