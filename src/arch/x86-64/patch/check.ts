// The generated code for one hit: it saves what it changes, evaluates the condition, and then traps or restores all.
import type { Address } from '../../../support/address';
import type { Condition } from '../../condition';
import type { SavedRegister } from '../../patching';
import type { RegisterInfo } from '../../registers';
import { registerNamed } from '../registers';
import { type Assembler, type Label, When } from './assembler';
import { ConditionCode, slotCount, usesFloats } from './condition-code';

/** A function may keep data in this many bytes below the stack pointer (System V ABI for AMD64, section 3.2.2). */
const RED_ZONE = 128;
const FLAGS_DEPTH = RED_ZONE + 8;
const RSP = 4;

/**
 * The MXCSR for a condition, whatever the program has chosen: it rounds to the nearest, keeps denormal numbers, and
 * masks every exception.
 */
const STANDARD_MXCSR = 0x1f80;

/** For each register, the opcodes that store and load it, each with the number in its ModR/M byte. */
// prettier-ignore
const TRANSFERS: Record<string, [store: [string, number], load: [string, number]]> = {
  rax: [['48 89', 0], ['48 8b', 0]],
  rcx: [['48 89', 1], ['48 8b', 1]],
  rdx: [['48 89', 2], ['48 8b', 2]],
  // `movups` leaves the upper part of a wider register as it is.
  xmm14: [['44 0f 11', 14], ['44 0f 10', 14]],
  xmm15: [['44 0f 11', 15], ['44 0f 10', 15]],
  mxcsr: [['0f ae', 3], ['0f ae', 2]],
};

/** Emits the check for the breakpoint at `pc`. Returns the registers that it saves. */
export function emitCheck(code: Assembler, condition: Condition, pc: Address, lowest: Address): SavedRegister[] {
  const hasFloats = usesFloats(condition);
  const scratch = layOut(['rax', 'rcx', 'rdx', ...(hasFloats ? ['xmm14', 'xmm15', 'mxcsr'] : [])]);
  const saves = [{ register: registerNamed('eflags')!, below: FLAGS_DEPTH }, ...scratch];
  const depth = scratch.at(-1)!.below + 8 * Math.max(slotCount(condition), 1);
  const offsetOf = (wanted: RegisterInfo): number | undefined => {
    const saved = saves.find(({ register }) => register.number === wanted.number);
    return saved && depth - saved.below;
  };
  const transfer = (direction: 0 | 1): void => {
    for (const { register, below } of scratch) code.onStack(...TRANSFERS[register.name][direction], depth - below);
  };
  const [trap, pass]: Label[] = [{}, {}];

  // `lea` moves the stack pointer without touching the flags.
  code.row('checking', pc).onStack('48 8d', RSP, -RED_ZONE);
  code.row('checking', pc, RED_ZONE).emit('9c'); // pushfq
  code.row('checking', pc, FLAGS_DEPTH).onStack('48 8d', RSP, FLAGS_DEPTH - depth);
  code.row('checking', pc, depth);
  transfer(0);
  code.row('checking', pc, depth, saves.length);
  if (hasFloats) code.onStack('c7', 0, 0).integer(STANDARD_MXCSR, 4).onStack('0f ae', 2, 0); // mov [rsp]; ldmxcsr
  new ConditionCode(code, { depth, offsetOf }, trap, lowest).evaluate(condition);
  code.emit('48 85 c0').jumpIf(When.zero, pass); // test rax, rax

  // The counter's page is not writable unless there are hits to skip, so we look before we write.
  code.emit('48 83 3d').distance('counter', 1).integer(0, 1).jumpIf(When.lessOrEqual, trap); // cmp [counter], 0
  code.emit('48 83 c8 ff  f0 48 0f c1 05').distance('counter'); // or rax, -1; lock xadd [counter], rax
  code.row('counting', pc, depth, saves.length).emit('48 85 c0').jumpIf(When.greater, pass);
  // A thread goes on past the trap only if its debugger has died, and then it must run on as if nothing had happened.
  code.row('checking', pc, depth, saves.length).place(trap).emit('cc 90'); // int3; nop

  code.row('passed', pc, depth, saves.length).place(pass);
  transfer(1);
  code.onStack('48 8d', RSP, depth - FLAGS_DEPTH);
  code.row('passed', pc, FLAGS_DEPTH, 1).emit('9d'); // popfq
  code.row('passed', pc, RED_ZONE).onStack('48 8d', RSP, RED_ZONE);
  return saves;
}

/** Gives each register a place below the saved flags. */
function layOut(names: readonly string[]): SavedRegister[] {
  let below = FLAGS_DEPTH;
  return names.map((name) => {
    const register = registerNamed(name)!;
    below += Math.max(register.size, 8);
    return { register, below };
  });
}
