// The C++ exception in flight (Itanium C++ ABI: "Exception Handling" §2.2, and §2.9.5 for type information).
import type { Thread } from '../frames/thread';
import type { Address } from '../support/address';
import { demangle } from '../symtab/demangle';
import { Register } from '../target/registers';
import { type Memory, readExactly, readPath, readWord } from '../target/target';
import { Value } from '../values/value';
import { callMethod, LONGEST_MESSAGE } from './peek';

/** The thrown object follows the unwinder's header, and the runtime's own fields come before that. */
const HEADER_SIZE = 32n;
const TYPE_BEFORE_HEADER = 80n;
/** The two destructors come first. */
const WHAT_SLOT = 16n;
const DEEPEST_INHERITANCE = 50;

/** For a thread whose first argument is the unwinder's header. */
export function cppException(thread: Thread): { type: string; message(): string | undefined } | undefined {
  const { target, program } = thread.machine;
  let header = thread.machine.word(Register.rdi) ?? 0n;
  const kind = Buffer.from(readExactly(target, header, 8))
    .reverse()
    .toString('latin1');
  if (!/^(GNUC|CLNG)C\+\+/.test(kind)) return undefined;
  // `std::rethrow_exception` throws a stand-in, which points to the first object.
  if (kind.endsWith('\x01'))
    header = readWord(target, header - TYPE_BEFORE_HEADER - (kind.startsWith('CLNG') ? 8n : 0n)) - HEADER_SIZE;

  const [info, object] = [readWord(target, header - TYPE_BEFORE_HEADER), header + HEADER_SIZE];
  // A type alone is no mangled name, but a function that takes it is.
  const type = /^f\((.*)\)$/s.exec(demangle(`_Z1f${nameIn(target, info)}`))?.[1] ?? nameIn(target, info);
  const message = (): string | undefined => {
    const base = standardBaseOf(target, info, object, 0);
    if (base !== undefined) {
      const [text] = callMethod(thread, readWord(target, readWord(target, base) + WHAT_SLOT), base);
      return readPath(target, text).slice(0, LONGEST_MESSAGE);
    }
    const known = program.lookupType(type.replace(/ const\b/g, ''));
    return known && new Value({ program }, known, { kind: 'memory', address: object }).toString();
  };
  return { type, message };
}

function nameIn(memory: Memory, info: Address): string {
  return readPath(memory, readWord(memory, info + 8n)).replace(/^\*/, '');
}

/** Where an object's `std::exception` is, if it has one. */
function standardBaseOf(memory: Memory, info: Address, object: Address, depth: number): Address | undefined {
  if (nameIn(memory, info) === 'St9exception') return object;
  if (depth > DEEPEST_INHERITANCE) return undefined;
  const ownClass = nameIn(memory, readWord(memory, readWord(memory, info) - 8n));
  if (ownClass.includes('__si_class')) return standardBaseOf(memory, readWord(memory, info + 16n), object, depth + 1);
  const count = ownClass.includes('__vmi_class') ? readExactly(memory, info + 20n, 4).readUInt32LE() : 0;
  for (let index = 0, entry = info + 24n; index < count; index++, entry += 16n) {
    const flags = BigInt.asIntN(64, readWord(memory, entry + 8n));
    // For a virtual base, the number says where in the virtual table its offset is.
    const offset =
      flags & 1n ? BigInt.asIntN(64, readWord(memory, readWord(memory, object) + (flags >> 8n))) : flags >> 8n;
    const found = standardBaseOf(memory, readWord(memory, entry), object + offset, depth + 1);
    if (found !== undefined) return found;
  }
  return undefined;
}
