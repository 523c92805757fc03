// From a call that has just been made to the first line of the user's that it runs.
import type { Thread } from '../frames/thread';
import type { Objfile } from '../symtab/objfile';
import { blockAt } from '../frames/stack';
import type { Block } from '../symtab/block';
import type { ElfSymbol } from '../elf/symbols';
import { placeOfInstance } from '../symtab/line-search';
import type { Sal } from '../symtab/sal';
import { runToCallback } from './callbacks';
import { type Ending, leaveTo, type ReturnPoint } from './leave';
import { type Arrival, type Plan, viewpointOf } from './plan';
import { assemblyLineOf } from './step-assembly';
import { definitionsBehindStub, passStubs } from './stubs';
import type { StepFilter } from './user-code';

export function* enterCall(thread: Thread, back: ReturnPoint, filter: StepFilter): Plan<Arrival | Ending> {
  const { objfile, pc } = thread.machine;
  // What a PLT entry can lead to is often known without stepping through the dynamic linker.
  const definitions = objfile && definitionsBehindStub(objfile, pc)?.filter((each) => filter.mayStopIn(each.objfile));
  const bodies = definitions?.flatMap((each) => bodyOf(each) ?? []).filter((body) => filter.allows(body)) ?? [];
  if (bodies.length > 0 && bodies.length === definitions?.length) return yield* runInto(thread, back, bodies);
  if (!definitions || definitions.length > 0) yield* passStubs(thread, back);

  const { machine } = thread;
  if (machine.sp >= back.sp) return 'returned';
  if (assemblyLineOf(machine, filter)) return {};
  const callee = filter.instanceIn(machine) && blockAt(machine)?.outermost;
  if (callee && filter.allows(callee) && placeOfInstance(callee).line) return yield* runInto(thread, back, [callee]);
  return yield* runToCallback(thread, back, { filter, callers: [machine.pc] });
}

function bodyOf({ objfile, symbol }: { objfile: Objfile; symbol: ElfSymbol }): Block | undefined {
  return symbol.kind === 'function' ? objfile.blockAt(symbol.address)?.outermost : undefined;
}

/** Runs past the prologue of whichever of the functions is called. */
function* runInto(thread: Thread, back: ReturnPoint, bodies: readonly Block[]): Plan<Arrival | Ending> {
  const places = bodies.map(placeOfInstance);
  const placeHere = (): Sal | undefined => places.find(({ pc }) => pc === thread.machine.pc);
  const goals = places.map(({ pc }) => ({ address: pc }));
  const outcome = placeHere() ? undefined : yield* leaveTo(thread, back, goals);
  return typeof outcome === 'string' ? outcome : { viewpoint: viewpointOf(placeHere()!) };
}
