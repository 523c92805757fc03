// Which definition a library's code uses for one of its own variables. When several modules define a name, the dynamic
// linker picks one by rules that depend on how each was loaded. Its choice is read from the slots that it filled in.
import { type Relocation, relocationsOf } from './relocations';
import type { ElfSymbol } from '../../elf/symbols';
import { attempt } from '../../support/errors';
import type { Module } from './module';
import { readWord, type ThreadView } from '../target';
import { findThreadLocal, moduleIdOf } from './thread-local';

export interface Definition {
  readonly module: Module;
  readonly symbol: ElfSymbol;
}

/** The definition in another module that takes the place of `library`'s own, if there is one. */
export function interposedDefinition(thread: ThreadView, library: Module, name: string): Definition | undefined {
  if (!library.exported(name)) return undefined;
  const rivals = thread.modules.flatMap((module) => {
    const symbol = module === library ? undefined : module.exported(name);
    return symbol ? [{ module, symbol }] : [];
  });
  if (rivals.length === 0) return undefined;
  const uses = usesOf(library, name);
  // A library that never uses the variable has no slot for it. The definition is then the executable's copy, if any.
  if (uses.length === 0) {
    return rivals.find(({ module }) => usesOf(module, name).some(({ kind }) => kind === 'copy'));
  }
  return rivals.find((rival) => uses.some((use) => attempt(() => leadsTo(thread, library, use, rival))));
}

function usesOf(module: Module, name: string): Relocation[] {
  const table = module.dynamicSymbols();
  return attempt(() => relocationsOf(module.elf, table?.indexesNamed(name) ?? [])) ?? [];
}

function leadsTo(thread: ThreadView, library: Module, use: Relocation, { module, symbol }: Definition): boolean {
  const slot = library.toAddress(use.address);
  const word = (at: bigint): bigint => BigInt.asIntN(64, readWord(thread.memory, at));
  const isAtOffset = (offset: bigint): boolean => {
    const storage = findThreadLocal(thread, module, symbol.address, 0);
    return storage.state === 'read-write' && storage.address === thread.threadPointer + offset - use.addend;
  };
  switch (use.kind) {
    case 'absolute':
    case 'global-data':
      return word(slot) - use.addend === module.toAddress(symbol.address);
    case 'module-id':
      return word(slot) === moduleIdOf(thread, module);
    case 'thread-offset':
      return isAtOffset(word(slot));
    case 'descriptor': {
      // Its argument is an offset from the thread pointer, or else points to a module id.
      const argument = word(slot + 8n);
      return isAtOffset(argument) || (argument > 0n && word(argument) === moduleIdOf(thread, module));
    }
    default:
      return false;
  }
}
