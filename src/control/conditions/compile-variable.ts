// Compiles a variable's location. The tree works for any thread and any call that stands at the given frame's pc.
import type { Condition } from '../../arch/condition';
import { At, Op } from '../../dwarf/constants';
import { type Expression, locationAt } from '../../dwarf/lists';
import type { Frame } from '../../frames/frame';
import { inRange, type Range } from '../../support/address';
import { fail } from '../../support/errors';
import type { DebugSymbol } from '../../symtab/symbol';
import type { Type } from '../../symtab/types/type';
import { constant, plus, register } from '../../target/conditions/tree';
import { locateDynamicBlock } from '../../target/linker/thread-local';
import { mayBeMisplaced } from '../../values/variables/coroutine-variables';
import { readSymbol } from '../../values/variables/read-variable';
import type { Value } from '../../values/value';

export type Operand = { readonly type: Type; readonly code: Condition } & (
  | { readonly gives: 'address'; readonly bits?: { readonly offset: number; readonly size: number } }
  /** The low bits of the number are the value's. */
  | { readonly gives: 'value'; readonly known?: Value }
);

/** DWARF has an operation of its own for each of this many registers. */
const REGISTER_OPS = 32;

export function cannotCompile(): never {
  return fail('This condition cannot be compiled for the target.');
}

export function knownOperand(known: Value): Operand {
  const bytes = known.bytes();
  return bytes.length > 8
    ? cannotCompile()
    : { gives: 'value', type: known.type, code: constant(Buffer.concat([bytes], 8).readBigUInt64LE()), known };
}

export function compileVariable(symbol: DebugSymbol, frame: Frame): Operand {
  const value = readSymbol({ program: frame.thread.host.program, frame }, symbol);
  const type = symbol.type ?? cannotCompile();
  if (symbol.isConstant) return knownOperand(value);
  if (!symbol.needsFrame) return compileFixed(value, frame);
  if (mayBeMisplaced(frame, symbol)) cannotCompile();
  const holder = symbol.die.holderOf(At.location) ?? cannotCompile();
  return { type, ...translate(locationAt(holder, At.location, pcOf(frame)), frame) };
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

/** Reads a register. It refuses the pc, because the trap may have moved it. */
function registerOf(frame: Frame, number: number): Condition {
  const { registers } = frame.state.physical.architecture;
  return (number === registers.pc ? undefined : register(registers.numbered(number))) ?? cannotCompile();
}

function pcOf({ objfile, pc }: Frame): number {
  return objfile?.module.toFileAddress(pc) ?? cannotCompile();
}

/** A register, or a register or the frame base with an offset: what nearly every variable's location is. */
function translate(expression: Expression | undefined, frame: Frame): { gives: 'address' | 'value'; code: Condition } {
  const cursor = expression?.code.fork() ?? cannotCompile();
  const op: Op = cursor.u8();
  if (op >= Op.reg0 && op < Op.reg0 + REGISTER_OPS && cursor.done)
    return { gives: 'value', code: registerOf(frame, op - Op.reg0) };
  const code = op === Op.call_frame_cfa ? frameAddress(frame) : plus(baseOf(op, frame), cursor.sleb());
  if (cursor.done) return { gives: 'address', code };
  return cursor.u8() === Op.stack_value && cursor.done ? { gives: 'value', code } : cannotCompile();
}

/** What an operation adds its offset to. */
function baseOf(op: Op, frame: Frame): Condition {
  if (op === Op.fbreg) return frameBase(frame);
  return op >= Op.breg0 && op < Op.breg0 + REGISTER_OPS ? registerOf(frame, op - Op.breg0) : cannotCompile();
}

function frameBase(frame: Frame): Condition {
  const holder = frame.block?.outermost.die?.holderOf(At.frame_base) ?? cannotCompile();
  const expression = locationAt(holder, At.frame_base, pcOf(frame));
  return expression?.code.fork().u8() === Op.fbreg ? cannotCompile() : translate(expression, frame).code;
}

function frameAddress(frame: Frame): Condition {
  const rule = frame.objfile?.frameRulesAt(pcOf(frame))?.cfa ?? cannotCompile();
  return rule.code ? cannotCompile() : plus(registerOf(frame, rule.register), rule.offset);
}
