// Learning from a function's code alone where it keeps its return address and its caller's registers.
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { CALLEE_SAVED, registerNamed } from './registers';
import { readWord } from '../../target/target';
import type { MachineFrame } from '../../frames/physical-frame';
import { PaperState, plus, runOnPaper } from './stack-emulation';

export interface FrameLayout {
  readonly returnSlot: Address;
  /** Where each register's value for the caller is, or undefined if it is lost. One not listed is untouched. */
  readonly saved: ReadonlyMap<number, Address | undefined>;
}

/** The stack pointer with which a function starts on paper. Any would do that is far from wrapping around. */
const PAPER_TOP = 1n << 40n;
/** The registers in which compilers keep an address within the frame. */
const ANCHORS = ['rsp', 'rbp', 'rbx', 'r10', 'r13'];
/** `int3`, `endbr64`, or a `nop` of two bytes or more: what follows the end of a function. */
const PADDING = /^(cc|f30f1efa|6690|(66)*(2e)?0f1f)/;

/** Follows the function that starts at `entry` to where the frame stands. Undefined if it does not get there. */
export function layoutFromEntry(frame: MachineFrame, entry: Address): FrameLayout | undefined {
  const initial = new PaperState(new Map([['rsp', PAPER_TOP]]), () => undefined);
  for (const { instruction, state } of runOnPaper(frame.target, entry, initial, (to) => mayReturnTo(frame, to))) {
    if ((frame.isInCall ? instruction.next : instruction.address) !== frame.pc) continue;
    const anchor = ['rsp', 'rbp'].find((name) => state.values.has(name));
    const shift = anchor && plus(valueOf(frame, anchor), -state.values.get(anchor)!);
    if (typeof shift !== 'bigint') return undefined;
    // Only a register's first push saves it.
    const pushes = [...state.pushed].reverse().map(([slot, name]) => [name, plus(slot, shift)!] as const);
    return { returnSlot: plus(PAPER_TOP, shift)!, saved: calleeSaved(pushes) };
  }
  return undefined;
}

/** Follows the code from where the frame stands to each return. That needs neither a symbol nor the function's start. */
export function* layoutsFromReturns(frame: MachineFrame): Generator<FrameLayout> {
  if (frame.isInCall && !mayReturnTo(frame, frame.pc)) return;
  const values = ANCHORS.map((name) => [name, valueOf(frame, name)] as const);
  const initial = new PaperState(
    new Map(values.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]]))),
    (slot) => attempt(() => readWord(frame.target, slot)),
  );
  for (const { instruction, state } of runOnPaper(frame.target, frame.pc, initial, (to) => mayReturnTo(frame, to))) {
    const isTailCall = instruction.flow === 'indirect-jump' && instruction.operandAddress !== undefined;
    if (state.sp !== undefined && (instruction.flow === 'return' || isTailCall)) {
      yield { returnSlot: state.sp, saved: calleeSaved(state.popped) };
    }
  }
}

/** After a call that never returns comes the next function, whose returns say nothing about this one. */
function mayReturnTo({ objfile, target }: MachineFrame, address: Address): boolean {
  const after = objfile?.module.toFileAddress(address) ?? 0;
  const symbol = objfile?.elfSymbolAt(after - 1);
  if (symbol?.size) return after < symbol.address + symbol.size;
  return !PADDING.test(target.readMemory(address, 8).toString('hex'));
}

function valueOf(frame: MachineFrame, name: string): bigint | undefined {
  return attempt(() => frame.word(registerNamed(name)!.number));
}

function calleeSaved(slots: Iterable<readonly [string, Address]>): FrameLayout['saved'] {
  const numbered = [...slots].map(([name, slot]) => [registerNamed(name)?.number ?? -1, slot] as const);
  return new Map(numbered.filter(([register]) => CALLEE_SAVED.includes(register)));
}
