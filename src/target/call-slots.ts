import { Cursor } from '../elf/cursor';
import { RelocationType } from '../elf/relocations';
import type { FileAddress } from '../support/address';
import { cached } from '../support/collections';
import { attempt } from '../support/errors';
import type { Module } from './module';

const known = new WeakMap<Module, Map<FileAddress, string>>();

/** The words that the dynamic linker fills with the addresses of other modules' symbols, and those symbols' names. */
export function callSlotsOf(module: Module): ReadonlyMap<FileAddress, string> {
  return cached(
    known,
    module,
    () => new Map(['.rela.dyn', '.rela.plt'].flatMap((name) => attempt(() => [...slotsIn(module, name)]) ?? [])),
  );
}

function* slotsIn(module: Module, sectionName: string): Generator<[FileAddress, string]> {
  const [section, symbols] = [module.elf.section(sectionName), module.dynamicSymbols()];
  for (const entries = section && new Cursor(section); symbols && entries && !entries.done;) {
    const [address, type, index] = [entries.u64(), entries.u32(), entries.u32(), entries.big64()];
    if (type === RelocationType.globalData || type === RelocationType.jumpSlot)
      yield [address, symbols.symbol(index).name];
  }
}
