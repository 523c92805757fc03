// Where breakpoints go on the first and last lines of a coroutine. Its bookkeeping has those lines too, and runs often.
import type { Address, FileAddress } from '../../support/address';
import { cached, uniqueBy } from '../../support/collections';
import type { Block } from '../block';
import { inlinedCallsIn } from '../block-span';
import { type Coroutine, coroutineOf, headLineOf, runsStatements, stateTypeOf } from './coroutine';
import { closingLineOf } from './coroutine-lines';
import { flowGraphOf } from '../lines/flow-graph';
import { bodiesOfFuture } from './future-parts';
import { branchesOf } from '../lines/machine-code';
import { afterPrologue, isOptimized } from '../lines/prologue';
import { positionOf, rowAt, Sal } from '../sal';

const finalSuspends = new WeakMap<Block, Address[]>();

/**
 * The places that each call of a coroutine passes exactly once as it starts, given one of the functions that it is
 * compiled to. A C++ coroutine starts when it is called, and an async function when it is first polled.
 */
export function startsOfCoroutine(coroutine: Coroutine): Sal[] {
  const { compiler, part, instance } = coroutine;
  if (compiler !== 'rustc') return part === 'ramp' ? [headOf(instance)] : [];
  if (part === 'destroy') return [];
  if (part === 'resume') return instance.kind === 'function' ? [firstPollOf(instance)] : [];
  // An optimiser inlines the body, and then the call of the ramp is the only code that runs exactly once.
  const future = stateTypeOf(coroutine);
  const bodies = future ? bodiesOfFuture(future) : [];
  return bodies.length && !bodies.some(isOptimized) ? bodies.map(firstPollOf) : [headOf(instance)];
}

/** Where a breakpoint goes on a line for which the function has only bookkeeping. */
export function placesOfBookkeeping(instance: Block, line: number): Sal[] {
  const coroutine = coroutineOf(instance)!;
  const { owner, symtab } = instance;
  if (runsStatements(coroutine) && line === closingLineOf(coroutine))
    return finalSuspendsOf(coroutine).map((pc) => new Sal(owner, pc, { symtab, line }, instance));
  // The opening brace of a C++ coroutine may have a line of its own.
  const isBrace = coroutine.compiler !== 'rustc' && line === openingBraceOf(instance);
  return line <= (headLineOf(coroutine) ?? 0) || isBrace ? startsOfCoroutine(coroutine) : [];
}

/** The calls of the promise's `final_suspend`, which a C++ coroutine makes however it ends. */
export function finalSuspendsOf({ instance }: Coroutine): Address[] {
  const { owner } = instance;
  const isFinalSuspend = (callee: FileAddress | undefined): boolean =>
    callee !== undefined && /13final_suspendEv$/.test(owner.elfSymbolAt(callee)?.name ?? '');
  return cached(finalSuspends, instance, () => {
    const inlined = inlinedCallsIn(instance).filter((call) => call.function?.identifier === 'final_suspend');
    const calls = instance.fileRanges
      .flatMap((range) => branchesOf(owner, range))
      .filter(({ flow, target }) => flow === 'call' && isFinalSuspend(target));
    return [...inlined.map(({ entry }) => entry), ...calls.map(({ address }) => address)].map((address) =>
      owner.module.toAddress(address),
    );
  });
}

function headOf(instance: Block): Sal {
  const { owner, symtab } = instance;
  return new Sal(
    owner,
    owner.module.toAddress(afterPrologue(instance)),
    { symtab, line: instance.function?.line },
    instance,
  );
}

function openingBraceOf(instance: Block): number | undefined {
  return rowAt(instance.compunit, coroutineOf(instance)?.compiler === 'gcc' ? instance.entry : afterPrologue(instance))
    ?.line;
}

/**
 * The first statement of an async body, where the arguments can be read. If a loop jumps back to that statement, the
 * code just before it.
 */
function firstPollOf(body: Block): Sal {
  const { compunit, owner, symtab } = body;
  const nodes = flowGraphOf(body, 'rough');
  // A body that never awaits is not resumed, and so its graph starts at the entry.
  let node = (nodes[0].address === body.entry && nodes.find(({ row }) => row)) || nodes[0];
  while (!node.row && node.successors.length === 1 && node.successors[0].predecessors.length === 1)
    [node] = node.successors;
  const position = node.row ? positionOf(compunit, node.row) : { symtab, line: headLineOf(coroutineOf(body)!) };
  return new Sal(owner, owner.module.toAddress(node.address), position, body);
}

/**
 * Moves the places of a function breakpoint to the starts of coroutines. All the functions that a coroutine is compiled
 * to have its name, but the breakpoint must be hit once for each call.
 */
export function withCoroutinesStarted(places: readonly Sal[]): Sal[] {
  const starts = places.flatMap((place) => {
    const coroutine = coroutineOf(place.instance);
    return coroutine ? startsOfCoroutine(coroutine) : place;
  });
  return uniqueBy(starts, ({ pc }) => pc);
}
