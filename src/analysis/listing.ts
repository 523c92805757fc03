// The machine code of a block, from a process or from a file alike.
import { nameAt } from '../control/disassembly';
import type { Address } from '../support/address';
import { attempt } from '../support/errors';
import type { Block } from '../symtab/block';
import { programOf } from '../symtab/program';
import type { Sal } from '../symtab/sal';

/** One disassembled instruction, with its source line. */
export interface ListedInstruction {
  readonly address: Address;
  readonly text: string;
  /** What it jumps to or refers to, such as `main+28`. */
  readonly reference?: string;
  readonly sal: Sal;
}

/** Disassembles each address range of a block, up to the first instruction that cannot be decoded. */
export function* listingOf(block: Block): Generator<ListedInstruction> {
  const program = programOf(block.owner);
  const { instructions } = program.host.target.architecture;
  for (const { start, end } of block.ranges) {
    for (let address = start; address < end;) {
      const instruction = attempt(() => instructions.decode(program.host.target, address));
      if (!instruction) break;
      const referred = instruction.target ?? instruction.operandAddress;
      const reference = referred === undefined ? undefined : nameAt(program, referred);
      yield { address, text: instructions.textOf(instruction), reference, sal: program.findPcLine(address) };
      address = instruction.next;
    }
  }
}
