// Puts an x86-64 patch together, and finds an address for its code.
//
// Where an instruction started within the jump, the jump must have a trap. Those bytes are part of its distance, so
// they decide where the generated code can be: with a trap in the highest byte, it is about 850 MB lower.
import type { Address, Range } from '../../../support/address';
import { fail } from '../../../support/errors';
import type { Condition } from '../../condition';
import type { AddressSpace, Patch, Patcher, SavedRegister } from '../../patching';
import { registerNamed } from '../registers';
import { Assembler } from './assembler';
import { emitCheck } from './check';
import { emitCopy } from './copies';
import { JUMP_SIZE, TRAP, type Window, windowsAt } from './windows';

const PAGE = 4096n;
/** A segment prefix, which a jump ignores. */
const PREFIX = 0x2e;
const JUMP = 0xe9;
/** Linux maps nothing lower, and a null pointer with an offset must go on faulting. */
const LOWEST_AREA = 0x40000n;
/** In units of 64 KB. It is less than a jump can reach, since the copies must reach the program's data too. */
const FARTHEST = 0x7000;

export const patcher: Patcher = {
  makePatch(condition, site, space) {
    const windows = windowsAt(site);
    // The heap and the stack grow into the space above code. Only a program that is linked at a fixed, low address may
    // have no room below, and there we stay as far from the start of the heap as we can.
    for (const direction of site.pc < 1n << 31n ? (['below', 'above'] as const) : (['below'] as const)) {
      for (const window of windows) {
        const patch = patchFor(window, condition, site.pc, space, direction);
        if (patch) return patch;
      }
    }
    return fail('No free address is within reach of a jump from there.');
  },
};

function patchFor(
  window: Window,
  condition: Condition,
  pc: Address,
  space: AddressSpace,
  direction: 'below' | 'above',
): Patch | undefined {
  const { start, original, prefixCount } = window;
  const code = new Assembler();
  const saves = emitWindow(code, window, condition, pc, space.lowest);
  for (const distance of distancesFor(window, direction)) {
    const entry = start + BigInt(prefixCount + JUMP_SIZE + distance);
    const area = areaAround(entry, code.size);
    if (area.start < LOWEST_AREA) break;
    if (!space.isFree(area)) continue;
    const replacement = Buffer.from(original).fill(PREFIX, 0, prefixCount);
    replacement.writeInt32LE(distance, replacement.writeUInt8(JUMP, prefixCount));
    const linked = code.link(entry, area.end - PAGE);
    const oldCount = registerNamed('rax')!;
    return { start, original, replacement, area, entry, code: linked, saves, rows: code.rows, oldCount };
  }
  return undefined;
}

/** Emits the copies, with the check before that of the breakpoint's instruction. Returns what the check saves. */
function emitWindow(
  code: Assembler,
  { instructions }: Window,
  condition: Condition,
  pc: Address,
  lowest: Address,
): SavedRegister[] {
  const saves = instructions.flatMap((instruction) => {
    const saved = instruction.address === pc ? emitCheck(code, condition, pc, lowest) : [];
    emitCopy(code, instruction, pc);
    return saved;
  });
  const { address, bytes } = instructions.at(-1)!;
  const end = address + BigInt(bytes.length);
  code.row('leaving', end).jump(end);
  return saves;
}

/** The distances that have a trap in each of the window's places, 64 KB apart and in descending order. */
function* distancesFor({ traps }: Window, direction: 'below' | 'above'): Generator<number> {
  const mask = traps.reduce((sum, byte) => sum | (0xff << (byte * 8)), 0);
  const wanted = mask & (TRAP * 0x01010101);
  const [highest, lowest] = direction === 'below' ? [-1, -FARTHEST] : [FARTHEST, FARTHEST / 2];
  for (let upper = highest; upper >= lowest; upper--) {
    const distance = (upper << 16) | (wanted & 0xffff);
    if ((distance & mask) === wanted) yield distance;
  }
}

/** The pages of the code, and one more for the counter. */
function areaAround(entry: Address, size: number): Range {
  return { start: entry & -PAGE, end: ((entry + BigInt(size) + PAGE - 1n) & -PAGE) + PAGE };
}
