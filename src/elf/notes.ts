// What a file says about where its debug information is kept.
import { Cursor, type Section } from './cursor';
import { type SectionHeader, SectionType } from './headers';

const NT_GNU_BUILD_ID = 3;

/** What these readers need of an ELF file. */
export interface Sections {
  readonly sections: readonly SectionHeader[];
  section(name: string): Section | undefined;
  part(name: string, offset: number, size: number): Section;
}

/** The build id in hexadecimal. */
export function buildIdOf(elf: Sections): string | undefined {
  for (const { offset, size } of elf.sections.filter(({ type }) => type === SectionType.note)) {
    const notes = new Cursor(elf.part('a note', offset, size));
    while (notes.end - notes.position >= 12) {
      const [nameSize, dataSize, type] = [notes.u32(), notes.u32(), notes.u32()];
      const name = notes.take(alignTo4(nameSize)).toString('latin1', 0, nameSize);
      if (type === NT_GNU_BUILD_ID && name === 'GNU\0') return notes.take(dataSize).toString('hex');
      notes.position += alignTo4(dataSize);
    }
  }
  return undefined;
}

/** `.gnu_debuglink`: the name of the separate debug file, and the CRC-32 of its contents. */
export function debugLinkOf(elf: Sections): { name: string; checksum: number } | undefined {
  const section = elf.section('.gnu_debuglink');
  if (!section) return undefined;
  const link = new Cursor(section);
  const name = link.string();
  link.position = alignTo4(link.position);
  return { name, checksum: link.u32() };
}

/** The file into which `dwz` moved what several programs share, and the id that it must have (DWARF 5 §7.3.6). */
export function sharedFileLinkOf(elf: Sections): { path: string; id: string } | undefined {
  const standard = elf.section('.debug_sup');
  const section = standard ?? elf.section('.gnu_debugaltlink');
  if (!section) return undefined;
  const link = new Cursor(section, standard ? 3 : 0);
  return { path: link.string(), id: link.take(standard ? link.uleb() : link.end - link.position).toString('hex') };
}

function alignTo4(size: number): number {
  return Math.ceil(size / 4) * 4;
}
