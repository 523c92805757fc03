// Memory of our own in the program. It is mapped afresh, so that the program's heap and its locks are left alone.
import type { Address } from '../support/address';
import { attempt, fail } from '../support/errors';
import type { Connection } from './connection';
import { Request } from './protocol';

interface Area {
  next: Address;
  readonly end: Address;
}

const AREA_SIZE = 1 << 16;
const READ_WRITE = 3;
const READ_EXECUTE = 5;
/** Well within what a 32-bit displacement reaches. */
const NEAR = 1n << 30n;

export class Scratch {
  private dataArea?: Area;
  private readonly codeAreas: Area[] = [];

  constructor(private readonly connection: Connection) {}

  /** It is never freed. */
  data(size: number): Address {
    if (!this.dataArea || !hasRoom(this.dataArea, size)) {
      const area = attempt(() => this.map(0n, Math.max(size + 16, AREA_SIZE), READ_WRITE));
      this.dataArea = area ?? fail('The program has no memory to spare for this value.');
    }
    return take(this.dataArea, size);
  }

  /** Executable memory, just below `moduleStart` if that is free. Undefined if the program may map none. */
  code(size: number, moduleStart: Address): Address | undefined {
    const isNear = ({ next }: Area): boolean => next - moduleStart < NEAR && moduleStart - next < NEAR;
    let area = this.codeAreas.find((candidate) => hasRoom(candidate, size) && isNear(candidate));
    if (!area) {
      const wanted = moduleStart - BigInt(AREA_SIZE * (this.codeAreas.length + 1));
      area = attempt(() => this.map(wanted > 0n ? wanted : 0n, AREA_SIZE, READ_EXECUTE));
      if (area) this.codeAreas.push(area);
    }
    return area && take(area, size);
  }

  private map(wanted: Address, length: number, protection: number): Area {
    const next = this.connection.request(Request.map, wanted, BigInt(length), protection).big64();
    return { next, end: next + BigInt(length) };
  }
}

function hasRoom({ next, end }: Area, size: number): boolean {
  return next + BigInt(size) <= end;
}

function take(area: Area, size: number): Address {
  const start = area.next;
  area.next += BigInt(Math.ceil(size / 16) * 16);
  return start;
}
