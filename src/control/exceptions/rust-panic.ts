// The text of a Rust panic. The standard library has no types in its debug information, so this goes by linker names.
import type { Thread } from '../../frames/thread';
import { readExactly, readWord } from '../../target/target';
import { callMethod, linkerNameAt, LONGEST_MESSAGE } from './runtime-call';

/** A table of methods starts with the destructor, the size and the alignment. */
const METHOD_SLOTS = [3n, 4n, 5n, 6n, 7n];

/** For a thread at `rust_panic`, whose argument is a `&mut dyn PanicPayload`. Undefined unless the payload is text. */
export function panicMessage(thread: Thread): string | undefined {
  const { target, program } = thread.physical;
  const [payload, methods] = [0, 1].map((index) => thread.physical.argument(index) ?? 0n);
  const nameIn = (table: bigint, slot: bigint): string =>
    linkerNameAt(program, readWord(target, table + slot * 8n)) ?? '';
  const slot = METHOD_SLOTS.find((candidate) => /Payload.*::get(::h\w+)?$/.test(nameIn(methods, candidate)));
  if (slot === undefined) return undefined;
  const isStaticText = nameIn(methods, slot).includes('Str');
  const [value, table] = callMethod(thread, readWord(target, methods + slot * 8n), payload);

  // The result is a `&dyn Any`. A `&str` is a pointer and a length, and a `String` has its capacity before those.
  const size = readWord(target, table + 8n);
  const isString = size === 24n && /drop_in_place(::)?<alloc::string::String>/.test(nameIn(table, 0n));
  if (!isString && !(size === 16n && (isStaticText || /^<&str /.test(nameIn(table, 3n))))) return undefined;
  const [start, length] = [readWord(target, value + size - 16n), readWord(target, value + size - 8n)];
  return readExactly(target, start, Math.min(Number(length), LONGEST_MESSAGE)).toString();
}
