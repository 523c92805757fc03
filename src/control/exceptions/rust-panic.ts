// The text of a Rust panic. The standard library has no types in its debug information, so this goes by linker names.
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { type Memory, readExactly, readWord } from '../../target/target';
import { callMethod, linkerNameAt, LONGEST_MESSAGE } from './runtime-call';

/** A table of methods starts with the destructor, the size and the alignment. */
const METHOD_SLOTS = [3n, 4n, 5n, 6n, 7n];

/** Reads the two words of a `&mut dyn PanicPayload`. Undefined unless the payload is text. */
export function panicMessageOf(thread: Thread, payload: Address, methods: Address): string | undefined {
  const { target, program } = thread.physical;
  const nameIn = (table: bigint, slot: bigint): string =>
    linkerNameAt(program, readWord(target, table + slot * 8n)) ?? '';
  const slot = METHOD_SLOTS.find((candidate) => /Payload.*::get(::h\w+)?$/.test(nameIn(methods, candidate)));
  if (slot === undefined) return undefined;
  // The payloads of `panic!` are read in place, which also works in a core file.
  if (nameIn(methods, slot).includes('StaticStrPayload')) return textAt(target, payload);
  if (nameIn(methods, slot).includes('FormatStringPayload')) return formattedText(target, payload);
  const [value, table] = callMethod(thread, readWord(target, methods + slot * 8n), payload);

  // The result is a `&dyn Any`. A `&str` is a pointer and a length, and a `String` has its capacity before those.
  const size = readWord(target, table + 8n);
  const isString = size === 24n && /drop_in_place(::)?<alloc::string::String>/.test(nameIn(table, 0n));
  if (!isString && !(size === 16n && /^<&str /.test(nameIn(table, 3n)))) return undefined;
  return textAt(target, value + size - 16n);
}

/**
 * The payload has an `Option<String>`, which the panic hook has filled, and a pointer. The compiler chooses their
 * order, so each place is tried for a capacity, a pointer and a length that fit together.
 */
function formattedText(memory: Memory, payload: Address): string | undefined {
  for (const start of [payload, payload + 8n]) {
    const [capacity, length] = [readWord(memory, start), readWord(memory, start + 16n)];
    // `None` is a capacity that no string can have.
    if (capacity >= 1n << 63n) return undefined;
    const text = length <= capacity ? attempt(() => textAt(memory, start + 8n)) : undefined;
    if (text !== undefined) return text;
  }
  return undefined;
}

/** Reads the text that a pointer and a length at `address` stand for. */
function textAt(memory: Memory, address: Address): string {
  const [start, length] = [readWord(memory, address), readWord(memory, address + 8n)];
  return readExactly(memory, start, Math.min(Number(length), LONGEST_MESSAGE)).toString();
}
