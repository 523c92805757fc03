// Compiles a variable's location. The tree works for any thread and any call that stands at the given frame's pc.
import type { Condition } from '../../arch/condition';
import { At } from '../../dwarf/constants';
import type { Frame } from '../../frames/frame';
import { inRange, type Range } from '../../support/address';
import type { DebugSymbol } from '../../symtab/symbol';
import { constant, plus } from '../../target/conditions/tree';
import { locateDynamicBlock } from '../../target/linker/thread-local';
import { mayBeMisplaced } from '../../values/variables/coroutine-variables';
import { readSymbol } from '../../values/variables/read-variable';
import type { Value } from '../../values/value';
import { compileLocation, registerOf } from './compile-location';
import { cannotCompile, knownOperand, type Operand, operandIn } from './operand';

export function compileVariable(symbol: DebugSymbol, frame: Frame): Operand {
  const value = readSymbol({ program: frame.thread.host.program, frame }, symbol);
  const type = symbol.type ?? cannotCompile();
  if (symbol.isConstant) return knownOperand(value);
  if (!symbol.needsFrame) return compileFixed(value, frame);
  if (mayBeMisplaced(frame, symbol)) cannotCompile();
  const holder = symbol.die.holderOf(At.location) ?? cannotCompile();
  return operandIn(compileLocation(holder, frame), 0, type);
}

/** A value whose address is the same everywhere, or can be found from every thread's own pointer. */
export function compileFixed({ type, address = cannotCompile() }: Value, frame: Frame): Operand {
  const { physical } = frame.state;
  const [{ module }] = physical.program.objfiles;
  // A library could be unloaded, and its variables with it, while the breakpoint stays.
  const holder = physical.program.objfileForPc(address);
  if (holder && (holder.module === module || holder === frame.objfile))
    return { gives: 'address', type, code: constant(address) };
  const { threadPointer } = physical.architecture.registers;
  const pointer = physical.word(threadPointer) ?? cannotCompile();
  const isStatic = inRange(staticThreadLocals(frame, pointer), address);
  const base = registerOf(frame, threadPointer);
  const code = isStatic ? plus(base, address - pointer) : dynamicThreadLocal(frame, address, pointer, base);
  return { gives: 'address', type, code };
}

/** A thread-local variable of a `dlopen`ed module. It must be the frame's own, which outlives the breakpoint's trap. */
function dynamicThreadLocal(frame: Frame, address: bigint, threadPointer: bigint, base: Condition): Condition {
  const { program, target } = frame.state.physical;
  const module = frame.objfile?.module ?? cannotCompile();
  const size = module.threadLocalSegment?.memorySize ?? cannotCompile();
  const block = target.readThreadLocal(frame.thread.id, module, 0, 0);
  if (block.state !== 'read-write' || address < block.address || address >= block.address + BigInt(size))
    cannotCompile();
  const view = { memory: target, threadPointer, modules: program.objfiles.map((objfile) => objfile.module) };
  return plus(locateDynamicBlock(view, module, base) ?? cannotCompile(), address - block.address);
}

/** Where the frame's thread has the thread-local storage that lies at the same offset in every thread. */
function staticThreadLocals({ state: { physical }, thread }: Frame, threadPointer: bigint): Range {
  const blocks = physical.program.objfiles.flatMap(({ module }) => {
    const segment = module.threadLocalSegment;
    const storage = segment && physical.target.readThreadLocal(thread.id, module, 0, 0);
    return segment && storage?.state === 'read-write' ? [{ address: storage.address, segment }] : [];
  });
  return physical.architecture.threadLocals.staticArea(threadPointer, blocks);
}
