// A coroutine is called again after each suspension, and begins by jumping to where it left off. That jump does not
// enter a line afresh, so a flow graph has to start after it.
import type { Branch } from '../../arch/instruction-set';
import type { FileAddress } from '../../support/address';
import { first } from '../../support/collections';
import type { Block } from '../block';
import { coroutineOf } from './coroutine';
import { isBookkeepingAt } from './coroutine-lines';
import { switchTargets } from '../lines/machine-code';
import { isOptimized } from '../lines/prologue';

/** Where a coroutine's first run goes after that jump. Undefined for any other function, and where it is not certain. */
export function coroutineStart(body: Block, branches: readonly Branch[]): FileAddress | undefined {
  const coroutine = coroutineOf(body);
  if (coroutine?.part !== 'resume') return undefined;
  if (coroutine.compiler === 'rustc') {
    // The first state is "unresumed". In a large frame, a loop that probes the stack comes before the jump.
    const dispatch = branches.find(({ table, address }, at) =>
      at === 0 ? table : table && isBookkeepingAt(body, address),
    );
    const table = dispatch?.table;
    return table === undefined ? undefined : first(switchTargets(body.owner, table));
  }
  // The first call belongs to `initial_suspend`, unless an optimiser has inlined that.
  return isOptimized(body) ? undefined : branches.find(({ flow }) => flow === 'call')?.address;
}
