// Where a line is entered. Its code is often in several pieces: the start and the step of a `for` loop, the parts of a
// statement that spans lines, a clean-up. A breakpoint needs a trap in each piece that begins a run of the line, and in
// none that only carries one on.
import type { Flow } from '../target/instructions';
import { cached, groupBy } from '../support/collections';
import type { Block } from './block';
import { inlinedCallsIn } from './block-span';
import { type FlowNode, flowGraphOf, reachable } from './flow-graph';
import { instanceOf, isSameLine, lineStyleOf, positionSeenFrom } from './line-starts';
import { isOptimized } from './prologue';
import { positionOf, type SourcePosition } from './sal';
import { isSameFile } from './symtab';

export interface LineEntry {
  readonly node: FlowNode;
  readonly position: SourcePosition;
  /** Straight after one of these, this is still the same entry: as the test of a loop is, after the loop's start. */
  readonly continues: readonly FlowNode[];
}

/** The entries of a line of one function or inlined call, the first to run first. With a column, of the statement there. */
export function entriesOfLine(instance: Block, line: SourcePosition): LineEntry[] {
  return new LineFlow(instance, line).entries();
}

const nodesByLine = new WeakMap<Block, Map<number | undefined, FlowNode[]>>();
const callsByLine = new WeakMap<Block, Map<number | undefined, Block[]>>();

class LineFlow {
  private readonly body: Block;
  /** The nodes of the line, in reverse postorder. */
  private readonly positions = new Map<FlowNode, SourcePosition>();
  private readonly chosen = new Set<FlowNode>();

  constructor(
    private readonly instance: Block,
    private readonly line: SourcePosition,
  ) {
    const { compunit, outermost } = instance;
    this.body = outermost;
    for (const node of this.candidates()) {
      const owner = node.row && instanceOf(node.row, compunit);
      const position =
        owner && positionSeenFrom(instance, { instance: owner, position: positionOf(compunit, node.row) });
      const isWanted = isSameLine(position, line) && (line.column ?? position?.column) === position?.column;
      if (position && isWanted) this.positions.set(node, position);
    }
  }

  entries(): LineEntry[] {
    const arrivals = [...this.positions.keys()].filter((node) => this.isArrival(node));
    for (const node of arrivals) if (this.chosen.size === 0 || this.beginsRun(node)) this.chosen.add(node);
    return [...this.chosen].map((node) => ({
      node,
      position: this.positions.get(node)!,
      continues: this.chosen.size > 1 && !this.closesLoop(node) ? this.continuedBy(node) : [],
    }));
  }

  /** Spares looking up the blocks of all the other lines. */
  private candidates(): readonly FlowNode[] {
    const { body, instance, line } = this;
    const nodes = flowGraphOf(body);
    const calls = cached(callsByLine, instance, () => groupBy(inlinedCallsIn(instance), (call) => call.callSite?.line));
    if (calls.has(line.line)) return nodes;
    return cached(nodesByLine, body, () => groupBy(nodes, ({ row }) => row?.line)).get(line.line) ?? [];
  }

  private isOtherLine(node: FlowNode): boolean {
    if (!node.row || this.positions.has(node)) return false;
    return instanceOf(node.row, this.body.compunit) !== undefined;
  }

  /** Whether a thread can come to the node from another line, or from the caller. */
  private isArrival(node: FlowNode): boolean {
    const isDecisive = (other: FlowNode): boolean => this.positions.has(other) || this.isOtherLine(other);
    const before = [...reachable(node, 'predecessors', isDecisive)];
    return node.order === 0 || before.some((other) => this.isOtherLine(other) || (!isDecisive(other) && !other.order));
  }

  private beginsRun(node: FlowNode): boolean {
    const before = this.before(node);
    const isFirstOnSomePath = [...before].some((other) => other.order === 0 && !this.chosen.has(other));
    const earlier = [...before].filter((other) => other === node || this.chosen.has(other));
    return isFirstOnSomePath || this.closesLoop(node) || earlier.some((other) => this.isNewRun(other, node, before));
  }

  /** LLVM gives a loop's line to its jump back. A step ends there, and must not then find the breakpoint still ahead. */
  private closesLoop(node: FlowNode): boolean {
    if (!isOnly(node, 'jump')) return false;
    const ahead = reachable(node, 'successors', (other) => !!other.row || other.successors.length > 1);
    return [...ahead].some((other) => this.chosen.has(other) && other.order < node.order);
  }

  private continuedBy(node: FlowNode): FlowNode[] {
    const before = this.before(node);
    return [...this.chosen].filter(
      (other) =>
        other !== node && before.has(other) && !this.isNewRun(other, node, before) && !this.mayReturnAfter(other, node),
    );
  }

  /** A hit that is remembered past the end of its call would hide one in the next call, if that can start at `next`. */
  private mayReturnAfter(node: FlowNode, next: FlowNode): boolean {
    const after = reachable(node, 'successors', (other) => this.chosen.has(other));
    const returns = [node, ...after].some(
      (other) => other.branch?.flow === 'return' && (other === node || !this.chosen.has(other)),
    );
    return returns && [...this.before(next)].some((other) => other.order === 0 && !this.chosen.has(other));
  }

  /** What can run between the last trap and the node. */
  private before(node: FlowNode): Set<FlowNode> {
    return reachable(node, 'predecessors', (other) => other === node || this.chosen.has(other));
  }

  /** Whether a thread that goes from one piece of the line to another may have started the line afresh. */
  private isNewRun(from: FlowNode, to: FlowNode, beforeTo: ReadonlySet<FlowNode>): boolean {
    const isEnd = (node: FlowNode): boolean => node === to || this.chosen.has(node) || !beforeTo.has(node);
    const between = [...reachable(from, 'successors', isEnd)].filter((node) => !isEnd(node) && this.isOtherLine(node));
    if (between.length === 0) return false;
    const goesRound = from.order >= to.order || between.some(({ order }) => order < from.order);
    if (goesRound || this.areCopies(from, to)) return true;
    // Clang gives a loop's line to the branch that ends its condition, which may be on another line.
    if (isOnly(to, 'branch')) return false;
    // The step of a `for` loop comes after the body, and is in a loop with it that leaves out the start.
    const loop = reachable(to, 'successors', (node) => node === from);
    return between.some((node) => loop.has(node));
  }

  /** An optimiser unrolls loops, and a macro's lines appear wherever it is used. Both repeat a position. */
  private areCopies(a: FlowNode, b: FlowNode): boolean {
    const { body, instance, line, positions } = this;
    const style = lineStyleOf(body);
    if (style === 'markers') return true;
    const isForeign = !isSameFile(line.symtab, instance.symtab) || (line.line ?? 0) < (instance.function?.line ?? 0);
    const mayRepeat = isForeign || (style === 'statements' && isOptimized(body));
    return mayRepeat && positions.get(a)?.column === positions.get(b)?.column;
  }
}

function isOnly({ address, branch }: FlowNode, flow: Flow): boolean {
  return branch?.flow === flow && branch.address === address;
}
