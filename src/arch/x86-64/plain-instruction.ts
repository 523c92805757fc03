// Most lines start with an integer move, sum or comparison. Knowing those spares loading the disassembler, which takes as
// long as a thousand hits of a breakpoint. The encoding is in Intel's manual, volume 2, §2.1 and §2.2.1.

const LEA = 0x8d;
const MOVE_IMMEDIATE = 0xc7;
/** Indexed by the `mod` field of a ModR/M byte. */
const DISPLACEMENT_SIZES = [0, 1, 4, 0];

/** Opcodes that have a ModR/M byte, each with the size of its immediate operand. */
const IMMEDIATE_SIZES = new Map<number, number>([
  // add, sub, xor and cmp in both directions; movsxd, test and mov.
  ...[0x01, 0x03, 0x29, 0x2b, 0x31, 0x33, 0x39, 0x3b, 0x63, 0x85, 0x88, 0x89, 0x8a, 0x8b, LEA].map(
    (opcode) => [opcode, 0] as const,
  ),
  // Arithmetic with a constant.
  [0x80, 1],
  [0x81, 4],
  [0x83, 1],
  [MOVE_IMMEDIATE, 4],
]);

/** The bytes of the first instruction in `code`, if it is one of those above and does the same at any address. */
export function plainInstruction(code: Buffer): Buffer | undefined {
  const hasRex = (code[0] & 0xf0) === 0x40;
  const [opcode, modRm, sib] = code.subarray(Number(hasRex));
  const [mod, extension, rm] = [modRm >> 6, (modRm >> 3) & 7, modRm & 7];
  const immediateSize = IMMEDIATE_SIZES.get(opcode);
  // With these operands the opcode is invalid, or means another instruction such as `xbegin`.
  const isAnother = opcode === LEA ? mod === 3 : opcode === MOVE_IMMEDIATE && extension !== 0;
  const isRelativeToPc = mod === 0 && rm === 5;
  if (immediateSize === undefined || isAnother || isRelativeToPc) return undefined;
  const hasSib = mod !== 3 && rm === 4;
  const hasNoBase = mod === 0 && hasSib && (sib & 7) === 5;
  const displacementSize = hasNoBase ? 4 : DISPLACEMENT_SIZES[mod];
  const length = Number(hasRex) + 2 + Number(hasSib) + displacementSize + immediateSize;
  return length <= code.length ? code.subarray(0, length) : undefined;
}
