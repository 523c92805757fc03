// A coroutine is called again after each suspension, and begins by jumping to where it left off. That enters no line.
import type { FileAddress } from '../support/address';
import type { Branch } from '../target/branches';
import type { Block } from './block';
import { switchTargets } from './machine-code';
import { isOptimized } from './prologue';

/** Where a coroutine's first run goes after that jump. Undefined for any other function, and where it is not certain. */
export function coroutineStart(body: Block, branches: readonly Branch[]): FileAddress | undefined {
  const { compunit, die, entry, owner } = body;
  if (compunit.language === 'rust') {
    // The first state is "unresumed".
    const table = /^\{(async_|coroutine)/.test(die?.name ?? '') ? branches.at(0)?.table : undefined;
    const [start] = table === undefined ? [] : switchTargets(owner, table);
    return start;
  }
  if (compunit.language !== 'c++' || isOptimized(body)) return undefined;
  // The first call belongs to `initial_suspend`. GCC and Clang name the part that is resumed after the coroutine.
  const isResumed = /\.(actor|resume|destroy|cleanup)$/.test(owner.elfSymbolAt(entry)?.name ?? '');
  return isResumed ? branches.find(({ flow }) => flow === 'call')?.address : undefined;
}
