// Call sites (DWARF 5 §3.4), through which an argument can be recovered after its register has been reused.
import { At, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/info';
import { soleRegister } from '../dwarf/expression/evaluate';
import { type Expression, locationAt } from '../dwarf/lists';
import type { FileAddress } from '../support/address';
import { cached } from '../support/collections';
import type { Block } from '../symtab/block';

const MOST_TAIL_CALLERS = 100;
const sitesByFunction = new WeakMap<Block, Die[]>();

function sitesIn(body: Block): Die[] {
  return cached(sitesByFunction, body, () => body.die?.descendants(Tag.call_site, Tag.GNU_call_site) ?? []);
}

function tailCallsIn(body: Block): Die[] {
  return sitesIn(body).filter((site) => site.flag(At.call_tail_call) || site.flag(At.GNU_tail_call));
}

export function callSiteReturningTo(body: Block, returnAddress: FileAddress): Die | undefined {
  return sitesIn(body).find((site) => (site.address(At.call_return_pc) ?? site.address(At.low_pc)) === returnAddress);
}

/** The function that a site calls directly. */
export function calleeOf(site: Die): Die | undefined {
  return site.reference(At.call_origin) ?? site.reference(At.abstract_origin);
}

/** How a site computes the address that it calls indirectly. */
export function targetOf(site: Die): Expression | undefined {
  return locationAt(site, At.call_target, undefined) ?? locationAt(site, At.GNU_call_site_target, undefined);
}

/** How to compute, in the caller's frame, what a site passed in a register or for a parameter. */
export function argumentOf(site: Die, parameter: number | Die): Expression | undefined {
  const entry = site.children().find((candidate) => {
    if (typeof parameter !== 'number') return parameter.is(candidate.reference(At.call_parameter) ?? candidate.origin);
    const location = locationAt(candidate, At.location, undefined);
    return location && soleRegister(location) === parameter;
  });
  return entry && (locationAt(entry, At.call_value, undefined) ?? locationAt(entry, At.GNU_call_site_value, undefined));
}

/** The bodies that a callee's entry may mean: its own, or those that the linker gives its name. */
export function bodiesOf(callee: Die, caller: Block, within: Block): Block[] {
  const own = caller.owner.compunitOf(callee.unit).blockOf(callee);
  if (own) return [own];
  const { owner } = within;
  return owner
    .elfSymbolsNamed(caller.owner.symbolOf(callee).linkageName)
    .flatMap(({ address }) => owner.blockAt(address)?.outermost ?? []);
}

export interface TailCall {
  readonly caller: Block;
  readonly site: Die;
}

/** The tail calls that lead from one function to another. Undefined unless there is certainly just one such way. */
export function onlyTailCalls(from: Block, to: Block): TailCall[] | undefined {
  const ways: TailCall[][] = [];
  const pending = [{ caller: from, way: [] as TailCall[] }];
  for (const { caller, way } of pending) {
    if (caller === to) ways.push(way);
    for (const site of caller === to ? [] : tailCallsIn(caller)) {
      const callee = calleeOf(site);
      const bodies = callee ? bodiesOf(callee, caller, caller) : [];
      // A cycle is given up on too, once it has gone round often enough.
      if (bodies.length === 0 || pending.length > MOST_TAIL_CALLERS) return undefined;
      for (const body of new Set(bodies)) pending.push({ caller: body, way: [...way, { caller, site }] });
    }
  }
  return ways.length === 1 ? ways[0] : undefined;
}

/** If a chain of tail calls can lead back into a function, its caller's arguments may be those of an earlier entry. */
export function mayTailCallItself(body: Block): boolean {
  const reached = new Set([body]);
  for (const caller of reached) {
    for (const site of tailCallsIn(caller)) {
      const callee = calleeOf(site);
      const bodies = callee && bodiesOf(callee, caller, caller);
      if (!bodies || bodies.includes(body) || reached.size > MOST_TAIL_CALLERS) return true;
      for (const next of bodies) reached.add(next);
    }
  }
  return false;
}
