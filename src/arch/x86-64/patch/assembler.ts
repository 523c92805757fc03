// Collects x86-64 machine code whose address is not known yet. Every distance has 32 bits, so the size is the same
// wherever the code goes. The encodings in this folder are in Intel's manual, volume 2.
import type { Address } from '../../../support/address';
import { fail } from '../../../support/errors';
import type { PatchRow } from '../../patching';

/** A place in the generated code. */
export interface Label {
  offset?: number;
}

type Destination = Label | Address | 'counter';

/** The conditions of `jcc`, by their numbers in its opcode. */
export const enum When {
  overflow = 0x0,
  below = 0x2,
  aboveOrEqual = 0x3,
  zero = 0x4,
  notZero = 0x5,
  lessOrEqual = 0xe,
  greater = 0xf,
}

export class Assembler {
  readonly rows: PatchRow[] = [];
  private readonly bytes: number[] = [];
  private readonly references: { at: number; end: number; to: Destination }[] = [];

  get size(): number {
    return this.bytes.length;
  }

  /** Takes bytes, or their hexadecimal digits such as `48 85 c0`. */
  emit(code: string | Iterable<number>): this {
    for (const byte of typeof code === 'string' ? Buffer.from(code.replaceAll(' ', ''), 'hex') : code)
      this.bytes.push(byte);
    return this;
  }

  integer(value: bigint | number, size: 1 | 4 | 8): this {
    return this.emit(Array.from({ length: size }, (_, at) => Number((BigInt(value) >> BigInt(at * 8)) & 0xffn)));
  }

  /** The distance to `to` from the end of the instruction, which has `following` more bytes. */
  distance(to: Destination, following = 0): this {
    this.references.push({ at: this.size, end: this.size + 4 + following, to });
    return this.integer(0, 4);
  }

  /** An instruction whose operands are the register with this number and `[rsp + offset]`. */
  onStack(opcode: string, register: number, offset: number): this {
    return this.emit(opcode)
      .emit([0x84 | ((register & 7) << 3), 0x24])
      .integer(offset, 4);
  }

  jump(to: Destination): this {
    return this.emit('e9').distance(to);
  }

  jumpIf(when: When, to: Destination): this {
    return this.emit([0x0f, 0x80 | when]).distance(to);
  }

  place(label: Label): this {
    label.offset = this.size;
    return this;
  }

  /** Starts a row that describes the instructions which follow. */
  row(kind: PatchRow['kind'], origin: Address, depth = 0, savedCount = 0): this {
    this.rows.push({ offset: this.size, kind, origin, depth, savedCount });
    return this;
  }

  /** The code as it must be at `start`. */
  link(start: Address, counter: Address): Buffer {
    const code = Buffer.from(this.bytes);
    for (const { at, end, to } of this.references) {
      const fixed = to === 'counter' ? counter : to;
      const distance = typeof fixed === 'bigint' ? fixed - start - BigInt(end) : BigInt(fixed.offset! - end);
      if (BigInt.asIntN(32, distance) !== distance) fail('An instruction there uses an address that is out of reach.');
      code.writeInt32LE(Number(distance), at);
    }
    return code;
  }
}
