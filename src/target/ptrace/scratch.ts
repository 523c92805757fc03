// Scratch memory for the debugger inside the program. It never comes from the program's heap, whose locks may be held.
import { SegmentType } from '../../elf/headers';
import type { Address } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt, fail } from '../../support/errors';
import { type Connection, HelperFailure } from './connection';
import type { Module } from '../linker/module';
import { PAGE_SIZE } from '../page-cache';
import { BUFFER_SIZE, Request } from './protocol';

interface Area {
  next: Address;
  readonly end: Address;
}

const DATA_AREA_SIZE = 1 << 16;
const EXECUTABLE = 1;

export class Scratch {
  private dataArea?: Area;
  private readonly codeAreas = new WeakMap<Module, Area[]>();

  /** `permanent` are modules that are never unloaded. The helper's shared step buffer goes into one of them. */
  constructor(
    private readonly connection: Connection,
    private readonly permanent: readonly Module[],
  ) {
    connection.post(Request.lendBuffer, this.code() ?? 0n);
  }

  /** Memory from a mapping of our own. It is never freed. */
  data(size: number): Address {
    if (!this.dataArea || !hasRoom(this.dataArea, size)) this.dataArea = this.map(Math.max(size + 16, DATA_AREA_SIZE));
    return take(this.dataArea, size);
  }

  /** BUFFER_SIZE bytes of executable memory, within `module` if that has room. Finding it takes no system call. */
  code(module?: Module): Address | undefined {
    const area = [module ?? [], this.permanent]
      .flat()
      .flatMap((owner) => cached(this.codeAreas, owner, () => spareCodeOf(owner)))
      .find((candidate) => hasRoom(candidate, BUFFER_SIZE));
    return area && take(area, BUFFER_SIZE);
  }

  private map(length: number): Area {
    const next = attempt(
      () => this.connection.request(Request.map, BigInt(length)).big64(),
      (error) =>
        fail(
          error instanceof HelperFailure && error.code === 'EPERM'
            ? 'This value needs new memory in the program, whose seccomp filter might punish the system call for that.'
            : 'The program has no memory to spare for this value.',
        ),
    );
    return { next, end: next + BigInt(length) };
  }
}

/** Code is mapped in whole pages, so what follows an executable segment in its last page is mapped and never used. */
function spareCodeOf(module: Module): Area[] {
  const loaded = module.elf.segments.filter(({ type }) => type === Number(SegmentType.load));
  return loaded.flatMap((segment) => {
    const start = Math.ceil((segment.address + segment.memorySize) / 16) * 16;
    const end = Math.ceil(start / PAGE_SIZE) * PAGE_SIZE;
    const isShared = loaded.some(({ address }) => address > segment.address && address < end);
    return segment.flags & EXECUTABLE && !isShared
      ? [{ next: module.toAddress(start), end: module.toAddress(end) }]
      : [];
  });
}

function hasRoom({ next, end }: Area, size: number): boolean {
  return next + BigInt(size) <= end;
}

function take(area: Area, size: number): Address {
  const start = area.next;
  area.next += BigInt(Math.ceil(size / 16) * 16);
  return start;
}
