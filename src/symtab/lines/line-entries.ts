// Where a line is entered. Its code is often in several pieces: the start and the step of a `for` loop, the parts of a
// statement that spans lines, a clean-up. A breakpoint needs a trap in each piece that begins an execution of the line,
// and in none that only continues one.
import { cached, groupBy } from '../../support/collections';
import type { Block } from '../block';
import { inlinedCallsIn } from '../block-span';
import { type FlowNode, flowGraphOf, type Precision, reachable } from './flow-graph';
import { instanceOf, isSameLine, type LineStart, lineStyleOf, positionSeenFrom } from './line-starts';
import { isOptimized } from './prologue';
import { positionOf, type SourcePosition } from '../sal';
import { isSameFile } from '../symtab';

export interface LineEntry {
  readonly node: FlowNode;
  readonly position: SourcePosition;
  /**
   * The entries that this one continues: a hit here directly after a hit there is the same execution of the line. A
   * loop's test continues the loop's start in this way.
   */
  readonly continues: readonly FlowNode[];
}

/**
 * The entries of a line in one function or inlined call, in running order. If `line` has a column, those of the
 * statement there.
 */
export function entriesOfLine(instance: Block, line: SourcePosition): LineEntry[] {
  const rough = new LineFlow(instance, line, 'rough').entries();
  return rough.length > 1 ? new LineFlow(instance, line, 'exact').entries() : rough;
}

const nodesByLine = new WeakMap<readonly FlowNode[], Map<number | undefined, FlowNode[]>>();
const starts = new WeakMap<FlowNode, LineStart | undefined>();
const callsByLine = new WeakMap<Block, Map<number | undefined, Block[]>>();

class LineFlow {
  private readonly body: Block;
  private readonly entry: FlowNode;
  /** The nodes of the line, in reverse postorder. */
  private readonly positions = new Map<FlowNode, SourcePosition>();
  private readonly chosen = new Set<FlowNode>();

  constructor(
    private readonly instance: Block,
    private readonly line: SourcePosition,
    precision: Precision,
  ) {
    this.body = instance.outermost;
    const nodes = flowGraphOf(this.body, precision);
    this.entry = nodes[0];
    for (const node of this.candidates(nodes)) {
      const start = startAt(node, this.body);
      const position = start && positionSeenFrom(instance, start);
      const isWanted = isSameLine(position, line) && (line.column ?? position?.column) === position?.column;
      if (position && isWanted) this.positions.set(node, position);
    }
  }

  entries(): LineEntry[] {
    const { chosen } = this;
    const arrivals = [...this.positions.keys()].filter((node) => this.arrivesFrom(node).length > 0 || node.order === 0);
    // A loop needs one trap. Its head, or the step that leads back there, is a better place than the end of its condition.
    for (const isLastResort of [false, true]) {
      for (const node of arrivals) {
        const countsRounds = isLastResort || this.arrivesFrom(node).some(({ order }) => order >= node.order);
        if (!chosen.has(node) && (chosen.size === 0 || this.beginsRun(node, countsRounds))) chosen.add(node);
      }
    }
    return arrivals
      .filter((node) => chosen.has(node))
      .map((node) => ({
        node,
        position: this.positions.get(node)!,
        continues: chosen.size > 1 && !this.closesLoop(node) ? this.continuedBy(node) : [],
      }));
  }

  /**
   * The nodes that may belong to the line. Narrowing them by line number avoids looking up the blocks of all the other
   * lines.
   */
  private candidates(nodes: readonly FlowNode[]): readonly FlowNode[] {
    const { instance, line } = this;
    const calls = cached(callsByLine, instance, () => groupBy(inlinedCallsIn(instance), (call) => call.callSite?.line));
    if (calls.has(line.line)) return nodes;
    return cached(nodesByLine, nodes, () => groupBy(nodes, ({ row }) => row?.line)).get(line.line) ?? [];
  }

  private isOtherLine(node: FlowNode): boolean {
    if (!node.row || this.positions.has(node)) return false;
    return lineStyleOf(this.body) !== 'markers' || startAt(node, this.body) !== undefined;
  }

  /**
   * The nodes of other lines from which a thread can arrive at `node`. The function's entry is one too, if no line lies
   * between.
   */
  private arrivesFrom(node: FlowNode): FlowNode[] {
    const isDecisive = (other: FlowNode): boolean => this.positions.has(other) || this.isOtherLine(other);
    return [...reachable(node, 'predecessors', isDecisive)].filter(
      (other) => this.isOtherLine(other) || (other.order === 0 && !isDecisive(other)),
    );
  }

  /**
   * Whether a thread may start the line afresh at `node`. With `countsRounds`, a loop that returns to it without
   * passing a trap counts too.
   */
  private beginsRun(node: FlowNode, countsRounds: boolean): boolean {
    const before = this.before(node);
    const earlier = [...before].filter((other) => this.chosen.has(other) || (countsRounds && other === node));
    return (
      this.includesEntry(before) || this.closesLoop(node) || earlier.some((other) => this.isNewRun(other, node, before))
    );
  }

  private includesEntry(nodes: ReadonlySet<FlowNode>): boolean {
    return nodes.has(this.entry) && !this.chosen.has(this.entry);
  }

  /**
   * Whether `node` is the jump back to a trap at a loop's head. LLVM gives that jump the loop's line, so a step ends
   * there. The breakpoint must be reported there as well, and not once more just after.
   */
  private closesLoop(node: FlowNode): boolean {
    if (!isLoneJump(node)) return false;
    const ahead = reachable(node, 'successors', (other) => !!other.row || other.successors.length > 1);
    return [...ahead].some((other) => this.chosen.has(other) && other.order < node.order);
  }

  private continuedBy(node: FlowNode): FlowNode[] {
    const before = this.before(node);
    // If the function can return after a hit at `other`, that hit would still be remembered in the next call. It would
    // then hide a hit here, if a call can get here without passing another trap.
    const mayGoStale = (other: FlowNode): boolean => this.includesEntry(before) && this.mayReturnAfter(other);
    return [...this.chosen].filter(
      (other) => other !== node && before.has(other) && !this.isNewRun(other, node, before) && !mayGoStale(other),
    );
  }

  /** Whether the function can return after a trap, without coming to another. */
  private mayReturnAfter(node: FlowNode): boolean {
    const isTrap = (other: FlowNode): boolean => this.chosen.has(other);
    const after = [...reachable(node, 'successors', isTrap)].filter((other) => !isTrap(other));
    return [node, ...after].some(({ branch }) => branch?.flow === 'return');
  }

  /** The nodes that can run between the last trap and `node`. */
  private before(node: FlowNode): Set<FlowNode> {
    return reachable(node, 'predecessors', (other) => other === node || this.chosen.has(other));
  }

  /** Whether a thread that goes from one piece of the line to another may have started the line afresh. */
  private isNewRun(from: FlowNode, to: FlowNode, beforeTo: ReadonlySet<FlowNode>): boolean {
    const isEnd = (node: FlowNode): boolean => node === to || this.chosen.has(node) || !beforeTo.has(node);
    const linesWithin = (isLimit: (node: FlowNode) => boolean): FlowNode[] =>
      [...reachable(from, 'successors', isLimit)].filter((node) => !isEnd(node) && this.isOtherLine(node));
    // Most cases are decided without going past the first other line.
    if (linesWithin((node) => isEnd(node) || this.isOtherLine(node)).length === 0) return false;
    // A jump back has begun the next round already, so the way starts where it lands.
    const start = isLoneJump(from) && from !== to ? Math.min(from.order, from.successors[0]?.order ?? 0) : from.order;
    const goesBack = start === from.order ? start >= to.order : start > to.order;
    if (goesBack || this.areCopies(from, to)) return true;
    const between = linesWithin(isEnd);
    return between.some(({ order }) => order < start) || this.isAfterRound(from, to, between);
  }

  /**
   * Whether `to` runs after a round of a loop, as the step of a `for` does. It is then in a loop that does not contain
   * `from`, and comes after the test that may end that loop.
   */
  private isAfterRound(from: FlowNode, to: FlowNode, between: readonly FlowNode[]): boolean {
    const ahead = reachable(to, 'successors', (node) => node === from);
    if (!between.some((node) => ahead.has(node))) return false;
    const loop = new Set([...reachable(to, 'predecessors', (node) => node === from)].filter((node) => ahead.has(node)));
    const tests = [...loop].filter(
      ({ branch, successors }) => branch?.flow === 'branch' && successors.some((next) => !loop.has(next)),
    );
    return tests.length === 0 || tests.some(({ order }) => order < to.order);
  }

  /**
   * Whether two nodes are copies of the same source code. An optimiser unrolls loops, and a macro's lines appear
   * wherever it is used.
   */
  private areCopies(a: FlowNode, b: FlowNode): boolean {
    const { body, instance, line, positions } = this;
    const style = lineStyleOf(body);
    if (style === 'markers') return true;
    const isForeign = !isSameFile(line.symtab, instance.symtab) || (line.line ?? 0) < (instance.function?.line ?? 0);
    const mayRepeat = isForeign || (style === 'statements' && isOptimized(body));
    return mayRepeat && positions.get(a)?.column === positions.get(b)?.column;
  }
}

function isLoneJump({ address, branch }: FlowNode): boolean {
  return branch?.flow === 'jump' && branch.address === address;
}

function startAt(node: FlowNode, { compunit }: Block): LineStart | undefined {
  return cached(starts, node, () => {
    const instance = node.row && instanceOf(node.row, compunit);
    return instance && { instance, position: positionOf(compunit, node.row) };
  });
}
