// rustc and Clang move a variable into the state only if it is needed after an await. The others stay on the stack, and
// their debug information goes on pointing there after the coroutine has been suspended and resumed. By then that slot
// holds whatever the thread did meanwhile, which is often the same variable of another task.
import { type FileAddress, inRanges } from '../../support/address';
import { cached } from '../../support/collections';
import type { Block } from '../../symtab/block';
import { isBookkeepingAt } from '../../symtab/coroutines/coroutine-lines';
import { argumentBehind } from '../../symtab/coroutines/coroutine-symbols';
import { type FlowNode, flowGraphOf } from '../../symtab/lines/flow-graph';
import { awaiteesOf, FutureIndex, membersOfVariant, variantsOf } from '../../symtab/coroutines/future-parts';
import { rowAt } from '../../symtab/sal';
import type { DebugSymbol } from '../../symtab/symbol';
import type { CoroutineState } from './coroutine-state';
import { homeOf } from './state-layout';
import { instructionsOf, suspensionsByIndex } from './suspension';

/** An await, with the code of it that runs when the coroutine is resumed there. */
interface Resumption {
  readonly line: number;
  covers(address: FileAddress): boolean;
}

const writtenSlots = new WeakMap<Block, number[]>();

/**
 * Whether a variable's stack slot is stale at `pc`, because the coroutine has been suspended since it was set. `index`
 * is that of the await that the coroutine was resumed from. Without one, it may have been any.
 */
export function isLeftBehind(
  symbol: DebugSymbol,
  state: CoroutineState,
  pc: FileAddress,
  index: number | undefined,
): boolean {
  const { compiler, part } = state.coroutine;
  if (compiler === 'gcc' || part === 'ramp' || homeOf(symbol.die, state)?.kind !== 'stack') return false;
  if (symbol.isArgument) return true;
  const resumptions = state.isRust ? rustResumptions(symbol, state, index) : clangResumptions(symbol, state, index);
  return resumptions.some((resumption) => leadsTo(resumption, pc, symbol));
}

/** rustc copies each argument to the stack. If the copy is never changed, this gives the original in the future. */
export function unchangedArgument(copy: DebugSymbol, state: CoroutineState): DebugSymbol | undefined {
  const [argument, home, type] = [argumentBehind(copy), homeOf(copy.die, state), copy.type?.resolved];
  // What owns something may have been moved out of the copy, and dropped.
  const ownsNothing = type?.kind === 'base' || type?.kind === 'enum' || type?.name.startsWith('&');
  const offset = home?.kind === 'stack' ? home.offset : undefined;
  if (!argument || !ownsNothing || offset === undefined || isOverlaid(argument, state)) return undefined;
  const { instance } = state.coroutine;
  const writes = cached(writtenSlots, instance, () => writtenSlotsOf(instance));
  const own = writes.filter((slot) => slot >= offset && slot < offset + (type?.size ?? 0));
  return own.length > 0 && new Set(own).size === own.length ? argument : undefined;
}

function rustResumptions(symbol: DebugSymbol, { type }: CoroutineState, index: number | undefined): Resumption[] {
  const indexes = [...variantsOf(type).keys()].filter((at) => at >= FutureIndex.firstAwait && at === (index ?? at));
  return indexes
    .flatMap((at) => awaiteesOf(type, at, symbol.block))
    .map(({ line = 0, block }) => ({ line, covers: (address) => inRanges(block.fileRanges, address) }));
}

function clangResumptions(symbol: DebugSymbol, state: CoroutineState, index: number | undefined): Resumption[] {
  const { block, line: declared = 0 } = symbol;
  const byIndex = suspensionsByIndex(state);
  const suspensions = index === undefined ? [...byIndex.values()].flat() : (byIndex.get(index) ?? []);
  return suspensions.flatMap(({ address, position: { line = 0 } }): Resumption[] => {
    const covers = (at: FileAddress): boolean => at >= address && rowAt(block.compunit, at)?.line === line;
    return line > declared && inRanges(block.fileRanges, address) ? [{ line, covers }] : [];
  });
}

/** Whether the code can get from an await to `pc` without declaring the variable again, as a loop may. */
function leadsTo(from: Resumption, pc: FileAddress, symbol: DebugSymbol): boolean {
  const instance = symbol.block.instance!;
  if (from.covers(pc) || isBookkeepingAt(instance, pc)) return true;
  const lastLineBefore = Math.min(symbol.line ?? 0, from.line - 1);
  const declares = ({ row, address }: FlowNode): boolean =>
    row !== undefined && row.line <= lastLineBefore && instance.compunit.innermostBlock(address)?.instance === instance;
  const nodes = flowGraphOf(instance.outermost, 'exact');
  const reached = new Set(nodes.filter(({ address }) => from.covers(address)));
  for (const node of reached) for (const next of node.successors) if (!declares(next)) reached.add(next);
  const start = nodes.reduce((nearest, { address }) => (address <= pc ? Math.max(nearest, address) : nearest), 0);
  return [...reached].some(({ address }) => address === start);
}

/** Whether the future uses an argument's bytes for something else later. So far rustc does not. */
function isOverlaid(argument: DebugSymbol, state: CoroutineState): boolean {
  const home = homeOf(argument.die, state);
  if (home?.kind !== 'state') return true;
  const start = Number(home.address - state.address);
  const end = start + (argument.type?.size ?? 0);
  return variantsOf(state.type)
    .flatMap(membersOfVariant)
    .some(
      ({ name, bitOffset = 0, type: { size = 0 } }) =>
        name !== argument.identifier && bitOffset / 8 < end && bitOffset / 8 + size > start,
    );
}

/** The offset of the slot of each instruction that writes to the frame, or takes an address in it. */
function writtenSlotsOf(body: Block): number[] {
  const { instructions } = body.owner.module.architecture;
  return [...instructionsOf(body)].flatMap((instruction) => instructions.frameSlotWrittenBy(instruction) ?? []);
}
