// Call-frame instructions: how to recover the caller's registers at one address (DWARF 5 §6.4.2).
import type { Cursor } from '../elf/cursor';
import type { FileAddress } from '../support/address';
import { type FrameEntry, readPointer } from './frame';

export type RegisterRule =
  | { readonly kind: 'undefined' | 'same' }
  | { readonly kind: 'at-offset' | 'is-offset'; readonly offset: number }
  | { readonly kind: 'in-register'; readonly register: number }
  | { readonly kind: 'at-expression' | 'is-expression'; readonly code: Cursor };

export interface FrameRules {
  /** The canonical frame address: the stack pointer before the call. `code` overrides the other two. */
  readonly cfa: { readonly register: number; readonly offset: number; readonly code?: Cursor };
  readonly registers: ReadonlyMap<number, RegisterRule>;
  readonly returnColumn: number;
  readonly isSignalFrame: boolean;
}

const enum Cfa {
  nop = 0x00,
  set_loc = 0x01,
  advance_loc1 = 0x02,
  advance_loc2 = 0x03,
  advance_loc4 = 0x04,
  offset_extended = 0x05,
  restore_extended = 0x06,
  undefined = 0x07,
  same_value = 0x08,
  register = 0x09,
  remember_state = 0x0a,
  restore_state = 0x0b,
  def_cfa = 0x0c,
  def_cfa_register = 0x0d,
  def_cfa_offset = 0x0e,
  def_cfa_expression = 0x0f,
  expression = 0x10,
  offset_extended_sf = 0x11,
  def_cfa_sf = 0x12,
  def_cfa_offset_sf = 0x13,
  val_offset = 0x14,
  val_offset_sf = 0x15,
  val_expression = 0x16,
  GNU_args_size = 0x2e,
  // These three keep an operand in their low six bits.
  advance_loc = 0x40,
  offset = 0x80,
  restore = 0xc0,
}

/** Runs the instructions of the CIE and then those of the FDE, up to the row of the table that holds at `pc`. */
export function rulesAt(entry: FrameEntry, pc: FileAddress): FrameRules {
  const { codeAlignment, dataAlignment, returnColumn, isSignalFrame } = entry.common;
  let location = entry.start;
  let cfa: FrameRules['cfa'] = { register: 0, offset: 0 };
  let registers = new Map<number, RegisterRule>();
  let initial = registers;
  const remembered: [typeof cfa, typeof registers][] = [];

  const restore = (register: number): void => {
    const rule = initial.get(register);
    if (rule) registers.set(register, rule);
    else registers.delete(register);
  };

  const execute = (code: Cursor): void => {
    const byte = code.u8();
    const operand = byte & 0x3f;
    switch ((byte & 0xc0 || byte) as Cfa) {
      case Cfa.nop:
        break;
      case Cfa.GNU_args_size:
        code.uleb();
        break;
      case Cfa.set_loc:
        location = readPointer(code, entry.common.pointerEncoding, entry.common.sectionAddress);
        break;
      case Cfa.advance_loc:
        location += operand * codeAlignment;
        break;
      case Cfa.advance_loc1:
        location += code.u8() * codeAlignment;
        break;
      case Cfa.advance_loc2:
        location += code.u16() * codeAlignment;
        break;
      case Cfa.advance_loc4:
        location += code.u32() * codeAlignment;
        break;
      case Cfa.offset:
        registers.set(operand, { kind: 'at-offset', offset: code.uleb() * dataAlignment });
        break;
      case Cfa.offset_extended:
        registers.set(code.uleb(), { kind: 'at-offset', offset: code.uleb() * dataAlignment });
        break;
      case Cfa.offset_extended_sf:
        registers.set(code.uleb(), { kind: 'at-offset', offset: code.sleb() * dataAlignment });
        break;
      case Cfa.val_offset:
        registers.set(code.uleb(), { kind: 'is-offset', offset: code.uleb() * dataAlignment });
        break;
      case Cfa.val_offset_sf:
        registers.set(code.uleb(), { kind: 'is-offset', offset: code.sleb() * dataAlignment });
        break;
      case Cfa.register:
        registers.set(code.uleb(), { kind: 'in-register', register: code.uleb() });
        break;
      case Cfa.expression:
        registers.set(code.uleb(), { kind: 'at-expression', code: code.slice(code.uleb()) });
        break;
      case Cfa.val_expression:
        registers.set(code.uleb(), { kind: 'is-expression', code: code.slice(code.uleb()) });
        break;
      case Cfa.undefined:
        registers.set(code.uleb(), { kind: 'undefined' });
        break;
      case Cfa.same_value:
        registers.set(code.uleb(), { kind: 'same' });
        break;
      case Cfa.restore:
        restore(operand);
        break;
      case Cfa.restore_extended:
        restore(code.uleb());
        break;
      case Cfa.remember_state:
        remembered.push([cfa, new Map(registers)]);
        break;
      case Cfa.restore_state:
        [cfa, registers] = remembered.pop() ?? code.fail('no state was remembered');
        break;
      case Cfa.def_cfa:
        cfa = { register: code.uleb(), offset: code.uleb() };
        break;
      case Cfa.def_cfa_sf:
        cfa = { register: code.uleb(), offset: code.sleb() * dataAlignment };
        break;
      case Cfa.def_cfa_register:
        cfa = { register: code.uleb(), offset: cfa.offset };
        break;
      case Cfa.def_cfa_offset:
        cfa = { ...cfa, offset: code.uleb() };
        break;
      case Cfa.def_cfa_offset_sf:
        cfa = { ...cfa, offset: code.sleb() * dataAlignment };
        break;
      case Cfa.def_cfa_expression:
        cfa = { ...cfa, code: code.slice(code.uleb()) };
        break;
      default:
        code.fail(`call-frame instruction ${byte} is unknown`);
    }
  };

  for (const code = entry.common.instructions.fork(); !code.done;) execute(code);
  initial = new Map(registers);
  for (const code = entry.instructions.fork(); !code.done && location <= pc;) execute(code);
  return { cfa, registers, returnColumn, isSignalFrame };
}
