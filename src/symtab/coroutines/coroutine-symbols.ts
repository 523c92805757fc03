// Which of a coroutine's variables the programmer declared.
import { At } from '../../dwarf/constants';
import { attempt } from '../../support/errors';
import { type Block, enclosingBlocks } from '../block';
import { type Coroutine, coroutineOf, headLineOf } from './coroutine';
import type { DebugSymbol } from '../symbol';

/** GCC's initial and final awaitables, those of each `co_await` and `co_yield`, and temporaries that outlive one. */
const GCC_TEMPORARY = /^(Is|Fs|(Aw|Yd|T|D\.)\d+|__closure)$/;

/** The temporaries of rustc, and then those of `#[async_trait]`. */
const RUST_TEMPORARY = /^(_task_context|__awaitee|__(arg)?\d+|__self|__ret)$/;

/**
 * The symbols of `block` to list for a frame that is in `innermost`. The compiler's own are left out, but can still be
 * evaluated.
 */
export function listedSymbolsOf(block: Block, innermost: Block | undefined): readonly DebugSymbol[] {
  const coroutine = coroutineOf(block.instance);
  if (!coroutine) return block.symbols;
  const listed = block.symbols.filter((symbol) => !attempt(() => isCompilerGenerated(symbol, coroutine, innermost)));
  // Clang lists variables in the order in which it moved them into the state, so they are sorted by line.
  const rank = ({ isArgument, line = 0 }: DebugSymbol): number => (isArgument ? 0 : line);
  return coroutine.compiler === 'clang' ? listed.sort((a, b) => rank(a) - rank(b)) : listed;
}

function isCompilerGenerated(symbol: DebugSymbol, coroutine: Coroutine, innermost: Block | undefined): boolean {
  const { identifier, die } = symbol;
  if (coroutine.compiler === 'clang') return identifier === '__coro_frame' || identifier === '__promise';
  if (coroutine.compiler === 'gcc') {
    const isTemporary =
      GCC_TEMPORARY.test(identifier) && !symbol.isArgument && die.holderOf(At.artificial) !== undefined;
    return isTemporary || die.is(coroutine.handle) || identifier.startsWith('_Coro_') || isRepeated(symbol, innermost);
  }
  // Drop glue lists the arguments as they were passed, which by then may have been moved.
  if (coroutine.part === 'destroy') return true;
  // The future that `#[tokio::main]` makes has been moved into the runtime.
  if (coroutine.part === 'ramp') return identifier === 'body' && !symbol.isArgument;
  if (RUST_TEMPORARY.test(identifier)) return true;
  const copy = workingCopyOf(symbol);
  return copy?.identifier === identifier && [...enclosingBlocks(innermost)].includes(copy.block);
}

/** When GCC optimises, it may declare a variable again in an inner block. */
function isRepeated({ identifier, line, block }: DebugSymbol, innermost: Block | undefined): boolean {
  const blocks = [...enclosingBlocks(innermost)];
  const isSame = (other: DebugSymbol): boolean => other.identifier === identifier && other.line === line;
  return blocks.slice(0, Math.max(blocks.indexOf(block), 0)).some(({ symbols }) => symbols.some(isSame));
}

/**
 * An async function keeps its arguments in its future, and on the first poll moves each into a local of that name.
 * `#[async_trait]` makes an async block that does the same.
 */
export function workingCopyOf(argument: DebugSymbol): DebugSymbol | undefined {
  const { block, identifier, line } = argument;
  const coroutine = coroutineOf(block);
  if (coroutine?.compiler !== 'rustc' || coroutine.part !== 'resume') return undefined;
  // The copies are the outermost `let`s, and are declared in the function's head.
  const head = headLineOf(coroutine) ?? 0;
  const isCopy = (local: DebugSymbol): boolean =>
    local.identifier === identifier ? local.line === line : identifier === 'self' && local.identifier === '__self';
  const isInHead = (local: DebugSymbol): boolean => (local.line ?? 0) <= head || RUST_TEMPORARY.test(local.identifier);
  const search = (outer: Block): DebugSymbol | undefined =>
    outer.children
      .filter(({ kind, symbols }) => kind === 'lexical' && symbols.every(isInHead))
      .map((child) => child.symbols.find(isCopy) ?? search(child))
      .find(Boolean);
  return search(block);
}

/** The argument that `local` is the working copy of. It is the inverse of `workingCopyOf`. */
export function argumentBehind(local: DebugSymbol): DebugSymbol | undefined {
  return local.block.instance?.symbols.find((argument) => workingCopyOf(argument) === local);
}
