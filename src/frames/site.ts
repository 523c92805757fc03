// What frames have in common when they stand at the same place in the code, at whatever stop and in whatever thread.
import type { Address } from '../support/address';
import { cached } from '../support/collections';
import type { Sal, SourcePosition } from '../symtab/sal';
import { SuspendedFrame } from './coroutines/awaiting-frames';
import type { FrameState } from './stack';

/**
 * Frames have the same Site object if they agree in pc, block and line, so it is the key for whatever depends on those
 * alone. A site lasts as long as its objfile.
 * @internal
 */
export interface Site {
  readonly standing: 'running' | 'in call' | 'suspended';
  readonly position: SourcePosition | undefined;
  /** `position` at the site's pc, once a frame has been asked for it. */
  sal?: Sal;
}

/** By the block, or by what else there is of the code, and then by pc. */
const sites = new WeakMap<object, Map<Address, Site[]>>();

/** @internal */
export function siteOf({ physical, block, position }: FrameState): Site {
  const byPc = cached(sites, block ?? physical.objfile ?? physical.program, () => new Map<Address, Site[]>());
  const known = cached(byPc, physical.pc, (): Site[] => []);
  const running = physical.isInCall ? 'in call' : 'running';
  const standing = physical instanceof SuspendedFrame ? 'suspended' : running;
  const found = known.find((site) => site.standing === standing && isSamePosition(site.position, position));
  return found ?? known[known.push({ standing, position }) - 1];
}

function isSamePosition(a: SourcePosition | undefined, b: SourcePosition | undefined): boolean {
  if (!a || !b || a === b) return a === b;
  return a.symtab === b.symtab && a.line === b.line && a.column === b.column;
}
