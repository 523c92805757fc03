// The C++ exception in flight (Itanium C++ ABI: "Exception Handling" §2.2).
import type { Thread } from '../../frames/thread';
import { readExactly, readPath, readWord } from '../../target/target';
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

/** The thread stands at the entry of a function whose first argument is the exception's `_Unwind_Exception`. */
export function cppException(thread: Thread): { type: string; message(): string | undefined } | undefined {
  const { target, program } = thread.physical;
  let header = thread.physical.argument(0) ?? 0n;
  const kind = Buffer.from(readExactly(target, header, 8))
    .reverse()
    .toString('latin1');
  if (!/^(GNUC|CLNG)C\+\+/.test(kind)) return undefined;
  // `std::rethrow_exception` throws a dependent exception, which points to the original object.
  if (kind.endsWith('\x01'))
    header =
      readWord(target, header - TYPE_BEFORE_HEADER - (kind.startsWith('CLNG') ? 8n : 0n)) - EXCEPTION_HEADER_SIZE;

  const [info, object] = [readWord(target, header - TYPE_BEFORE_HEADER), header + EXCEPTION_HEADER_SIZE];
  const type = demangleType(nameInTypeInfo(target, info));
  const message = (): string | undefined => {
    const base = standardException(subobjectsAt(target, info, object));
    if (base !== undefined) {
      const [text] = callMethod(thread, readWord(target, readWord(target, base) + WHAT_SLOT), base);
      return readPath(target, text).slice(0, LONGEST_MESSAGE);
    }
    const known = program.lookupType(type.replace(/ const\b/g, ''));
    return known && new Value({ program }, known, { kind: 'memory', address: object }).toString();
  };
  return { type, message };
}
