// Finds out what a patch must know about the function around a breakpoint: its extent, and where control can enter.
import type { Surroundings } from '../../arch/patching';
import type { FileAddress, FileRange } from '../../support/address';
import { inRanges } from '../../support/address';
import { fail } from '../../support/errors';
import type { Block } from '../../symtab/block';
import { branchesOf, landingPadsAt, startsFunctionAt, switchTargets } from '../../symtab/lines/machine-code';
import type { Objfile } from '../../symtab/objfile';
import type { Sal } from '../../symtab/sal';

/** More padding after a function than this is of no use to a patch. */
const MOST_SPARE_BYTES = 15;

/** `body` is the block of the whole function, if it has debug information. */
export function surroundingsOf({ owner, pc }: Sal, body: Block | undefined): Surroundings {
  const { module } = owner;
  const address = module.toFileAddress(pc);
  const entry = owner.frameEntryAt(address);
  const ranges = body?.fileRanges ?? (entry ? [entry] : []);
  const own = ranges.find((range) => inRanges([range], address)) ?? fail('The extent of its function is not known.');
  let spareBytes = 0;
  while (spareBytes < MOST_SPARE_BYTES && isSpare(owner, own.end + spareBytes)) spareBytes++;
  return {
    range: { start: module.toAddress(own.start), end: module.toAddress(own.end) },
    spareBytes,
    entries: new Set([...entriesOf(owner, ranges)].map((each) => module.toAddress(each))),
  };
}

function isSpare(objfile: Objfile, address: FileAddress): boolean {
  return objfile.module.elf.isCode(address) && !startsFunctionAt(objfile, address);
}

/** It may give too many, since nothing marks the end of a table. The patch's own traps catch any that it misses. */
function* entriesOf(objfile: Objfile, ranges: readonly FileRange[]): Generator<FileAddress> {
  for (const range of ranges) {
    for (const { pad } of landingPadsAt(objfile, range.start)) yield pad;
    for (const { flow, next, target, table } of branchesOf(objfile, range)) {
      if (target !== undefined) yield target;
      if (flow === 'call' || flow === 'indirect-call') yield next;
      for (const destination of table === undefined ? [] : switchTargets(objfile, table)) {
        if (!inRanges(ranges, destination)) break;
        yield destination;
      }
    }
  }
}
