// Values that have no debug information, and are known from the linker's symbols or the C library alone.
import type { ElfSymbol } from '../../elf/symbols';
import { BYTE, INT, integerType } from '../../symtab/types/builtin-types';
import { demangle } from '../../symtab/names/demangle';
import { splitName } from '../../symtab/names/names';
import type { Objfile } from '../../symtab/objfile';
import { arrayOf, FunctionType, type Type } from '../../symtab/types/type';
import { muslErrnoOffset } from '../../target/linker/musl';
import type { Origin } from '../origin';
import { findLinkerName, placeOfElfSymbol } from './locate';
import { tryPlace, unavailable } from '../place';
import { Value } from '../value';

const UNKNOWN_FUNCTION = new FunctionType(
  () => INT,
  () => ({ parameters: [], isVariadic: false, noParameters: '' }),
);

export function readLinkerName(origin: Origin, name: string): Value | undefined {
  const near = origin.frame?.objfile;
  if (name === 'errno') return [...origin.program.objfiles].map((objfile) => errnoIn(origin, objfile)).find(Boolean);
  const found = findLinkerName(origin, name, near) ?? findMangled(origin, name);
  return found && readElfSymbol(origin, found.objfile, found.symbol);
}

/** Only the size is known, so the value says that its type is a guess. A cast gives it the right one. */
export function readElfSymbol(origin: Origin, objfile: Objfile, symbol: ElfSymbol): Value {
  const { kind, size, name } = symbol;
  const isCode = kind === 'function' || kind === 'indirect-function';
  const type: Type = isCode ? UNKNOWN_FUNCTION : (integerType(size, true) ?? arrayOf(BYTE, size));
  const note = isCode || name === 'errno' ? undefined : 'no debug information for its type';
  return new Value(
    origin,
    type,
    tryPlace(() => placeOfElfSymbol(origin, objfile, symbol, size)),
    note,
  );
}

/** `errno`, if `objfile` holds the C library. It is found without debug information, in both glibc and musl. */
export function errnoIn(origin: Origin, objfile: Objfile): Value | undefined {
  const { module } = objfile;
  if (!module.symbol('__errno_location') && !module.symbol('__libc_errno')) return undefined;
  const symbol = module.symbol('errno') ?? module.symbol('__libc_errno');
  if (symbol?.kind === 'thread-local') return readElfSymbol(origin, objfile, { ...symbol, name: 'errno' });
  const { host } = origin.program;
  const offset = muslErrnoOffset(host.target, module);
  if (offset === undefined) return undefined;
  const threadId = origin.frame?.thread.id ?? host.selectedThreadId();
  const pointer =
    threadId === undefined
      ? undefined
      : host.target.readRegister(threadId, host.target.architecture.registers.threadPointer)?.readBigUInt64LE();
  const cause = pointer === undefined ? 'there is no process' : "this thread's thread pointer is not set yet";
  return new Value(
    origin,
    INT,
    pointer
      ? { kind: 'memory', address: pointer + offset }
      : unavailable(`The errno of ${module.path} cannot be read: ${cause}.`),
  );
}

function findMangled({ program }: Origin, name: string): { objfile: Objfile; symbol: ElfSymbol } | undefined {
  const identifier = splitName(name).at(-1) ?? '';
  for (const objfile of program.objfiles) {
    const candidates = objfile
      .elfSymbolTables()
      .flatMap((table) => table.containing(`${identifier.length}${identifier}`));
    const symbol = candidates.find((candidate) => demangle(candidate.name) === name);
    if (symbol) return { objfile, symbol };
  }
  return undefined;
}
