// The machine code of a block, from a process or from a file alike.
import { type Address, hex } from '../support/address';
import { attempt } from '../support/errors';
import type { Block } from '../symtab/block';
import { demangle } from '../symtab/demangle';
import type { Program } from '../symtab/program';
import type { Sal } from '../symtab/sal';
import { decodeAt } from '../target/instructions';

export interface ListedInstruction {
  readonly address: Address;
  readonly text: string;
  /** What it jumps to or refers to, such as `main+0x1c`. */
  readonly reference?: string;
  readonly sal: Sal;
}

export function* listingOf(block: Block): Generator<ListedInstruction> {
  const { program } = block.owner;
  for (const { start, end } of block.ranges) {
    for (let address = start; address < end;) {
      const instruction = attempt(() => decodeAt(program.host.target, address));
      if (!instruction) break;
      const reference = nameOf(program, instruction.target ?? instruction.operandAddress);
      yield { address, text: instruction.text, reference, sal: program.findPcLine(address) };
      address = instruction.next;
    }
  }
}

function nameOf(program: Program, address: Address | undefined): string | undefined {
  const objfile = address === undefined ? undefined : program.objfileForPc(address);
  if (address === undefined || !objfile) return undefined;
  const inFile = objfile.module.toFileAddress(address);
  const symbol = objfile.elfSymbolAt(inFile);
  return symbol && demangle(symbol.name) + (inFile === symbol.address ? '' : `+${hex(inFile - symbol.address)}`);
}
