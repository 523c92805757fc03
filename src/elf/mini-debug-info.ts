// The symbols that Fedora, Android and others keep in a stripped file: `.gnu_debugdata` is an ELF file, packed with xz.
import { fromBuffer } from './byte-source';
import { ElfFile } from './elf-file';
import { SectionType } from './headers';
import { ElfSymbolTable } from './symbols';
import { unpackXz } from './xz';

export function miniDebugSymbolsOf(elf: ElfFile): ElfSymbolTable | undefined {
  const section = elf.section('.gnu_debugdata');
  if (!section) return undefined;
  const inner = new ElfFile(`The .gnu_debugdata of ${elf.path}`, fromBuffer(unpackXz(section)));
  return ElfSymbolTable.of(inner, SectionType.symtab);
}
