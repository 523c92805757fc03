// Reading a function's machine code from its file. That needs no process, and the file has no breakpoints inserted.
import type { Branch } from '../../arch/instruction-set';
import { type LandingPad, landingPadsOf } from '../../dwarf/landing-pads';
import type { FileAddress, FileRange } from '../../support/address';
import { attempt } from '../../support/errors';
import type { Objfile } from '../objfile';

const TABLE_PIECE = 1024;

/** Reads up to `length` bytes, and fewer if the segment ends first. */
export function codeAt({ module: { elf } }: Objfile, address: FileAddress, length: number): Buffer {
  const segment = elf.loadSegmentAt(address);
  const stored = segment ? segment.address + segment.fileSize - address : 0;
  return (segment && attempt(() => elf.image(segment, address, Math.min(length, stored)))) ?? Buffer.alloc(0);
}

/** Whether the code at `address` only fills a gap. */
export function isPaddingAt(objfile: Objfile, address: FileAddress): boolean {
  const { instructions } = objfile.module.architecture;
  return instructions.isPadding(codeAt(objfile, address, instructions.longest));
}

export function branchesOf(objfile: Objfile, { start, end }: FileRange): Branch[] {
  return objfile.module.architecture.instructions.branchesIn(codeAt(objfile, start, end - start), start);
}

/** The exception landing pads of the function, or the part of a function, that is at `address`. */
export function landingPadsAt(objfile: Objfile, address: FileAddress): LandingPad[] {
  const find = (): LandingPad[] | undefined => {
    const entry = objfile.frameEntryAt(address);
    return entry && landingPadsOf(objfile.module.elf, entry);
  };
  return attempt(find) ?? [];
}

/** The destinations in a `switch`'s table of offsets. Nothing marks its end, so the caller must know when to stop. */
export function* switchTargets(objfile: Objfile, table: FileAddress): Generator<FileAddress> {
  for (let at = table, piece; (piece = codeAt(objfile, at, TABLE_PIECE)).length >= 4; at += TABLE_PIECE) {
    for (let offset = 0; offset + 4 <= piece.length; offset += 4) yield table + piece.readInt32LE(offset);
  }
}

/**
 * Whether a function starts at `address`, by the ELF symbols or by the call-frame information. A stripped file has only
 * the latter.
 */
export function startsFunctionAt(objfile: Objfile, address: FileAddress): boolean {
  if (!objfile.module.elf.isCode(address)) return false;
  return (
    attempt(() => objfile.frameEntryAt(address))?.start === address || objfile.elfSymbolAt(address)?.address === address
  );
}
