// An indirect function (an ifunc symbol) is a resolver, which the dynamic linker calls to choose the code that runs.
import { indirectSlotsOf, relocateInPlace } from '../../target/linker/relocations';
import type { ElfSymbol } from '../../elf/symbols';
import type { FileAddress } from '../../support/address';
import { attempt } from '../../support/errors';
import { callSlotsOf, isInPlt } from '../../target/linker/call-slots';
import { type Memory, readWord } from '../../target/target';
import { codeAt, startsFunctionAt } from '../lines/machine-code';
import type { Objfile } from '../objfile';

const MOST_INSTRUCTIONS = 2000;
const LARGEST_TABLE = 4096;

/** The implementation that the resolver has chosen. Until it has run, every implementation that it may choose. */
export function versionsOf(objfile: Objfile, resolver: ElfSymbol): FileAddress[] {
  const { module } = objfile;
  const isVersion = (address: FileAddress): boolean =>
    address !== resolver.address && startsFunctionAt(objfile, address) && !isInPlt(module, module.toAddress(address));
  const chosen = filledSlots(objfile, resolver).find(isVersion);
  return chosen === undefined ? [...new Set(addressesUsedBy(objfile, resolver.address))].filter(isVersion) : [chosen];
}

/**
 * The addresses that are now in the GOT slots through which the function is called. A lazily bound slot still points to
 * a stub.
 */
function filledSlots(objfile: Objfile, resolver: ElfSymbol): FileAddress[] {
  const { module, program } = objfile;
  const own = indirectSlotsOf(module.elf, resolver.address).map((slot) => module.toAddress(slot));
  const named = program.ownObjfiles.flatMap(({ module: caller }) =>
    [...callSlotsOf(caller)].filter(([, name]) => name === resolver.name).map(([slot]) => caller.toAddress(slot)),
  );
  return [...own, ...named].flatMap(
    (slot) => attempt(() => module.toFileAddress(readWord(program.host.target, slot))) ?? [],
  );
}

/** The addresses that a function and its helpers take or load. */
function* addressesUsedBy(objfile: Objfile, entry: FileAddress): Generator<FileAddress> {
  const file: Memory = { readMemory: (address, length) => codeAt(objfile, Number(address), length) };
  const { instructions } = objfile.module.architecture;
  const reached = new Set([BigInt(entry)]);
  for (const address of reached) {
    const instruction = reached.size < MOST_INSTRUCTIONS ? instructions.decode(file, address) : undefined;
    if (!instruction) continue;
    const { flow, target, next } = instruction;
    if (target !== undefined) reached.add(target);
    if (['next', 'branch', 'call', 'indirect-call'].includes(flow)) reached.add(next);
    const used = flow === 'next' ? instructions.addressUsedBy(instruction) : undefined;
    if (used === undefined) continue;
    yield* objfile.module.elf.isCode(Number(used)) ? [Number(used)] : pointersAt(objfile, Number(used));
  }
}

/** The words of the table at `address`, or the one word there. */
function pointersAt(objfile: Objfile, address: FileAddress): FileAddress[] {
  const { module } = objfile;
  const table = objfile.elfSymbolAt(address);
  const [start, size] = table?.size ? [table.address, Math.min(table.size, LARGEST_TABLE)] : [address, 8];
  const bytes = codeAt(objfile, start, size);
  const addressOf = (index: number): bigint => BigInt(module.dynamicSymbols()?.symbol(index).address ?? 0);
  attempt(() => relocateInPlace(module.elf, start, bytes, addressOf));
  return Array.from({ length: bytes.length >> 3 }, (_, index) => Number(bytes.readBigUInt64LE(index * 8)));
}
