// Which C++ coroutine awaits which. The language keeps no record of that, but a task's promise must, to resume its awaiter.
import type { Address } from '../../support/address';
import { cached, uniqueBy } from '../../support/collections';
import { attempt } from '../../support/errors';
import type { StructType, Type } from '../../symtab/types/type';
import { readWord } from '../../target/target';
import { CoroutineState, PROMISE_OFFSET } from './coroutine-state';

/** A pointer in a promise, with the names of the members that lead to it. */
interface Link {
  readonly offset: number;
  readonly path: string;
}

/** What libraries call the member: `m_continuation`, `caller_`, `parent`. */
const AWAITER_WORDS = /continu|waiter|waiting|caller|parent|consumer|precursor|previous/i;
const DEEPEST_MEMBER = 8;
/** How many bytes of a state are searched for pointers. A larger one has arrays in it, which come after the awaits. */
const MOST_SCANNED = 16 << 10;

const links = new WeakMap<StructType, Link[]>();

/**
 * A promise may point to other coroutines too, such as the one that it awaits itself. So a pointer counts only if its
 * name says that it is the awaiter, or if the coroutine that it leads to holds this one.
 */
export function awaiterOf(state: CoroutineState): CoroutineState | undefined {
  const { program, address, isRust } = state;
  if (isRust) return undefined;
  const candidates = cached(links, state.type, () => linksOf(state)).flatMap(({ offset, path }) => {
    const pointer = attempt(() => readWord(program.host.target, address + BigInt(offset)));
    const other = pointer ? pointedTo(state, pointer) : undefined;
    return other ? [{ other, path }] : [];
  });
  const named = candidates.find(({ path }) => AWAITER_WORDS.test(path));
  return (named ?? candidates.find(({ other }) => pointersIn(other).some((pointer) => leadsTo(pointer, state))))?.other;
}

/** The other coroutines that a coroutine's variables and temporaries point to. */
export function coroutinesHeldBy(state: CoroutineState): CoroutineState[] {
  const held = [...new Set(pointersIn(state))].flatMap((pointer) => pointedTo(state, pointer) ?? []);
  return uniqueBy(held, ({ address }) => address);
}

/** Another coroutine, yet to finish, whose state or whose promise is at `pointer`. */
function pointedTo(holder: CoroutineState, pointer: Address): CoroutineState | undefined {
  if (pointer <= PROMISE_OFFSET || pointer % 8n !== 0n || leadsTo(pointer, holder)) return undefined;
  return [pointer, pointer - PROMISE_OFFSET]
    .map((address) => CoroutineState.at(holder.program, address))
    .find((other) => other?.coroutine.part === 'resume');
}

function leadsTo(pointer: Address, { address }: CoroutineState): boolean {
  return pointer === address || pointer === address + PROMISE_OFFSET;
}

/** The words after the promise. */
function pointersIn({ program, address, type, promise }: CoroutineState): Address[] {
  const start = (promise?.offset ?? 0) + (promise?.type.size ?? 0);
  const bytes = program.host.target.readMemory(address, Math.min(type.size ?? 0, start + MOST_SCANNED));
  const words: Address[] = [];
  for (let at = Math.ceil(start / 8) * 8; at + 8 <= bytes.length; at += 8) words.push(bytes.readBigUInt64LE(at));
  return words;
}

function linksOf({ promise }: CoroutineState): Link[] {
  const within = (declared: Type, { offset, path }: Link, depth: number): Link[] => {
    const type = declared.resolved;
    if (type.kind === 'pointer') return [{ offset, path }];
    if (type.kind !== 'struct' || depth > DEEPEST_MEMBER) return [];
    return type.fields.flatMap(({ role, name = '', type: inner, bitOffset }) =>
      role === 'static' || bitOffset === undefined || bitOffset % 8 !== 0
        ? []
        : within(
            inner,
            { offset: offset + bitOffset / 8, path: role === 'base' ? path : `${path}.${name}` },
            depth + 1,
          ),
    );
  };
  return (promise && attempt(() => within(promise.type, { offset: promise.offset, path: '' }, 0))) ?? [];
}
