// The requests about the block tree, which the debug adapter and the language server both answer.
import { DebuggerError, DebugSymbol, type Frame, type Program, valueOnStack } from '../../src/index';
import type { ArgumentsOf, BlockNode, BodyOf, TreeRequests } from '../protocol';
import { describeNode, describeSymbol } from './describe';
import { Dump } from './dump';
import { findSymbols } from './find';
import { listingLines } from './listing';
import { paced } from './pace';
import { isBlock, modulesOf, nodeOf, nodeWithId, type TreeNode } from './tree';

export interface Viewer {
  readonly program: Program;
  readonly hex?: boolean;
  /** Undefined if there is no such frame any more, and then no values are shown. */
  frame(id: number | undefined): Frame | undefined;
}

type Handlers = {
  readonly [Name in keyof TreeRequests]: (
    args: ArgumentsOf<Name>,
    viewer: Viewer,
    cancelled: AbortSignal,
  ) => Promise<BodyOf<Name>> | BodyOf<Name>;
};

/** An editor holds the whole text in memory, several times over. */
const MOST_LINES = 200_000;

export const treeRequests: Handlers = {
  async 'scopewalk/children'({ id, frameId }, viewer, cancelled) {
    const children = id === undefined ? modulesOf(viewer.program) : nodeWithId(viewer.program, id).children;
    const nodes: BlockNode[] = [];
    await paced(children, cancelled, (child) => nodes.push(withValue(child, viewer.frame(frameId), viewer.hex)));
    return { nodes };
  },

  'scopewalk/path': ({ id }, { program }) => ({ nodes: nodeWithId(program, id).path.map(describeNode) }),

  async 'scopewalk/find'({ text }, { program }, cancelled) {
    const nodes: BlockNode[] = [];
    const symbols = await findSymbols(program, String(text), cancelled);
    await paced(symbols, cancelled, (symbol) => nodes.push({ id: nodeOf(symbol).id, ...describeSymbol(symbol) }));
    return { nodes };
  },

  'scopewalk/dump': ({ id }, { program }, cancelled) => textOf(new Dump().lines(nodeWithId(program, id)), cancelled),

  'scopewalk/listing'({ id, frameId }, viewer, cancelled) {
    const { subject } = nodeWithId(viewer.program, id);
    if (!isBlock(subject) || subject.isGlobal || subject.isStatic)
      throw new DebuggerError('Only a function, an inlined call or a block within them can be disassembled.');
    return textOf(listingLines(subject, viewer.frame(frameId)?.pc), cancelled);
  },
};

function withValue(node: TreeNode, frame: Frame | undefined, hex: boolean | undefined): BlockNode {
  const { subject } = node;
  // Finding what a declaration stands for may index the whole program.
  const hasValue = frame && subject instanceof DebugSymbol && subject.addrClass !== 'unresolved';
  return { ...describeNode(node), value: hasValue ? valueOnStack(subject, frame)?.format({ hex }) : undefined };
}

async function textOf(lines: Iterable<string>, cancelled: AbortSignal): Promise<{ text: string }> {
  const kept: string[] = [];
  await paced(limited(lines), cancelled, (line) => kept.push(line));
  return { text: kept.join('') };
}

function* limited(lines: Iterable<string>): Generator<string, void, void> {
  let count = 0;
  for (const line of lines) {
    if (++count > MOST_LINES) return yield `… The text is cut off after ${MOST_LINES} lines.\n`;
    yield line;
  }
}
