// Reconstructs sections for a file that has been stripped of its section headers, from what its segments say.
import type { FileAddress } from '../support/address';
import { attempt } from '../support/errors';
import type { ByteSource } from './byte-source';
import { Cursor } from './cursor';
import { readPart, type SectionHeader, SectionType, type Segment, SegmentType } from './headers';

const enum Dynamic {
  hash = 4,
  strings = 5,
  symbols = 6,
  stringsSize = 10,
  gnuHash = 0x6ffffef5,
  versions = 0x6ffffff0,
}

/** The tables that a linker may put right after the symbol table. */
const FOLLOWERS = [Dynamic.hash, Dynamic.strings, Dynamic.gnuHash, Dynamic.versions];

/** A signed 4-byte offset from the place where it is stored. */
const RELATIVE_POINTER = 0x1b;

/** Headers for the notes, the call-frame information and the exported symbols. */
export function impliedSections(source: ByteSource, file: string, segments: readonly Segment[]): SectionHeader[] {
  const contents = ({ offset, fileSize }: Segment): Cursor =>
    new Cursor(readPart(source, file, 'a segment', offset, fileSize));
  const ofType = (type: SegmentType): Segment[] => segments.filter((segment) => segment.type === type);

  /** A header for the data at `address`. Without a size, it reaches to the end of its segment. */
  const section = (name: string, type: number, address: FileAddress, size?: number): SectionHeader[] =>
    ofType(SegmentType.load)
      .filter((load) => address >= load.address && address < load.address + load.fileSize)
      .map((load) => {
        const start = address - load.address;
        return {
          name,
          type,
          flags: 0,
          address,
          offset: load.offset + start,
          size: size ?? load.fileSize - start,
          link: 0,
        };
      });

  const symbols = (dynamic: Segment): SectionHeader[] => {
    const tags = new Map<number, number>();
    for (const cursor = contents(dynamic); !cursor.done;) tags.set(cursor.u64(), cursor.u64());
    const [table = 0, strings = 0] = [tags.get(Dynamic.symbols), tags.get(Dynamic.strings)];
    // Nothing states the table's size, but every linker puts one of these tables right after it.
    const end = Math.min(...FOLLOWERS.map((tag) => tags.get(tag) ?? 0).filter((address) => address > table));
    if (!table || end === Infinity) return [];
    // The strings come first in the list, because the symbol table's `link` of 0 has to lead to them.
    return [
      ...section('.dynstr', SectionType.progbits, strings, tags.get(Dynamic.stringsSize)),
      ...section('.dynsym', SectionType.dynsym, table, end - table),
    ];
  };

  const frames = (header: Segment): SectionHeader[] => {
    const cursor = contents(header);
    cursor.skip(1);
    if (cursor.u8() !== RELATIVE_POINTER) return [];
    cursor.skip(2);
    return [
      ...section('.eh_frame', SectionType.progbits, header.address + cursor.position + cursor.s32()),
      ...section('.eh_frame_hdr', SectionType.progbits, header.address, header.fileSize),
    ];
  };

  return [
    ...ofType(SegmentType.dynamic).flatMap((segment) => attempt(() => symbols(segment)) ?? []),
    ...ofType(SegmentType.ehFrameHeader).flatMap((segment) => attempt(() => frames(segment)) ?? []),
    ...ofType(SegmentType.note).map(({ address, offset, fileSize }) => {
      return { name: '.note', type: SectionType.note, flags: 0, address, offset, size: fileSize, link: 0 };
    }),
  ];
}
