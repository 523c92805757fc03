// Symbol interposition: the dynamic linker may resolve a library's variable to another module's definition.
import type { ElfSymbol } from '../../elf/symbols';
import type { Objfile } from '../../symtab/objfile';
import type { DebugSymbol } from '../../symtab/symbol';
import { interposedDefinition } from '../../target/linker/interposition';
import type { Origin } from '../origin';

/** The definition that the program really uses for a library's variable, if that is in another module. */
export function interposingDefinition(
  { program, frame }: Origin,
  variable: DebugSymbol,
): { objfile: Objfile; symbol: ElfSymbol } | undefined {
  const { addrClass, owner } = variable;
  if (addrClass !== 'static' && addrClass !== 'thread-local') return undefined;
  if (owner.module.kind !== 'library') return undefined;
  const { host, objfiles } = program;
  const threadId = frame?.thread.id ?? host.selectedThreadId();
  if (threadId === undefined) return undefined;
  const threadPointer =
    host.target.readRegister(threadId, host.target.architecture.registers.threadPointer)?.readBigUInt64LE() ?? 0n;
  const modules = objfiles.map(({ module }) => module);
  // A static in a C++ inline function is shared too, though nothing marks it as external.
  const name = variable.linkageName;
  if (!variable.isExternal && name === variable.identifier) return undefined;
  const found = interposedDefinition({ memory: host.target, threadPointer, modules }, owner.module, name);
  return found && { objfile: objfiles[modules.indexOf(found.module)], symbol: found.symbol };
}
