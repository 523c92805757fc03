// Walking through the machine code in a target's memory.
import type { Instruction } from '../arch/instruction-set';
import type { Range } from '../support/address';
import type { Target } from './target';

/** The instructions that start within a range, as far as its memory can be read. */
export function* instructionsIn(target: Target, { start, end }: Range): Generator<Instruction> {
  for (let address = start; address < end;) {
    const instruction = target.architecture.instructions.decode(target, address);
    if (!instruction) return;
    yield instruction;
    address = instruction.next;
  }
}
