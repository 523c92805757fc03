// Chooses the instructions that a patch replaces. A jump takes five bytes and most instructions are shorter, so it is
// usually several: the breakpoint's own, and some after it or before it.
import type { Address } from '../../../support/address';
import { fail } from '../../../support/errors';
import type { PatchSite } from '../../patching';
import { decode, isPadding } from '../branches';
import { isMovable, readInstruction, type Replaced } from './copies';

export const JUMP_SIZE = 5;
export const TRAP = 0xcc;
/** Prefixes move the bytes of a jump's distance, and with them the addresses that the jump can lead to. */
const PREFIX_COUNTS = [0, 1, 2];

export interface Window {
  readonly start: Address;
  readonly instructions: readonly Replaced[];
  readonly original: Buffer;
  /** How many prefixes the jump has. */
  readonly prefixCount: number;
  /** Which of the four bytes of the jump's distance must be traps, because an instruction started there. */
  readonly traps: readonly number[];
}

/** The windows that will do, the simplest first. If there is none, it throws with what is wrong with the simplest. */
export function windowsAt(site: PatchSite): Window[] {
  const outcomes = startsFor(site).flatMap((start) => PREFIX_COUNTS.map((count) => windowFrom(site, start, count)));
  const windows = outcomes.filter((outcome) => typeof outcome !== 'string');
  return windows.length ? windows : fail(outcomes[0] as string);
}

/** The offsets of the breakpoint's instruction and of those just before it, nearest first. */
function startsFor({ code, range, pc }: PatchSite): number[] {
  const own = Number(pc - range.start);
  const starts: number[] = [];
  let at = 0;
  for (; at < own; at = decode(code, at).end) if (own - at < JUMP_SIZE) starts.unshift(at);
  return at === own ? [own, ...starts] : fail('The breakpoint is not at the start of an instruction.');
}

/** Returns a sentence if the window will not do. */
function windowFrom({ code, range, entries }: PatchSite, first: number, prefixCount: number): Window | string {
  const [needed, size] = [first + prefixCount + JUMP_SIZE, Number(range.end - range.start)];
  const instructions: Replaced[] = [];
  const traps: number[] = [];
  let at = first;
  for (; at < Math.min(needed, size); at += instructions.at(-1)!.bytes.length) {
    const instruction = readInstruction(code.subarray(at, size), range.start + BigInt(at));
    if (!isMovable(instruction)) return 'An instruction there must run in its own place.';
    if (at > first && entries.has(instruction.address))
      return 'Other code jumps into the bytes that a jump would take.';
    if (at > first) traps.push(at - first - prefixCount - 1);
    instructions.push(instruction);
  }
  if (traps.some((byte) => byte < 0)) return 'An instruction starts within the prefixes of the jump.';
  const { flow } = instructions.at(-1)!;
  const endsHere = flow === 'return' || flow === 'jump' || flow === 'indirect-jump';
  const hasPadding = code.length >= needed && (code[at] === TRAP || isPadding(code.subarray(at)));
  if (at < needed && !(endsHere && hasPadding)) return 'The function ends before there is room for a jump.';
  const original = code.subarray(first, Math.max(at, needed));
  return { start: instructions[0].address, instructions, original, prefixCount, traps };
}
