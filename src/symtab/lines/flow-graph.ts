// The control-flow graph of one function's machine code. A node starts at each branch target and each row of the line
// table.
import type { Branch } from '../../arch/instruction-set';
import type { LandingPad } from '../../dwarf/landing-pads';
import type { LineRow } from '../../dwarf/line/table';
import { type FileAddress, type FileRange, inRanges } from '../../support/address';
import { cached, lastAtMost } from '../../support/collections';
import type { Block } from '../block';
import { coroutineStart } from '../coroutines/coroutine-start';
import { startingRowsAt } from './line-starts';
import { branchesOf, isPaddingAt, landingPadsAt, switchTargets } from './machine-code';
import { neverReturns } from './no-return';

/** A basic block. Where several lines start at one address, each has a node, and only the last has instructions. */
export interface FlowNode {
  readonly address: FileAddress;
  /** The row whose line starts here. Without one, the thread stays on the line that it comes from. */
  row?: LineRow;
  readonly successors: FlowNode[];
  /** Only the predecessors that can be reached from the entry. */
  readonly predecessors: FlowNode[];
  /** The branch that it ends with, if any. */
  branch?: Branch;
  /**
   * Its index in reverse postorder, where only an edge that closes a loop leads to a lower index. -1 if it cannot be
   * reached.
   */
  order: number;
}

/**
 * A `rough` graph assumes that every call returns. That avoids reading the callees, and only adds paths that are never
 * taken.
 */
export type Precision = 'rough' | 'exact';

const graphs = { rough: new WeakMap<Block, readonly FlowNode[]>(), exact: new WeakMap<Block, readonly FlowNode[]>() };

/** The nodes that can be reached, in reverse postorder, and so the entry first. */
export function flowGraphOf(body: Block, precision: Precision): readonly FlowNode[] {
  return cached(graphs[precision], body, () => {
    body.compunit.giveWay();
    return new GraphBuilder(body, precision).build();
  });
}

/** The nodes that `from` leads to along `edges`. A node that passes `isEnd` is included, but the search stops there. */
export function reachable(
  from: FlowNode,
  edges: 'successors' | 'predecessors',
  isEnd: (node: FlowNode) => boolean,
): Set<FlowNode> {
  const found = new Set(from[edges]);
  for (const node of found) if (!isEnd(node)) for (const next of node[edges]) found.add(next);
  return found;
}

class GraphBuilder {
  /** The nodes at each address. */
  private readonly chains = new Map<FileAddress, FlowNode[]>();
  private readonly branches: Branch[];
  private readonly pads: LandingPad[];

  constructor(
    private readonly body: Block,
    private readonly precision: Precision,
  ) {
    const { fileRanges, owner } = body;
    this.branches = fileRanges.flatMap((range) => branchesOf(owner, range));
    this.pads = fileRanges.flatMap(({ start }) => landingPadsAt(owner, start)).sort((a, b) => a.start - b.start);
  }

  build(): FlowNode[] {
    const { body, branches } = this;
    const start = coroutineStart(body, branches);
    const cuts = new Set([
      body.entry,
      start ?? body.entry,
      ...body.fileRanges.flatMap((range) => [range.start, ...this.rowAddressesIn(range)]),
      ...branches.flatMap(({ next, target }) => [next, target ?? next]),
      ...this.pads.map(({ pad }) => pad),
    ]);
    const addresses = [...cuts].sort((a, b) => a - b);
    const within = (range: FileRange): FileAddress[] => addresses.filter((at) => at >= range.start && at < range.end);
    const runs = body.fileRanges.map((range) => ({ starts: within(range), end: range.end }));
    for (const address of runs.flatMap(({ starts }) => starts)) this.addNodes(address);

    const branchEndingAt = new Map(branches.map((branch) => [branch.next, branch]));
    const pads = new Set(this.pads.map(({ pad }) => pad));
    for (const { starts, end } of runs) {
      for (const [index, address] of starts.entries()) {
        const next = starts[index + 1] ?? end;
        // A call just before a landing pad does not return.
        this.link(address, branchEndingAt.get(next), next === end || pads.has(next) ? undefined : next);
      }
    }
    const nodes = [...this.chains.values()].flat();
    const tables = new Set(branches.map(({ table }) => table));
    for (const node of nodes) if (node.branch?.table !== undefined) this.linkCases(node, node.branch.table, tables);
    const entry = this.chains.get(body.entry)![0];
    this.linkUnreached(entry, nodes);
    return ordered(this.chains.get(start ?? body.entry)?.[0] ?? entry);
  }

  private rowAddressesIn({ start, end }: FileRange): FileAddress[] {
    const rows = this.body.compunit.lines().between(start, end);
    return rows.map(({ address }) => address);
  }

  private addNodes(address: FileAddress): void {
    const rows = startingRowsAt(this.body, address);
    const chain = (rows.length ? rows : [undefined]).map((row): FlowNode => ({
      address,
      row,
      successors: [],
      predecessors: [],
      order: -1,
    }));
    for (let index = 1; index < chain.length; index++) chain[index - 1].successors.push(chain[index]);
    this.chains.set(address, chain);
  }

  private link(address: FileAddress, branch: Branch | undefined, next: FileAddress | undefined): void {
    const node = this.chains.get(address)!.at(-1)!;
    node.branch = branch;
    const isCall = branch?.flow === 'call' || branch?.flow === 'indirect-call';
    const returns = isCall && (this.precision === 'rough' || !neverReturns(this.body.owner, branch));
    const goesOn = !branch || returns || branch.flow === 'branch';
    const destinations = [goesOn ? next : undefined, isCall ? this.padFor(branch.address) : branch?.target];
    for (const destination of destinations) {
      const chain = destination === undefined ? undefined : this.chains.get(destination);
      if (chain) node.successors.push(chain[0]);
    }
  }

  private padFor(call: FileAddress): FileAddress | undefined {
    const { pads } = this;
    const index = lastAtMost(pads.length, (at) => pads[at].start, call);
    return index >= 0 && call < pads[index].end ? pads[index].pad : undefined;
  }

  private linkCases(node: FlowNode, table: FileAddress, tables: ReadonlySet<FileAddress | undefined>): void {
    const cases = new Set<FlowNode>();
    let slot = table;
    for (const target of switchTargets(this.body.owner, table)) {
      if (!inRanges(this.body.fileRanges, target) || (slot > table && tables.has(slot))) break;
      const chain = this.chains.get(target);
      if (chain) cases.add(chain[0]);
      slot += 4;
    }
    for (const target of cases) node.successors.push(target);
  }

  /**
   * Connects the code that no known edge leads to. It is taken for the target of a computed jump or, if no such jump
   * can be reached, for a successor of the entry.
   */
  private linkUnreached(entry: FlowNode, nodes: readonly FlowNode[]): void {
    const reached = new Set<FlowNode>();
    const reach = (start: FlowNode): void => {
      for (const node of [start, ...reachable(start, 'successors', (other) => reached.has(other))]) reached.add(node);
    };
    reach(entry);
    if (reached.size === nodes.length) return;
    const isComputed = ({ branch }: FlowNode): boolean => branch?.flow === 'indirect-jump' && branch.slot === undefined;
    const jumps = nodes.filter((node) => isComputed(node) && node.successors.length === 0);
    const hub: FlowNode = { address: entry.address, successors: [], predecessors: [], order: -1 };
    for (const jump of jumps) jump.successors.push(hub);
    if (!jumps.some((jump) => reached.has(jump))) entry.successors.push(hub);
    const led = new Set(nodes.flatMap(({ successors }) => successors));
    for (const node of [...nodes.filter((other) => !led.has(other)), ...nodes]) {
      if (reached.has(node) || isPaddingAt(this.body.owner, node.address)) continue;
      // The bytes may be data. A trap is safe there only if a row of the line table starts at that very address.
      if (node.row?.address !== node.address) node.row = undefined;
      hub.successors.push(node);
      reach(node);
    }
  }
}

function ordered(entry: FlowNode): FlowNode[] {
  const nodes: FlowNode[] = [];
  const seen = new Set([entry]);
  for (const path = [{ node: entry, edge: 0 }]; path.length;) {
    const top = path[path.length - 1];
    const next = top.node.successors.at(top.edge++);
    if (!next) nodes.push(path.pop()!.node);
    else if (!seen.has(next)) {
      seen.add(next);
      path.push({ node: next, edge: 0 });
    }
  }
  for (const [order, node] of nodes.reverse().entries()) {
    node.order = order;
    for (const next of node.successors) next.predecessors.push(node);
  }
  return nodes;
}
