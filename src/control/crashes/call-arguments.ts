// Recovers the arguments of a call in progress from the instructions before it. The callee has long since overwritten
// the registers, but a constant, or the address of a local, can be worked out again.
import type { Instruction } from '../../arch/instruction-set';
import type { PhysicalFrame } from '../../frames/physical-frame';
import type { Address } from '../../support/address';
import { readExactly } from '../../target/target';

/** The address that `caller` has passed as an argument, counting from 0. Undefined unless the code leaves no doubt. */
export function addressPassedBy(caller: PhysicalFrame, index: number): Address | undefined {
  const { instructions, calls, registers } = caller.architecture;
  // The caller's frame still knows these registers, as they were at the call.
  const known = new Set([registers.sp, ...registers.calleeSaved]);
  let wanted = calls.argumentRegisters[index];
  let offset = 0n;
  for (const instruction of instructionsBeforeCall(caller).reverse()) {
    const { reads, writes } = instructions.registerUseOf(instruction);
    for (const register of writes) known.delete(register);
    if (!writes.includes(wanted)) continue;
    const source = instructions.sourceCopiedBy(instruction);
    if (!source || instruction.operandAddress !== undefined) {
      const isConstant = instruction.accessSize === 0 && reads.every((register) => register === registers.pc);
      const address = isConstant ? instructions.addressUsedBy(instruction) : undefined;
      return address === undefined ? undefined : address + offset;
    }
    wanted = source.register;
    offset += source.offset ?? 0n;
    if (known.has(wanted)) break;
  }
  const base = known.has(wanted) ? caller.word(wanted) : undefined;
  return base === undefined ? undefined : base + offset;
}

/** The basic block that the frame's call ends, without the call. Only those instructions are sure to have run. */
function instructionsBeforeCall({ objfile, lookupPc, target, architecture }: PhysicalFrame): Instruction[] {
  if (!objfile) return [];
  const { module } = objfile;
  const call = module.toFileAddress(lookupPc);
  const extent = objfile.frameEntryAt(call);
  if (!extent) return [];
  const code = readExactly(target, module.toAddress(extent.start), extent.end - extent.start);
  const start = architecture.instructions
    .branchesIn(code, extent.start)
    .flatMap((branch) => [branch.next, branch.target ?? 0])
    .reduce((latest, address) => (address <= call ? Math.max(latest, address) : latest), extent.start);
  const block: Instruction[] = [];
  let instruction = architecture.instructions.decode(target, module.toAddress(start));
  for (; instruction && instruction.next <= lookupPc;) {
    block.push(instruction);
    instruction = architecture.instructions.decode(target, instruction.next);
  }
  return block;
}
