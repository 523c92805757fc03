// Makes a patch for a condition that has proved hot, and hands it to the helper. ../helper/patches/patches.h says what
// the helper does with it.
import type { Condition } from '../../arch/condition';
import { type AddressSpace, type Patch, ROW_KINDS, type Surroundings } from '../../arch/patching';
import { GENERAL_SET } from '../../arch/registers';
import type { Cursor } from '../../elf/cursor';
import { type Address, hex } from '../../support/address';
import { attempt, fail } from '../../support/errors';
import { trace } from '../../support/trace';
import type { Process } from '../process';
import { readExactly } from '../target';
import type { Connection } from './connection';
import { encodeFields, Request } from './protocol';
import type { Rescue } from './start/rescue';

/** Numbered as `enum patch_news` in ../helper/io/protocol.h numbers them. */
const enum News {
  hot,
  armed,
  removed,
  firstObstacle,
}

const OBSTACLES = [
  'A data breakpoint is set, which generated code could set off.',
  'Another trap lies in the bytes that a jump would take.',
  'The code there has been changed, by the program or by another patch.',
  "The program's seccomp filter might punish the system calls that a patch needs.",
  'The program has no memory for the generated code.',
  'Other code keeps jumping into the bytes that the jump takes.',
];

const LOW_MEMORY = 1n << 32n;

export interface PatchedProcess extends Process {
  readProc(name: string): Buffer;
}

export class Patches {
  /** The traps whose conditions the helper has found hot, and that have not been offered a patch since. */
  private readonly hot = new Set<Address>();

  constructor(
    private readonly connection: Connection,
    private readonly process: PatchedProcess,
    private readonly rescue: Rescue,
  ) {}

  /** Takes a `patching` event. */
  note(message: Cursor): void {
    const address = message.big64();
    const news: News = message.u8();
    if (news === News.hot) this.hot.add(address);
    else if (news === News.armed) trace(`The condition at ${hex(address)} runs inside the program.`);
    else if (news === News.removed) this.rescue.forgetPatch(address);
    else traceRefusal(address, OBSTACLES[news - News.firstObstacle]);
  }

  offerIfHot(pc: Address, condition: Condition, surroundings: () => Surroundings): void {
    if (!this.hot.delete(pc)) return;
    const patch = attempt(
      () => encodePatch(pc, this.make(pc, condition, surroundings())),
      ({ message }) => traceRefusal(pc, message),
    );
    if (!patch) return;
    this.rescue.notePatch(pc, patch);
    this.connection.post(Request.setPatch, patch);
  }

  private make(pc: Address, condition: Condition, surroundings: Surroundings): Patch {
    const { process } = this;
    const patcher = process.architecture.patcher ?? fail('There is no code generator for this processor.');
    // The copy of a call pushes its return address itself, which a shadow stack takes for an attack.
    if (/^\w*Thread_features:.*shstk/m.test(process.readProc('status').toString()))
      fail('The program uses a shadow stack.');
    const { range, spareBytes } = surroundings;
    const code = readExactly(process, range.start, Number(range.end - range.start) + spareBytes);
    return patcher.makePatch(condition, { ...surroundings, pc, code }, spaceOf(process.readProc('maps').toString()));
  }
}

function traceRefusal(address: Address, reason: string): undefined {
  trace(`The condition at ${hex(address)} stays in the helper. ${reason}`);
}

/** `maps` is the text of /proc/PID/maps. */
function spaceOf(maps: string): AddressSpace {
  const mappings = [...maps.matchAll(/^([\da-f]+)-([\da-f]+) /gm)].map(([, start, end]) => ({
    start: BigInt(`0x${start}`),
    end: BigInt(`0x${end}`),
  }));
  const first = mappings.at(0)?.start ?? fail("The program's mappings cannot be read.");
  return {
    // New mappings may come below the first one, but only a program that asks gets them in the lowest 4 GB.
    lowest: first < LOW_MEMORY ? first : LOW_MEMORY,
    isFree: ({ start, end }) => mappings.every((mapping) => mapping.end <= start || mapping.start >= end),
  };
}

function encodePatch(pc: Address, patch: Patch): Buffer {
  const { start, original, replacement, area, entry, code, saves, rows, oldCount } = patch;
  return encodeFields([
    ...[pc, start, area.start, area.end - area.start, entry, oldCount.offset],
    ...[original.length, original, replacement, code.length, code],
    saves.length,
    ...saves.flatMap(({ register: { set, offset, size }, below }) => [
      Number(set !== GENERAL_SET),
      offset,
      size,
      below,
    ]),
    rows.length,
    ...rows.flatMap((row) => [row.origin, row.offset, ROW_KINDS.indexOf(row.kind), row.depth, row.savedCount]),
  ]);
}
