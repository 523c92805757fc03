// How attribute values are laid out (DWARF 5 §7.5.5).
import type { Cursor } from '../elf/cursor';
import { hex } from '../support/address';
import { Form } from './constants';

export const ADDRESS_SIZE = 8;

/** What the sizes of forms depend on. */
export interface Format {
  readonly version: number;
  /** 8 in 64-bit DWARF. */
  readonly offsetSize: 4 | 8;
}

/** Reads the length that starts a unit or table (§7.4), and returns a cursor over what the length covers. */
export function readInitialLength(cursor: Cursor): { body: Cursor; offsetSize: 4 | 8 } {
  const length = cursor.u32();
  if (length === 0xffffffff) return { body: cursor.slice(cursor.u64()), offsetSize: 8 };
  return { body: cursor.slice(length), offsetSize: 4 };
}

/** The size of a form's value, or -1 where that depends on the value. */
export function fixedSize(form: Form, format: Format): number {
  switch (form) {
    case Form.flag_present:
    case Form.implicit_const:
      return 0;
    case Form.data1:
    case Form.ref1:
    case Form.flag:
    case Form.strx1:
    case Form.addrx1:
      return 1;
    case Form.data2:
    case Form.ref2:
    case Form.strx2:
    case Form.addrx2:
      return 2;
    case Form.strx3:
    case Form.addrx3:
      return 3;
    case Form.data4:
    case Form.ref4:
    case Form.strx4:
    case Form.addrx4:
    case Form.ref_sup4:
      return 4;
    case Form.addr:
    case Form.data8:
    case Form.ref8:
    case Form.ref_sig8:
    case Form.ref_sup8:
      return 8;
    case Form.data16:
      return 16;
    case Form.strp:
    case Form.line_strp:
    case Form.sec_offset:
    case Form.strp_sup:
    case Form.GNU_ref_alt:
    case Form.GNU_strp_alt:
      return format.offsetSize;
    case Form.ref_addr:
      return format.version === 2 ? ADDRESS_SIZE : format.offsetSize;
    default:
      return -1;
  }
}

export function isBlockForm(form: Form): boolean {
  return (
    form === Form.exprloc || form === Form.block1 || form === Form.block2 || form === Form.block4 || form === Form.block
  );
}

export function isConstantForm(form: Form): boolean {
  return (
    form === Form.data1 ||
    form === Form.data2 ||
    form === Form.data4 ||
    form === Form.data8 ||
    form === Form.sdata ||
    form === Form.udata ||
    form === Form.implicit_const
  );
}

export function isAddressIndexForm(form: Form): boolean {
  return form === Form.addrx || form === Form.GNU_addr_index || (form >= Form.addrx1 && form <= Form.addrx4);
}

export function isStringIndexForm(form: Form): boolean {
  return form === Form.strx || form === Form.GNU_str_index || (form >= Form.strx1 && form <= Form.strx4);
}

/** Reads the number that a form holds: a constant, an offset, an index, or a block's length. */
export function readNumber(cursor: Cursor, form: Form, format: Format): number {
  switch (form) {
    case Form.udata:
    case Form.ref_udata:
    case Form.strx:
    case Form.addrx:
    case Form.loclistx:
    case Form.rnglistx:
    case Form.GNU_addr_index:
    case Form.GNU_str_index:
    case Form.exprloc:
    case Form.block:
      return cursor.uleb();
    case Form.sdata:
      return cursor.sleb();
    case Form.flag_present:
      return 1;
    case Form.block1:
      return cursor.u8();
    case Form.block2:
      return cursor.u16();
    case Form.block4:
      return cursor.u32();
  }
  const size = fixedSize(form, format);
  return size > 0 ? cursor.unsigned(size) : cursor.fail(`form ${hex(form)} is unknown or out of place`);
}

export function skipForm(cursor: Cursor, form: Form, format: Format): void {
  while (form === Form.indirect) form = cursor.uleb();
  const size = fixedSize(form, format);
  if (size >= 0) cursor.skip(size);
  else if (form === Form.string) cursor.skipString();
  else if (isBlockForm(form)) cursor.skip(readNumber(cursor, form, format));
  else readNumber(cursor, form, format);
}
