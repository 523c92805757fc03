// Unwinding code that has no call-frame information: musl, stripped code, linker stubs and generated code.
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { slotOfStub } from '../../target/linker/call-slots';
import { CALLEE_SAVED, Register } from './registers';
import { readWord } from '../../target/target';
import { type FrameLayout, layoutFromEntry, layoutsFromReturns } from './frame-layout';
import type { MachineFrame, RegisterHome } from '../../frames/physical-frame';
import { calledBefore, followsCall, isSignalReturn } from '../../frames/unwinding/return-address';
import type { Unwinding } from '../../frames/unwinding/unwind';

/** The registers in a `ucontext_t`, which start at its byte 40. */
// prettier-ignore
const CONTEXT_ORDER = [8, 9, 10, 11, 12, 13, 14, 15, Register.rdi, Register.rsi, Register.rbp, Register.rbx, Register.rdx, Register.rax, Register.rcx, Register.rsp, Register.rip];
const SCANNED_WORDS = 512;
const LARGEST_FRAME = 8n << 20n;

export function guessUnwinding(frame: MachineFrame): Unwinding {
  if (isSignalReturn(frame.target, frame.pc)) return throughSignal(frame);
  for (const guess of guesses(frame)) {
    if (isReturnAddress(frame, guess.returnSlot)) return returning(frame, guess);
  }
  return { isSignalFrame: false };
}

/** From the most certain to the least. */
function* guesses(frame: MachineFrame): Generator<FrameLayout> {
  const { sp } = frame;
  // Nothing has been pushed yet after a call through a bad pointer, or in a stub.
  const isFresh = frame.target.readMemory(frame.pc, 1).length === 0 || slotOfStub(frame.target, frame.pc) !== undefined;
  if (!frame.isInCall && isFresh) yield { returnSlot: sp, saved: new Map() };

  const entry = entryOf(frame);
  const fromEntry = entry === undefined ? undefined : layoutFromEntry(frame, entry);
  if (fromEntry) yield fromEntry;
  yield* layoutsFromReturns(frame);

  // A function may have no symbol and never return. A call is its caller's if the code called leads here from that slot.
  for (let slot = sp, count = 0; count < SCANNED_WORDS; slot += 8n, count++) {
    const called = calledFrom(frame, slot);
    const layout = called === undefined ? undefined : layoutFromEntry(frame, called);
    if (layout?.returnSlot === slot) yield layout;
    // A jump table can hide the way from the entry.
    else if (called !== undefined && called === entry) yield { returnSlot: slot, saved: allLost() };
  }

  // Code that starts a fiber sets up no frame, and may have inherited a frame pointer into another stack.
  if (fromEntry && !fromEntry.saved.has(Register.rbp)) return;
  const rbp = frame.word(Register.rbp);
  if (rbp !== undefined && rbp >= sp && rbp - sp < LARGEST_FRAME)
    yield { returnSlot: rbp + 8n, saved: allLost().set(Register.rbp, rbp) };
}

function allLost(): Map<number, Address | undefined> {
  return new Map(CALLEE_SAVED.map((register) => [register, undefined]));
}

/** A cold part has a symbol of its own, but is entered by a jump from its function. */
function entryOf({ objfile, lookupPc }: MachineFrame): Address | undefined {
  const part = objfile?.elfSymbolAt(objfile.module.toFileAddress(lookupPc));
  const whole = part?.name.replace(/\.cold(\.\d+)?$/, '');
  const symbol = whole === part?.name ? part : objfile?.elfSymbolsNamed(whole ?? '').at(0);
  return symbol && objfile?.module.toAddress(symbol.address);
}

function returning(frame: MachineFrame, { returnSlot, saved }: FrameLayout): Unwinding {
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

function throughSignal({ sp }: MachineFrame): Unwinding {
  const homes: RegisterHome[] = [];
  for (const [index, register] of CONTEXT_ORDER.entries())
    homes[register] = { kind: 'memory', address: sp + BigInt(40 + index * 8) };
  return { cfa: sp + 8n, homes, isSignalFrame: true };
}

function codeAddressIn({ program, target }: MachineFrame, slot: Address): Address | undefined {
  const address = attempt(() => readWord(target, slot));
  const module = address === undefined ? undefined : program.objfileForPc(address - 1n)?.module;
  return address !== undefined && module?.elf.isCode(module.toFileAddress(address - 1n)) ? address : undefined;
}

/** Whether a stack slot holds the address after a call instruction, or that of the return from a signal. */
function isReturnAddress(frame: MachineFrame, slot: Address): boolean {
  const address = codeAddressIn(frame, slot);
  return address !== undefined && (followsCall(frame.target, address) || isSignalReturn(frame.target, address));
}

/** Where the direct call went whose return address is in `slot`, past any stub. */
function calledFrom(frame: MachineFrame, slot: Address): Address | undefined {
  const address = codeAddressIn(frame, slot);
  return address === undefined ? undefined : calledBefore(frame.target, address);
}
