// How one module calls another: through a stub, which jumps through a slot that the dynamic linker fills.
import { slotRelocationsOf } from './relocations';
import type { Address, FileAddress } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import type { Module } from './module';
import type { Target } from '../target';

const known = new WeakMap<Module, Map<FileAddress, string>>();

/** The slot that the code at `address` jumps through. Undefined if that code is no stub. */
export function slotOfStub(target: Target, address: Address): Address | undefined {
  return target.architecture.linking.slotOfStub(target, address);
}

/** A module's slots, with the names of the symbols whose addresses they get. */
export function callSlotsOf(module: Module): ReadonlyMap<FileAddress, string> {
  const read = (): [FileAddress, string][] => {
    const symbols = module.dynamicSymbols();
    return symbols
      ? slotRelocationsOf(module.elf).map(({ address, symbolIndex }) => [address, symbols.symbol(symbolIndex).name])
      : [];
  };
  return cached(known, module, () => new Map(attempt(read)));
}

/** Whether an address is among a module's stubs. */
export function isInPlt(module: Module, address: Address): boolean {
  const at = module.toFileAddress(address);
  return module.elf.sections.some(
    ({ name, address: start, size }) => /^\.i?plt/.test(name) && at >= start && at < start + size,
  );
}
