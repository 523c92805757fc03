// Runs from a call that has just been made to the first line of the user's code that the call reaches.
import type { Thread } from '../../frames/thread';
import type { Objfile } from '../../symtab/objfile';
import { blockAt } from '../../frames/physical-frame';
import type { Block } from '../../symtab/block';
import type { ElfSymbol } from '../../elf/symbols';
import { runInto, runToCallback } from './callbacks';
import { Departure, type Ending, type ReturnPoint } from './leave';
import { type Arrival, type Plan, read } from './plan';
import { assemblyLineOf } from './step-assembly';
import { definitionsBehindStub, passStubs } from './stubs';
import { hasLines, type StepFilter } from './user-code';

export function* enterCall(thread: Thread, back: ReturnPoint, filter: StepFilter): Plan<Arrival | Ending> {
  const { objfile, pc } = thread.physical;
  // What a PLT entry can lead to is often known without stepping through the dynamic linker.
  const definitions = objfile && definitionsBehindStub(objfile, pc)?.filter((each) => filter.mayStopIn(each.objfile));
  const bodies = yield* read(
    () => definitions?.flatMap((each) => bodyOf(each) ?? []).filter((body) => filter.allows(body)) ?? [],
  );
  if (bodies.length > 0 && bodies.length === definitions?.length)
    return yield* runInto(thread, new Departure(thread, back), bodies);
  if (!definitions || definitions.length > 0) yield* passStubs(thread, back);

  const { physical } = thread;
  if (physical.sp >= back.sp) return 'returned';
  if (yield* read(() => assemblyLineOf(physical, filter))) return {};
  const callee = yield* read(() => filter.instanceIn(physical) && blockAt(physical)?.outermost);
  if (callee && filter.allows(callee) && hasLines(callee))
    return yield* runInto(thread, new Departure(thread, back), [callee]);
  return yield* runToCallback(thread, back, { filter, callers: [physical.pc] });
}

function bodyOf({ objfile, symbol }: { objfile: Objfile; symbol: ElfSymbol }): Block | undefined {
  return symbol.kind === 'function' ? objfile.blockAt(symbol.address)?.outermost : undefined;
}
