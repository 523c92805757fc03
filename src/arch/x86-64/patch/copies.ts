// Copies the instructions that a patch replaces, so that they do at another address what they did in their own place.
import type { Address } from '../../../support/address';
import type { Flow } from '../../instruction-set';
import { decode, type Decoded, flowOf } from '../branches';
import type { Assembler, Label } from './assembler';

export interface Replaced {
  readonly address: Address;
  readonly bytes: Buffer;
  readonly flow: Flow;
  /** Its offsets count from the start of `bytes`. */
  readonly decoded: Decoded;
}

const [ADDRESS_SIZE, OPERAND_SIZE, GROUP_5, MOVE_IMMEDIATE, XBEGIN] = [0x67, 0x66, 0xff, 0xc7, 0xf8];
/** `int3`, `int`, far returns, the prefix of APX, `syscall` and `sysenter`. */
const UNMOVABLE = [0xcc, 0xcd, 0xf1, 0xca, 0xcb, 0xcf, 0xd5, 0x105, 0x134];
const RSP = 4;

export function readInstruction(code: Buffer, address: Address): Replaced {
  const decoded = decode(code, 0);
  return { address, bytes: code.subarray(0, decoded.end), flow: flowOf(decoded), decoded };
}

export function isMovable({ bytes, flow, decoded }: Replaced): boolean {
  const { opcode, modRm, modRmAt, end, prefixCount } = decoded;
  const [extension, prefixes] = [(modRm >> 3) & 7, bytes.subarray(0, prefixCount)];
  // An x87 instruction records its own address, and `loop` and `jrcxz` can only jump a short way.
  const isBoundToPlace = (opcode >= 0xd8 && opcode <= 0xe3) || (opcode === MOVE_IMMEDIATE && modRm === XBEGIN);
  const isFar = opcode === GROUP_5 && (extension === 3 || extension === 5);
  const hasOddSize = prefixes.includes(ADDRESS_SIZE) || (flow !== 'next' && prefixes.includes(OPERAND_SIZE));
  // The copy of a call pushes the return address first, which would move an operand that depends on the stack pointer.
  const base = (modRm >> 6 !== 3 && (modRm & 7) === RSP ? bytes[modRmAt + 1] : modRm) & 7;
  const callsThroughStack = flow === 'indirect-call' && base === RSP && !(decoded.rex & 1);
  const isRefused = UNMOVABLE.includes(opcode) || isBoundToPlace || isFar || hasOddSize || callsThroughStack;
  return end === bytes.length && flow !== 'halt' && !isRefused;
}

/** `pc` is the breakpoint's address. The copy goes on to the next instruction of `code` unless it branches. */
export function emitCopy(code: Assembler, instruction: Replaced, pc: Address): void {
  const { address, bytes, flow, decoded } = instruction;
  const next = address + BigInt(bytes.length);
  const target = (): Address => next + BigInt(bytes.readIntLE(decoded.immediate, decoded.end - decoded.immediate));
  code.row('copy', address);
  if (flow === 'jump') return void code.jump(target());
  if (flow === 'branch') return void code.jumpIf(decoded.opcode & 0xf, target());
  if (flow !== 'call' && flow !== 'indirect-call') return emitBytes(code, instruction, bytes);

  // The callee must see the original return address, so the copy pushes that and jumps.
  const returnAddress: Label = {};
  code.emit('ff 35').distance(returnAddress);
  if (flow === 'call') {
    code.row('leaving', target()).jump(target());
  } else {
    const jump = Buffer.from(bytes);
    jump[decoded.modRmAt] ^= (2 ^ 4) << 3; // `ff /2` is the call, and `ff /4` the jump.
    emitBytes(code.row(address === pc ? 'passed' : 'leaving', address, 8), instruction, jump);
  }
  code.place(returnAddress).integer(next, 8);
}

/** Emits an instruction, and corrects an operand that is relative to the program counter. */
function emitBytes(code: Assembler, { address, decoded: { modRm, immediate, end } }: Replaced, bytes: Buffer): void {
  if ((modRm & 0xc7) !== 0x05) return void code.emit(bytes);
  const operand = address + BigInt(end + bytes.readInt32LE(immediate - 4));
  code.emit(bytes.subarray(0, immediate - 4)).distance(operand, end - immediate);
  code.emit(bytes.subarray(immediate));
}
