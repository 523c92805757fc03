import type { Cursor } from '../elf/cursor';
import { UnitType } from './constants';
import { ADDRESS_SIZE, type Format } from './forms';

export interface UnitHeader extends Format {
  readonly type: UnitType;
  readonly abbreviationOffset: number;
  /** A type unit's signature, or the id that ties a skeleton to its split unit. */
  readonly id?: bigint;
  /** Where a type unit's type is, from the start of the unit. */
  readonly typeOffset: number;
  readonly rootOffset: number;
}

/** Reads what follows a unit's length (DWARF 5 §7.5.1). */
export function readUnitHeader(cursor: Cursor, offsetSize: 4 | 8): UnitHeader {
  const start = cursor.position;
  const version = cursor.u16();
  if (version < 2 || version > 5) cursor.fail(`DWARF version ${version} is unknown`, start);
  let type: UnitType, addressSize: number, abbreviationOffset: number;
  if (version === 5) {
    [type, addressSize, abbreviationOffset] = [cursor.u8(), cursor.u8(), cursor.unsigned(offsetSize)];
  } else {
    type = cursor.section.name.includes('debug_types') ? UnitType.type : UnitType.compile;
    [abbreviationOffset, addressSize] = [cursor.unsigned(offsetSize), cursor.u8()];
  }
  if (addressSize !== ADDRESS_SIZE) cursor.fail(`addresses cannot be ${addressSize} bytes long`, start);
  const id = type === UnitType.compile || type === UnitType.partial ? undefined : cursor.big64();
  const typeOffset = type === UnitType.type || type === UnitType.split_type ? cursor.unsigned(offsetSize) : 0;
  return { version, offsetSize, type, abbreviationOffset, id, typeOffset, rootOffset: cursor.position };
}
