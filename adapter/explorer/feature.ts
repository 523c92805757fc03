// Scopewalk's own DAP requests, which adapter/protocol.ts describes.
import { attempt, DebuggerError, DebugSymbol, expressionOnStack, printable, watchExpression } from '../../src/index';
import type { Context } from '../dap/context';
import type { Feature } from '../dap/feature';
import type { ArgumentsOf, BodyOf, SessionRequests } from '../protocol';
import { describeNode } from './describe';
import { expressionAt, inlineValues } from './in-editor';
import { treeRequests, type Viewer } from './requests';
import { threadLocalModules, threadLocals } from './thread-locals';
import { nodeOf, nodeWithId } from './tree';

type Handlers = {
  readonly [Name in keyof SessionRequests]: (
    args: ArgumentsOf<Name>,
    context: Context,
    cancelled: AbortSignal,
  ) => Promise<BodyOf<Name>> | BodyOf<Name>;
};

const sessionRequests: Handlers = {
  'scopewalk/currentBlocks'({ frameId }, context) {
    const { block } = context.frames.get(frameId);
    return { nodes: block ? nodeOf(block).path.map(describeNode) : [] };
  },

  'scopewalk/watchExpression'({ id, frameId }, context) {
    const { subject } = nodeWithId(context.session.program, id);
    const expression = subject instanceof DebugSymbol && watchExpression(subject, viewerOf(context).frame(frameId));
    if (!expression) throw new DebuggerError('No expression reaches this row of the block tree.');
    return { expression };
  },

  'scopewalk/findVariable'({ id, frameId }, context) {
    const { subject } = nodeWithId(context.stopped.program, id);
    if (!(subject instanceof DebugSymbol)) throw new DebuggerError('This row of the block tree is not a variable.');
    const found = expressionOnStack(subject, context.frames.get(frameId));
    if (found) return { expression: found.expression, frameId: context.frames.add(found.frame) };
    throw new DebuggerError(`${printable(subject.name)} does not exist here; select a stop and a frame that have it.`);
  },

  'scopewalk/setFormat'({ hex }, context) {
    const { client } = context;
    const isOutdated = client.prefersHex !== (hex === true) && context.current?.isRunning === false;
    client.prefersHex = hex === true;
    if (isOutdated) context.invalidate('variables');
    return {};
  },

  'scopewalk/threadLocalModules': threadLocalModules,
  'scopewalk/threadLocals': threadLocals,
  'scopewalk/inlineValues': inlineValues,
  'scopewalk/expressionAt': expressionAt,
};

export const explorer: Feature = {
  requests: {
    ...sessionRequests,
    ...Object.fromEntries(
      Object.entries(treeRequests).map(([name, handler]) => [
        name,
        (args: never, context: Context, cancelled: AbortSignal) => handler(args, viewerOf(context), cancelled),
      ]),
    ),
  },
};

function viewerOf(context: Context): Viewer {
  return {
    program: context.session.program,
    hex: context.client.prefersHex,
    frame: (id) => (id === undefined ? undefined : attempt(() => context.frames.get(id))),
  };
}
