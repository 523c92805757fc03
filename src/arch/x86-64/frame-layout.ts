// Learning from a function's code alone where it keeps its return address and its caller's registers.
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { readWord } from '../../support/memory';
import type { FrameToUnwind } from '../unwinding';
import { CALLEE_SAVED, registerNamed } from './registers';
import { emulateStack, plus, StackState } from './stack-emulation';

export interface FrameLayout {
  readonly returnSlot: Address;
  /** Where the caller's value of each register is, or undefined if it is lost. A register not listed is untouched. */
  readonly saved: ReadonlyMap<number, Address | undefined>;
}

/** The stack pointer with which the emulation enters a function. Any value far from wrapping around would do. */
const EMULATED_TOP = 1n << 40n;
/** The registers in which compilers keep an address within the frame. */
const ANCHORS = ['rsp', 'rbp', 'rbx', 'r10', 'r13'];
/** `int3`, `endbr64`, or a `nop` of two bytes or more: what follows the end of a function. */
const PADDING = /^(cc|f30f1efa|6690|(66)*(2e)?0f1f)/;

/** Follows the function that starts at `entry` to where the frame stands. Undefined if it does not get there. */
export function layoutFromEntry(frame: FrameToUnwind, entry: Address): FrameLayout | undefined {
  const initial = new StackState(new Map([['rsp', EMULATED_TOP]]), () => undefined);
  for (const { instruction, state } of emulateStack(frame.memory, entry, initial, (to) => mayReturnTo(frame, to))) {
    if ((frame.isInCall ? instruction.next : instruction.address) !== frame.pc) continue;
    const anchor = ['rsp', 'rbp'].find((name) => state.values.has(name));
    const shift = anchor && plus(valueOf(frame, anchor), -state.values.get(anchor)!);
    if (typeof shift !== 'bigint') return undefined;
    // Only a register's first push saves it.
    const pushes = [...state.pushed].reverse().map(([slot, name]) => [name, plus(slot, shift)!] as const);
    return { returnSlot: plus(EMULATED_TOP, shift)!, saved: calleeSaved(pushes) };
  }
  return undefined;
}

/** Follows the code from where the frame stands to each return. That needs neither a symbol nor the function's start. */
export function* layoutsFromReturns(frame: FrameToUnwind): Generator<FrameLayout> {
  if (frame.isInCall && !mayReturnTo(frame, frame.pc)) return;
  const values = ANCHORS.map((name) => [name, valueOf(frame, name)] as const);
  const initial = new StackState(
    new Map(values.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]]))),
    (slot) => attempt(() => readWord(frame.memory, slot)),
  );
  for (const { instruction, state } of emulateStack(frame.memory, frame.pc, initial, (to) => mayReturnTo(frame, to))) {
    const isTailCall = instruction.flow === 'indirect-jump' && instruction.operandAddress !== undefined;
    if (state.sp !== undefined && (instruction.flow === 'return' || isTailCall)) {
      yield { returnSlot: state.sp, saved: calleeSaved(state.popped) };
    }
  }
}

/** After a call that never returns comes the next function, whose returns say nothing about this one. */
function mayReturnTo(frame: FrameToUnwind, address: Address): boolean {
  const end = frame.endOfFunctionAt(address - 1n);
  if (end !== undefined) return address < end;
  return !PADDING.test(frame.memory.readMemory(address, 8).toString('hex'));
}

function valueOf(frame: FrameToUnwind, name: string): bigint | undefined {
  return attempt(() => frame.word(registerNamed(name)!.number));
}

function calleeSaved(slots: Iterable<readonly [string, Address]>): FrameLayout['saved'] {
  const numbered = [...slots].map(([name, slot]) => [registerNamed(name)?.number ?? -1, slot] as const);
  return new Map(numbered.filter(([register]) => CALLEE_SAVED.includes(register)));
}
