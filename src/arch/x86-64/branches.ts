// Finding the jumps, calls and returns in x86-64 code. Every line breakpoint needs them, and loading the disassembler
// would add a third to the time to the first stop. So this knows only how long each instruction is, and where it goes.
// The encoding is in Intel's manual, volume 2, chapter 2 and appendix A.
import type { FileAddress } from '../../support/address';
import type { Branch, Flow } from '../instruction-set';

/**
 * What follows each opcode, sixteen to a row. A capital has a ModR/M byte first, and `M` has nothing else. Then `b` is
 * a byte, `w` two, `e` three, `d` four, `z` two or four by the operand size, `v` also eight, and `a` is an address.
 * `T` and `U` are `B` and `Z` for `test`, and `M` for the rest of their group. `p` is a prefix.
 */
// prettier-ignore
const ONE_BYTE = [
  'MMMMbz..MMMMbz..', 'MMMMbz..MMMMbz..', 'MMMMbzp.MMMMbzp.', 'MMMMbzp.MMMMbzp.',
  'pppppppppppppppp', '................', '...MppppzZbB....', 'bbbbbbbbbbbbbbbb',
  'BZ.BMMMMMMMMMMMM', '................', 'aaaa....bz......', 'bbbbbbbbvvvvvvvv',
  'BBw...BZe.w..b..', 'MMMM....MMMMMMMM', 'bbbbbbbbdd.b....', 'p.pp..TU......MM',
].join('');
// prettier-ignore
const TWO_BYTE = [
  'MMMM.........M.B', 'MMMMMMMMMMMMMMMM', 'bbbb....MMMMMMMM', '................',
  'MMMMMMMMMMMMMMMM', 'MMMMMMMMMMMMMMMM', 'MMMMMMMMMMMMMMMM', 'BBBBMMM.MM..MMMM',
  'dddddddddddddddd', 'MMMMMMMMMMMMMMMM', '...MBMMM...MBMMM', 'MMMMMMMMMMBMMMMM',
  'MMBMBBBM........', 'MMMMMMMMMMMMMMMM', 'MMMMMMMMMMMMMMMM', 'MMMMMMMMMMMMMMMM',
].join('');
const IMMEDIATE_SIZES: Record<string, number | undefined> = { b: 1, w: 2, e: 3, d: 4 };

const [ADD, ADD_TO_REGISTER, MOVE_TO_REGISTER, LEA, GROUP_5] = [0x01, 0x03, 0x8b, 0x8d, 0xff];

export interface Decoded {
  readonly prefixCount: number;
  /** Its opcode, plus 0x100 for the map `0f`, 0x200 for `0f 38` and so on. */
  readonly opcode: number;
  readonly rex: number;
  /** Its ModR/M byte, or 0 if it has none, and where that is in the code. */
  readonly modRm: number;
  readonly modRmAt: number;
  /** Where its immediate operand starts in the code. This equals `end` if it has none. */
  readonly immediate: number;
  readonly end: number;
}

export function branchesIn(code: Buffer, start: FileAddress): Branch[] {
  const branches: Branch[] = [];
  const fixedAddress = ({ modRm, end }: Decoded): FileAddress | undefined =>
    (modRm & 0xc7) === 0x05 ? start + end + code.readInt32LE(end - 4) : undefined;
  let previous: Decoded | undefined;
  let lastLea: FileAddress | undefined;
  for (let at = 0; at < code.length; at = previous.end) {
    const decoded = decode(code, at);
    const { end, immediate, opcode } = decoded;
    if (end > code.length) break;
    const [address, next, flow] = [start + at, start + end, flowOf(decoded)];
    if (flow === 'jump' || flow === 'branch' || flow === 'call') {
      branches.push({ address, next, flow, target: next + code.readIntLE(immediate, end - immediate) });
    } else if (flow === 'indirect-call' || flow === 'indirect-jump') {
      const slot = fixedAddress(previous && loadsOperandOf(previous, decoded) ? previous : decoded);
      const addsOffset = flow === 'indirect-jump' && (previous?.opcode === ADD || previous?.opcode === ADD_TO_REGISTER);
      // A `switch` adds two registers and jumps to the sum. Any other `add` may free the frame before a tail call.
      const isSwitch = addsOffset && decoded.modRm >> 6 === 3 && previous!.modRm >> 6 === 3;
      branches.push({ address, next, flow, slot, table: isSwitch ? lastLea : undefined });
    } else if (flow !== 'next') branches.push({ address, next, flow });
    if (opcode === LEA) lastLea = fixedAddress(decoded) ?? lastLea;
    previous = decoded;
  }
  return branches;
}

/** Assemblers fill a gap with a `nop` of several bytes. */
export function isPadding(code: Buffer): boolean {
  const { opcode, end } = decode(code, 0);
  return opcode === 0x11f || (opcode === 0x90 && end > 1);
}

export function flowOf({ opcode, modRm }: Decoded): Flow {
  const isConditional = opcode >> 4 === 0x07 || opcode >> 4 === 0x18 || (opcode >= 0xe0 && opcode <= 0xe3);
  if (isConditional) return 'branch';
  if (opcode === 0xe8) return 'call';
  if (opcode === 0xe9 || opcode === 0xeb) return 'jump';
  if (opcode === 0xc2 || opcode === 0xc3) return 'return';
  // hlt, ud2 and ud1.
  if (opcode === 0xf4 || opcode === 0x10b || opcode === 0x1b9) return 'halt';
  const extension = opcode === GROUP_5 ? (modRm >> 3) & 7 : 0;
  if (extension === 2) return 'indirect-call';
  return extension === 4 ? 'indirect-jump' : 'next';
}

/** Whether one instruction is a `mov` into the register that the other jumps through. */
function loadsOperandOf(load: Decoded, jump: Decoded): boolean {
  const loaded = ((load.modRm >> 3) & 7) | ((load.rex & 4) << 1);
  const used = (jump.modRm & 7) | ((jump.rex & 1) << 3);
  return load.opcode === MOVE_TO_REGISTER && jump.modRm >> 6 === 3 && loaded === used;
}

export function decode(code: Buffer, start: number): Decoded {
  let at = start;
  let [rex, operandSize, addressSize, isVector] = [0, 4, 8, false];
  for (; ONE_BYTE[code[at]] === 'p'; at++) {
    rex = code[at] >> 4 === 4 ? code[at] : 0;
    if (code[at] === 0x66) operandSize = 2;
    if (code[at] === 0x66 || code[at] === 0xf2) isVector = true;
    if (code[at] === 0x67) addressSize = 4;
  }
  const prefixCount = at - start;
  const [map, escapeLength] = opcodeMap(code, at);
  at += escapeLength;
  const byte = code[at++] ?? 0;
  // AMD's `extrq` and `insertq` have two immediate bytes.
  let form = escapeLength === 1 && byte === 0x78 && isVector ? 'W' : formOf(map, byte);
  const hasModRm = form >= 'A' && form <= 'Z';
  const modRmAt = at;
  const modRm = hasModRm ? code[at] : 0;
  if (hasModRm) at += operandLength(modRm, code[at + 1]);
  if ((form === 'T' || form === 'U') && (modRm & 0x30) === 0) form = form === 'T' ? 'b' : 'z';

  form = form.toLowerCase();
  let size = IMMEDIATE_SIZES[form] ?? 0;
  if (form === 'a') size = addressSize;
  else if (rex & 8 && (form === 'z' || form === 'v')) size = form === 'v' ? 8 : 4;
  else if (form === 'z' || form === 'v') size = operandSize;
  return { prefixCount, opcode: (map << 8) | byte, rex, modRm, modRmAt, immediate: at, end: at + size };
}

/** The map that the opcode is in, and how many bytes say so: escapes, or a VEX, EVEX or XOP prefix. */
function opcodeMap(code: Buffer, at: number): [map: number, length: number] {
  const [first, second] = [code[at], code[at + 1]];
  if (first === 0x0f && second === 0x38) return [2, 2];
  if (first === 0x0f) return second === 0x3a ? [3, 2] : [1, 1];
  if (first === 0xc5) return [1, 2];
  if (first === 0x62) return [second & 7, 4];
  return first === 0xc4 || (first === 0x8f && (second & 0x1f) >= 8) ? [second & 0x1f, 3] : [0, 0];
}

function formOf(map: number, opcode: number): string {
  if (map === 0) return ONE_BYTE[opcode];
  // `0f 7a` and `0f 7b` exist only after an EVEX prefix.
  if (map === 1) return opcode === 0x7a || opcode === 0x7b ? 'M' : TWO_BYTE[opcode];
  if (map === 10) return 'D';
  return map === 3 || map === 8 ? 'B' : 'M';
}

/** The length of a ModR/M byte with its SIB byte and its displacement. */
function operandLength(modRm: number, sib: number): number {
  const [mod, rm] = [modRm >> 6, modRm & 7];
  if (mod === 3) return 1;
  const length = rm === 4 ? 2 : 1;
  if (mod === 1) return length + 1;
  return mod === 2 || (rm === 4 ? sib & 7 : rm) === 5 ? length + 4 : length;
}
