// Recovering the caller's registers from call-frame information.
import type { RegisterHome, Unwinding } from '../../arch/unwinding';
import { evaluateNumber, type Machine } from '../../dwarf/expression/evaluate';
import type { FrameRules, RegisterRule } from '../../dwarf/frame-rules';
import { OptimizedOut } from '../../dwarf/expression/stack-value';
import type { Cursor } from '../../elf/cursor';
import { attempt } from '../../support/errors';
import { readExactly } from '../../target/target';
import type { PhysicalFrame } from '../physical-frame';
import { frameToUnwind } from './frame-to-unwind';

/** Where there is no call-frame information, the architecture guesses from the code. */
export function unwind(frame: PhysicalFrame): Unwinding {
  const rules = frame.objfile?.frameRulesAt(frame.objfile.module.toFileAddress(frame.lookupPc));
  const guess = (): Unwinding => frame.architecture.unwinder.guess(frameToUnwind(frame));
  return attempt(() => (rules ? apply(rules, frame) : guess())) ?? { isSignalFrame: false };
}

/** Gives up on a value that the program no longer has. It is shown as optimised out. */
export function lost(): never {
  throw new OptimizedOut();
}

function apply(rules: FrameRules, frame: PhysicalFrame): Unwinding {
  const compute = (code: Cursor, pushed?: bigint): bigint => evaluateNumber({ code }, registersOnly(frame), pushed);
  const cfa = rules.cfa.code
    ? compute(rules.cfa.code)
    : (frame.word(rules.cfa.register) ?? lost()) + BigInt(rules.cfa.offset);
  const homeBy = (rule: RegisterRule, register: number): RegisterHome | undefined => {
    switch (rule.kind) {
      case 'undefined':
        return undefined;
      case 'same':
        return frame.homeOf(register);
      case 'in-register':
        return frame.homeOf(rule.register);
      case 'at-offset':
        return { kind: 'memory', address: cfa + BigInt(rule.offset) };
      case 'is-offset':
        return { kind: 'value', value: cfa + BigInt(rule.offset) };
      case 'at-expression':
        return { kind: 'memory', address: compute(rule.code, cfa) };
      case 'is-expression':
        return { kind: 'value', value: compute(rule.code, cfa) };
    }
  };

  const { pc, sp, calleeSaved } = frame.architecture.registers;
  // A register with no rule survives only if the ABI says so. Trusting any other would show a callee's leftovers.
  const homes = new Array<RegisterHome | undefined>(pc + 1);
  for (const register of calleeSaved) if (!rules.registers.has(register)) homes[register] = frame.homeOf(register);
  homes[sp] = { kind: 'value', value: cfa };
  rules.registers.forEach((rule, column) => {
    const home = homeBy(rule, column);
    if (home) homes[column === rules.returnColumn ? pc : column] = home;
  });
  return { cfa, homes, isSignalFrame: rules.isSignalFrame };
}

function registersOnly(frame: PhysicalFrame): Machine {
  return {
    bias: frame.objfile?.module.bias ?? 0n,
    memory: (address, size) => readExactly(frame.target, address, size),
    register: (register) => frame.readRegister(register) ?? lost(),
    frameBase: lost,
    cfa: lost,
    threadLocalAddress: lost,
    entryValue: lost,
    variableValue: lost,
  };
}
