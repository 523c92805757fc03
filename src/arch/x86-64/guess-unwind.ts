// Unwinding code that has no call-frame information: musl, stripped code, linker stubs and generated code.
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { readWord } from '../../support/memory';
import type { FrameToUnwind, RegisterHome, Unwinding } from '../unwinding';
import { type FrameLayout, layoutFromEntry, layoutsFromReturns } from './frame-layout';
import { slotOfStub } from './linking';
import { CALLEE_SAVED, Register } from './registers';
import { calledBefore, followsCall, isSignalReturn } from './return-address';

/** The registers in a `ucontext_t`, which start at its byte 40. */
// prettier-ignore
const CONTEXT_ORDER = [8, 9, 10, 11, 12, 13, 14, 15, Register.rdi, Register.rsi, Register.rbp, Register.rbx, Register.rdx, Register.rax, Register.rcx, Register.rsp, Register.rip];
const SCANNED_WORDS = 512;
const LARGEST_FRAME = 8n << 20n;

export function guessUnwinding(frame: FrameToUnwind): Unwinding {
  if (isSignalReturn(frame.memory, frame.pc)) return throughSignal(frame);
  for (const guess of guesses(frame)) {
    if (isReturnAddress(frame, guess.returnSlot)) return returning(frame, guess);
  }
  return { isSignalFrame: false };
}

/** The layouts that the frame may have, from the most certain to the least. */
function* guesses(frame: FrameToUnwind): Generator<FrameLayout> {
  const { entry, sp } = frame;
  // Nothing has been pushed yet after a call through a bad pointer, or in a stub.
  const isFresh = frame.memory.readMemory(frame.pc, 1).length === 0 || slotOfStub(frame.memory, frame.pc) !== undefined;
  if (!frame.isInCall && isFresh) yield { returnSlot: sp, saved: new Map() };

  const fromEntry = entry === undefined ? undefined : layoutFromEntry(frame, entry);
  if (fromEntry) yield fromEntry;
  yield* layoutsFromReturns(frame);

  // A function may have no symbol and never return. Then the stack is scanned for return addresses. One of them is
  // this frame's if emulating the function that was called leads here, with its return address in that very slot.
  for (let slot = sp, count = 0; count < SCANNED_WORDS; slot += 8n, count++) {
    const called = calledFrom(frame, slot);
    const layout = called === undefined ? undefined : layoutFromEntry(frame, called);
    if (layout?.returnSlot === slot) yield layout;
    // A jump table can hide the way from the entry.
    else if (called !== undefined && called === entry) yield { returnSlot: slot, saved: allLost() };
  }

  // The last resort is the frame pointer, unless the function is known not to set it up. Code that starts a fiber does
  // not, and may have inherited one that points into another stack.
  if (fromEntry && !fromEntry.saved.has(Register.rbp)) return;
  const rbp = frame.word(Register.rbp);
  if (rbp !== undefined && rbp >= sp && rbp - sp < LARGEST_FRAME)
    yield { returnSlot: rbp + 8n, saved: allLost().set(Register.rbp, rbp) };
}

function allLost(): Map<number, Address | undefined> {
  return new Map(CALLEE_SAVED.map((register) => [register, undefined]));
}

function returning(frame: FrameToUnwind, { returnSlot, saved }: FrameLayout): Unwinding {
  const cfa = returnSlot + 8n;
  const homes: (RegisterHome | undefined)[] = [];
  homes[Register.rip] = { kind: 'memory', address: returnSlot };
  homes[Register.rsp] = { kind: 'value', value: cfa };
  for (const register of CALLEE_SAVED) {
    const address = saved.get(register);
    if (address !== undefined) homes[register] = { kind: 'memory', address };
    else if (!saved.has(register)) homes[register] = frame.homeOf(register);
  }
  return { cfa, homes, isSignalFrame: false };
}

function throughSignal({ sp }: FrameToUnwind): Unwinding {
  const homes: RegisterHome[] = [];
  for (const [index, register] of CONTEXT_ORDER.entries())
    homes[register] = { kind: 'memory', address: sp + BigInt(40 + index * 8) };
  return { cfa: sp + 8n, homes, isSignalFrame: true };
}

/** The word in a stack slot, if code ends at that address. */
function codeAddressIn(frame: FrameToUnwind, slot: Address): Address | undefined {
  const address = attempt(() => readWord(frame.memory, slot));
  return address !== undefined && frame.isCode(address - 1n) ? address : undefined;
}

/** Whether a stack slot holds the address after a call instruction, or that of the return from a signal. */
function isReturnAddress(frame: FrameToUnwind, slot: Address): boolean {
  const address = codeAddressIn(frame, slot);
  return address !== undefined && (followsCall(frame.memory, address) || isSignalReturn(frame.memory, address));
}

/** Where the direct call went whose return address is in `slot`, past any stub. */
function calledFrom(frame: FrameToUnwind, slot: Address): Address | undefined {
  const address = codeAddressIn(frame, slot);
  return address === undefined ? undefined : calledBefore(frame.memory, address);
}
