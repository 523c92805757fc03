// How one module calls another: through a stub, which jumps through a slot that the dynamic linker fills.
import { slotRelocationsOf } from './relocations';
import type { Address, FileAddress } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import type { Module } from './module';
import type { Memory } from '../target';

/** `jmp *slot(%rip)`, perhaps after `endbr64`, the `mov $index, %r11d` of mold, or a `bnd` prefix. */
const STUB = /^(?:f30f1efa)?(?:41bb.{8})?(?:f2)?ff25.{8}/;
const LONGEST_STUB = 17;

const known = new WeakMap<Module, Map<FileAddress, string>>();

/** The slot that the code at `address` jumps through. Undefined if that code is no stub. */
export function slotOfStub(memory: Memory, address: Address): Address | undefined {
  const code = memory.readMemory(address, LONGEST_STUB);
  const length = (STUB.exec(code.toString('hex'))?.[0].length ?? 0) / 2;
  return length ? address + BigInt(length + code.readInt32LE(length - 4)) : undefined;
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
