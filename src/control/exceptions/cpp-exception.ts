// The C++ exception in flight (Itanium C++ ABI: "Exception Handling" §2.2).
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { first } from '../../support/collections';
import { attempt } from '../../support/errors';
import type { Module } from '../../target/linker/module';
import { type Memory, readPath, readWord } from '../../target/target';
import { resultOfGetter } from '../../values/formatters/shared/erased-types';
import {
  demangleType,
  EXCEPTION_HEADER_SIZE,
  nameInTypeInfo,
  standardException,
  subobjectsAt,
  TYPE_BEFORE_HEADER,
  WHAT_SLOT,
} from '../../values/rtti';
import { Value } from '../../values/value';
import { callMethod, LONGEST_MESSAGE } from './runtime-call';

export interface CppException {
  readonly type: string;
  /** Its type, and then all the bases of that. */
  lineage(): string[];
  message(): string | undefined;
}

/** Where the `_Unwind_Exception` is in the runtime's `__cxa_exception`: in libstdc++, and in libc++abi. */
const HEADER_OFFSETS = [80n, 96n];
/** Where a `__pbase_type_info` has the type that is pointed to. */
const POINTEE_IN_TYPE_INFO = 24n;
/** Parts of the name of the thread's `__cxa_eh_globals`, in the same two libraries. */
const GLOBALS_NAMES = ['10get_globalEvE6global', '10eh_globals'];

/** Describes the exception whose `_Unwind_Exception` is at `thrown`. Undefined if it is another language's. */
export function cppException(thread: Thread, thrown: Address): CppException | undefined {
  const { target, program } = thread.physical;
  const kind = cppExceptionClassAt(target, thrown);
  if (!kind) return undefined;
  // `std::rethrow_exception` throws a dependent exception, which points to the original object.
  const header = kind.endsWith('\x01')
    ? readWord(target, thrown - TYPE_BEFORE_HEADER - (kind.startsWith('CLNG') ? 8n : 0n)) - EXCEPTION_HEADER_SIZE
    : thrown;

  const [info, object] = [readWord(target, header - TYPE_BEFORE_HEADER), header + EXCEPTION_HEADER_SIZE];
  const type = demangleType(nameInTypeInfo(target, info));
  const message = (): string | undefined => {
    const base = standardException(subobjectsAt(target, info, object));
    if (base !== undefined) {
      const what = readWord(target, readWord(target, base) + WHAT_SLOT);
      const text = resultOfGetter({ origin: { program }, target }, what, base) ?? callMethod(thread, what, base)[0];
      return readPath(target, text).slice(0, LONGEST_MESSAGE);
    }
    const known = program.lookupType(type.replace(/ const\b/g, ''));
    return known && new Value({ program }, known, { kind: 'memory', address: object }).toString();
  };
  const namesIn = (typeInfo: Address, address: Address): string[] =>
    subobjectsAt(target, typeInfo, address).map(({ name }) => demangleType(name));
  // A pointer to a class is also caught as a pointer to any of its bases.
  const pointersToBases = (): string[] =>
    namesIn(readWord(target, info + POINTEE_IN_TYPE_INFO), readWord(target, object)).map((name) => `${name}*`);
  const isPointer = nameInTypeInfo(target, info).startsWith('P');
  const lineage = (): string[] => (isPointer ? [type, ...(attempt(pointersToBases) ?? [])] : namesIn(info, object));
  return { type, message, lineage };
}

/** The exception that the thread is handling. The runtime marks an uncaught one as handled before it terminates. */
export function currentException(thread: Thread): CppException | undefined {
  const { target, program } = thread.physical;
  const runtimes = program.objfiles.filter(({ module }) => module.symbol('__cxa_get_globals'));
  const headers = runtimes
    .flatMap(({ module }) => wordsOfGlobals(thread, module))
    .flatMap((word) => (word ? HEADER_OFFSETS.map((offset) => word + offset) : []));
  const header = first(headers, (address) => cppExceptionClassAt(target, address) !== undefined);
  return header === undefined ? undefined : cppException(thread, header);
}

/**
 * The words of which one may point to the current exception. Without a symbol for the runtime's own variable, they are
 * all of the module's thread-local storage.
 */
function wordsOfGlobals(thread: Thread, module: Module): bigint[] {
  const { target } = thread.physical;
  const symbol = module
    .ownSymbols()
    ?.threadLocals()
    .find(({ name }) => GLOBALS_NAMES.some((part) => name.includes(part)));
  const size = symbol ? 8 : (module.threadLocalSegment?.memorySize ?? 0);
  const storage = size ? target.readThreadLocal(thread.id, module, symbol?.address ?? 0, size) : undefined;
  if (storage?.state !== 'read-write') return [];
  const bytes = target.readMemory(storage.address, size);
  return Array.from({ length: bytes.length >> 3 }, (_, index) => bytes.readBigUInt64LE(index * 8));
}

/** The eight characters that start an `_Unwind_Exception` and name its vendor and language, if that is C++. */
function cppExceptionClassAt(memory: Memory, header: Address): string | undefined {
  const bytes = header < 1n << 63n ? memory.readMemory(header, 8) : [];
  const kind = Buffer.from(bytes).reverse().toString('latin1');
  return /^(GNUC|CLNG)C\+\+/.test(kind) ? kind : undefined;
}
